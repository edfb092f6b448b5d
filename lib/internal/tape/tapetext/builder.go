package tapetext

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// blockText is the most text in a block, not counting its largest token. A longer block is cut even without
// a block line. No batch holds so much, so the blocks of an unedited text stay as they were.
const blockText = 1 << 20

// builder gathers the lines of a document into blocks.
type builder struct {
	job       *job.Job
	line      *lines
	kind      tapeio.Kind
	doc       *event.Document
	structure tapeio.Structure
	xml       xmlChecker

	batch   event.Batch
	records []tapeio.Record
	largest int // the text of one token
	run     int64
	links   []pendingLink
	relink  bool // links is newer than chain
	chain   []event.Source
	entered bool          // structure.Block has been called for this block
	next    diag.Position // where the previous block ended

	depth, elements int64 // before the block
}

func (b *builder) begin(kind tapeio.Kind, doc *event.Document) {
	b.kind, b.doc, b.run, b.chain, b.depth, b.elements = kind, doc, 0, b.chain[:0], 0, 0
	b.next, b.batch.Source, b.relink = diag.Position{Line: 1, Column: 1}, nil, false
	b.structure.Begin(b.job, kind, doc)
	b.xml = xmlChecker{job: b.job, doc: doc, lexer: lexer{limits: &b.job.Limits, atStart: true}}
}

// ready reports whether there is a block to emit before the current line is dealt with.
func (b *builder) ready(documentEnds bool) bool {
	if !b.entered {
		return false
	}
	return documentEnds || b.line.is(blockLine) || b.line.is(recordsLine) || len(b.records) == tapeio.MaxRecordBlock ||
		len(b.batch.Tokens) == tapeio.MaxBlock || len(b.batch.Data)-b.largest > blockText
}

// emit hands over the block, which stays intact until the next item is added.
func (b *builder) emit(part *tapeio.Part) {
	b.entered = false
	if b.kind.HasRecords() {
		part.Step, part.Records, part.Run = tapeio.RecordBlock, b.records, b.run
		b.job.Stats.Elements += b.kind.Elements(b.records)
		return
	}
	part.Step, part.Batch, part.Depth, part.Elements = tapeio.Block, &b.batch, b.depth, b.elements
	b.depth, b.elements = b.structure.Progress()
	b.job.Stats.Elements += b.elements - part.Elements
	var cursor event.Cursor
	cursor.Reset(b.doc, &b.batch)
	b.next = cursor.End()
}

func (b *builder) end() error {
	if b.kind.HasRecords() {
		return nil
	}
	if err := b.structure.End(); err != nil {
		return err
	}
	return b.xml.lexer.endText()
}

// add takes a line from within a document.
func (b *builder) add() error {
	l := b.line
	switch {
	case l.is(nameLine):
		b.intern(l.field())
	case l.is(recordsLine) && b.kind.HasRecords():
		b.run = l.count()
	case l.is(blockLine) && !b.kind.HasRecords():
		b.readBlockLine()
	default:
		i := slices.IndexFunc(items[:], func(it item) bool { return l.is(it.word) })
		if i < 0 {
			return fmt.Errorf("%s starts no line that a document on %s can have", diag.Quote(l.word), b.kind.Title())
		}
		if b.enter(); b.kind.HasRecords() {
			b.addRecord(items[i])
		} else {
			b.addToken(items[i])
		}
	}
	return l.done()
}

func (b *builder) intern(text []byte) uint32 {
	label, refusal := b.doc.Names.InternText(string(text))
	if refusal != nil {
		b.line.fail(refusal)
	}
	return label
}

// name reads a field that must be an XML name.
func (b *builder) name() uint32 {
	field := b.line.field()
	label, err := b.xml.name(field)
	b.line.fail(err)
	return label
}

// pendingLink is an entity of a block line. It gets its labels only once the block's name lines have
// been read, so that these keep their numbers.
type pendingLink struct {
	entity, file []byte // file is nil for an internal entity
	refAt        diag.Position
}

func (b *builder) readBlockLine() {
	l := b.line
	b.next, b.links, b.relink = l.position(), b.links[:0], true
	for l.more() {
		link := pendingLink{entity: bytes.Clone(l.field())}
		file := l.field()
		if path, external := bytes.CutPrefix(file, []byte(fileMark)); external {
			link.file = append([]byte{}, path...)
		} else if string(file) != none {
			l.fail(fmt.Errorf("found %s, expected %q or %q and a path", diag.Quote(file), none, fileMark))
		}
		link.refAt = l.position()
		if b.links = append(b.links, link); int64(len(b.links)) > b.job.Limits[limit.EntityNesting] {
			l.fail(b.job.Limits.Refuse(limit.EntityNesting, "this chain of entities"))
		}
	}
}

// enter starts a block, if the current item is its first.
func (b *builder) enter() {
	if b.entered {
		return
	}
	b.entered, b.largest, b.records = true, 0, b.records[:0]
	if b.relink {
		b.resolveLinks()
	}
	source, err := b.structure.Block(b.chain)
	b.line.fail(err)
	if source != b.batch.Source {
		b.line.fail(b.xml.lexer.endText())
		b.xml.lexer.atStart = source != nil && source.Parent == b.batch.Source && source.File != event.NoFile
	}
	b.batch = event.Batch{Tokens: b.batch.Tokens[:0], Attrs: b.batch.Attrs[:0], Data: b.batch.Data[:0], At: b.next, Source: source}
}

func (b *builder) resolveLinks() {
	b.chain, b.relink = b.chain[:0], false
	for _, link := range b.links {
		entity, err := b.xml.name(link.entity)
		b.line.fail(err)
		s := event.Source{Entity: entity, File: event.NoFile, RefAt: link.refAt}
		if link.file != nil {
			s.File = b.intern(link.file)
		}
		b.chain = append(b.chain, s)
	}
}

func (b *builder) addRecord(it item) {
	l := b.line
	r := tapeio.Record{Kind: it.kind}
	switch {
	case !tapeio.IsRecordKind(it.kind):
		l.fail(fmt.Errorf("%s has no %q lines", b.kind.Title(), it.word))
	case it.kind == tapeio.Separator:
		l.oneOf(none)
	default:
		r.Label = b.name()
	}
	if l.either(sideWords) {
		r.Flags = event.Right
	}
	r.Depth, r.Position = l.count(), l.count()
	r.Flags |= tapeio.Lead(l.summary())
	r.Content = l.summary()
	b.records = append(b.records, r)
}

func (b *builder) addToken(it item) {
	l := b.line
	t := event.Token{Kind: it.kind, Flags: it.flags}
	b.readLabel(&t)
	right := b.readSide(&t)
	l.field() // Depth and position follow from the lines before, so an edit need not correct them.
	l.field()
	if t.Gap, t.Inner = l.summary(), l.summary(); t.Kind == tapeio.Close {
		t.Flags, t.Gap = right|tapeio.Lead(t.Gap), 0
	}
	gapStart := len(b.batch.Data)
	for _, offset := range [...]*uint32{&t.Start, &t.Body, &t.End} {
		text := l.optional()
		if int64(len(b.batch.Data)-gapStart+len(text)) > l.longest() {
			l.fail(b.job.Limits.Refuse(limit.StartTag, "this line"))
			return
		}
		b.batch.Data = append(b.batch.Data, text...)
		*offset = uint32(len(b.batch.Data))
	}
	if l.done() != nil {
		return
	}
	b.largest = max(b.largest, len(b.batch.Data)-gapStart)
	l.fail(b.xml.token(&b.batch, &t, gapStart))
	l.fail(b.structure.Accept(&t))
	if t.Flags&event.Right != right {
		l.fail(errors.New("the side is wrong: a first child is L, and any other is R"))
	}
	b.batch.Tokens = append(b.batch.Tokens, t)
}

func (b *builder) readLabel(t *event.Token) {
	switch {
	case t.Kind == event.Text || t.Kind == event.Doctype || t.Kind == tapeio.Separator:
		b.line.oneOf(none)
	case t.Kind == tapeio.Witness:
		t.Label = b.intern(b.line.field())
	case t.Kind == event.End && b.kind != tapeio.Tokens:
		t.Label, t.Flags = uint32(b.line.natural(32)), event.Nameless
	case t.Kind == tapeio.Annotation:
		t.Label = uint32(b.line.natural(32))
	default:
		t.Label = b.name()
	}
}

func (b *builder) readSide(t *event.Token) event.Flags {
	if !hasSide(t.Kind, b.kind) {
		b.line.oneOf(none)
	} else if b.line.either(sideWords) {
		return event.Right
	}
	return 0
}
