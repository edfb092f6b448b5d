package tapetext

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// reader turns the text form into parts. Since people edit the text, it checks more than a tape's
// reader does: also that the document is well-formed, and that each summary is true of its text.
type reader struct {
	job  *job.Job
	name string
	line lines
	held bool // the current line has yet to be dealt with

	kind     tapeio.Kind // 0 between tapes
	promised bool        // another tape must follow
	document *event.Document
	builder  builder
	part     tapeio.Part
}

func newReader(j *job.Job, in io.Reader, name string) *reader {
	j.Stats.Passes++
	r := &reader{job: j, name: name, line: lines{from: bufio.NewReaderSize(in, writeSize), limits: &j.Limits}}
	r.builder.job, r.builder.line = j, &r.line
	return r
}

// Close gives the memory of the latest document back to the job's budget.
func (r *reader) Close() error {
	r.builder.structure.Release()
	if doc := r.builder.doc; doc != nil {
		doc.Names.Release()
	}
	return nil
}

// Next returns the next part, or io.EOF.
func (r *reader) Next() (*tapeio.Part, error) {
	if err := r.job.Context.Err(); err != nil {
		return nil, err
	}
	r.part = tapeio.Part{Kind: r.kind, Document: r.document}
	err := r.read()
	switch {
	case err == nil:
		return &r.part, nil
	case err == io.EOF && r.kind == 0 && !r.promised:
		return nil, err
	case err == io.EOF:
		return nil, diag.New(diag.Failed, "tape-cut", "the text is cut off before its last "+endTapeLine+" line").
			At(diag.Place{File: r.name})
	}
	d, ok := errors.AsType[*diag.Diagnostic](err)
	if !ok {
		d = diag.New(diag.Failed, "tape-text", err.Error()).WithHint("fcns-tape(5) describes the text form")
	}
	return nil, d.At(diag.Place{File: r.name, Position: diag.Position{Line: r.line.number, Column: 1}})
}

// read takes lines until they make a part.
func (r *reader) read() error {
	for {
		if !r.held {
			if err := r.line.next(); err != nil {
				return err
			}
		}
		r.held = false
		if r.document == nil {
			return r.readBetweenDocuments()
		}
		ends := r.line.is(endDocumentLine) || r.line.is(abortLine)
		if r.builder.ready(ends) {
			r.held = true
			r.builder.emit(&r.part)
			return nil
		}
		if ends {
			return r.readEndOfDocument()
		}
		if err := r.builder.add(); err != nil {
			return err
		}
	}
}

func (r *reader) readBetweenDocuments() error {
	l := &r.line
	switch {
	case r.kind == 0 && l.is(tapeLine):
		word := l.text()
		kind, known := tapeio.ParseKind(word)
		if !known {
			l.fail(fmt.Errorf("%s is no kind of tape", diag.Quote(word)))
		}
		l.oneOf(formVersion)
		r.kind, r.part.Step, r.part.Kind = kind, tapeio.BeginTape, kind
	case r.kind == 0:
		return fmt.Errorf("found %s, expected %q", diag.Quote(l.word), tapeLine)
	case l.is(documentLine):
		_ = r.Close() // the previous document has been printed
		r.document = &event.Document{
			Name: l.text(), Base: l.text(), Encoding: l.text(), BOM: l.either(bomWords), Standalone: l.either(standaloneWords),
			Names: event.NewSpillingNames(r.job),
		}
		l.fail(tapeio.CheckEncoding(r.document))
		r.builder.begin(r.kind, r.document)
		r.part.Step, r.part.Document = tapeio.BeginDocument, r.document
	case l.is(abortLine):
		r.part.Step, r.part.Failure = tapeio.Abort, r.failure()
	case l.is(endTapeLine):
		r.promised = l.either(moreWords)
		r.kind, r.part.Step, r.part.More = 0, tapeio.EndTape, r.promised
	default:
		return fmt.Errorf("found %s, expected %q, %q or %q", diag.Quote(l.word), documentLine, abortLine, endTapeLine)
	}
	return l.done()
}

func (r *reader) readEndOfDocument() error {
	r.document, r.part.Step = nil, tapeio.EndDocument
	if r.line.is(abortLine) {
		r.part.Failure = r.failure()
	} else {
		r.line.fail(r.builder.end())
	}
	return r.line.done()
}

func (r *reader) failure() *diag.Diagnostic {
	l := &r.line
	d := &diag.Diagnostic{
		Status: diag.Invalid + diag.Status(l.oneOf("1", "2", "3")),
		Code:   l.text(), Message: l.text(), Path: l.text(), Hint: l.text(), Upstream: true,
	}
	for range l.natural(tapeio.DetailBits) {
		d.Note(l.text())
	}
	place := &d.Place
	for range 1 << tapeio.DetailBits {
		if place.File, place.Position = l.text(), l.position(); !l.more() {
			return d
		}
		place.Via = &diag.Inclusion{What: l.text()}
		place = &place.Via.From
	}
	l.fail(errors.New("the include chain is too long"))
	return d
}
