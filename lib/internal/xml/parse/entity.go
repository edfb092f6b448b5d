package parse

import (
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// expansion keeps the account of a document's entities.
type expansion struct {
	input, expanded int64                  // bytes read once, and bytes that entities stood for
	references      event.Table[reference] // of declared entities
	fileSizes       map[string]int64       // of the files read so far, by path
}

// reference is what the parser does about one name.
type reference struct {
	resolved, expand bool
	entity           *dtd.Entity
	size             int64 // of the whole replacement, as far as it is internal
	file             resolve.File
	fileLabel        uint32
}

// leastFileCharge stands for the cost of opening a file again. A reference has three bytes or
// more, so those written in the document itself always earn it.
const leastFileCharge = 256

// passPlain is the short way for the usual reference: to a known entity that is a few characters of
// text, in a document that is far from the limit on expansion.
func (e *expansion) passPlain(label uint32) bool {
	if int(label) >= len(e.references.Dense) {
		return false
	}
	r := &e.references.Dense[label]
	if !r.resolved || r.expand || r.size > max(e.input, limit.FreeExpansion)-e.expanded {
		return false
	}
	e.expanded += r.size
	return true
}

// resolve looks up an entity once. The result lasts until the next call.
func (p *parser) resolve(label uint32) (*reference, *diag.Diagnostic) {
	if p.references.Get(label).resolved {
		return p.references.At(label), nil
	}
	r, finding := p.describe(p.entities.Lookup(p.doc.Names.Text(label)))
	if finding != nil {
		return nil, finding
	}
	if r.entity == nil {
		return &unknownEntity, nil
	}
	kept := p.references.At(label)
	*kept = r
	return kept, nil
}

var unknownEntity reference

func (p *parser) describe(entity *dtd.Entity) (reference, *diag.Diagnostic) {
	r := reference{resolved: true, entity: entity, fileLabel: event.NoFile}
	if entity == nil {
		return r, nil
	}
	summary, finding := p.entities.Summarise(entity)
	if finding != nil {
		return r, finding
	}
	r.expand, r.size = summary.NeedsParser, summary.Size
	if !entity.IsFile {
		return r, nil
	}
	if r.file, finding = p.entities.Find(entity); finding == nil {
		r.fileLabel, finding = p.doc.Names.InternText(r.file.Shown)
	} else if finding.Code == "not-found" {
		r.expand, finding = false, nil
	}
	return r, finding
}

// admit checks a reference in s against recursion and the limits.
func (p *parser) admit(s *stream, r *reference, pendingInput int64) *diag.Diagnostic {
	if !r.expand {
		return p.charge(r.size, 0, pendingInput)
	}
	for open := s; open != nil; open = open.parent {
		if open.entity == r.entity {
			return diag.New(diag.Malformed, "entity-recursion", "entity "+diag.Quote(r.entity.Name)+" refers to itself")
		}
	}
	if s.nesting >= p.job.Limits[limit.EntityNesting] {
		return p.job.Limits.Refuse(limit.EntityNesting, "entity "+diag.Quote(r.entity.Name))
	}
	if size, read := p.fileSizes[r.file.Path]; read {
		return p.charge(max(size, leastFileCharge), 0, pendingInput)
	}
	// Inner references are charged as they come, but a runaway is refused before it starts.
	own := int64(len(r.entity.Text))
	return p.charge(own, max(r.size-own, 0), pendingInput)
}

// charge adds to the bytes expanded, unless they are too many with those that are sure to follow.
func (p *parser) charge(now, later, pendingInput int64) *diag.Diagnostic {
	const ceiling = math.MaxInt64 / 4
	p.expanded = min(p.expanded+min(now, ceiling), ceiling)
	if p.job.Limits.OverExpansion(p.expanded+min(later, ceiling), p.input+pendingInput) {
		return p.job.Limits.Refuse(limit.Expansion, "the text that entities stand for")
	}
	return nil
}

// expand parses the replacement of an entity as content.
func (p *parser) expand(parent *stream, r *reference, source *event.Source) error {
	s := &stream{at: firstPosition, source: source, entity: r.entity, parent: parent, nesting: parent.nesting + 1, floor: p.open.depth()}
	if r.entity.IsFile {
		return p.expandFile(s, r.file)
	}
	defer s.release()
	s.text, s.ended = r.entity.Text, true
	return p.content(s)
}

func (p *parser) expandFile(s *stream, file resolve.File) error {
	opened, err := file.Open()
	if err != nil {
		return diag.From(err).At(p.doc.Place(s.source.Parent, s.source.RefAt))
	}
	defer opened.Close()
	text := charset.NewReader(opened)
	prolog, finding := text.Start(true)
	if finding == nil && prolog.Version == "1.1" && !p.laterVersion {
		finding = diag.New(diag.Malformed, "declaration", "an XML 1.1 entity cannot be part of an XML 1.0 document").
			WithHint(`change its declaration to version="1.0"`)
	}
	if finding != nil {
		return p.placeInDeclaration(s, finding)
	}
	if p.fileSizes == nil {
		p.fileSizes = map[string]int64{}
	}
	_, read := p.fileSizes[file.Path]
	if s.isInput = !read; s.isInput {
		p.fileSizes[file.Path] = 0
	}
	s.prolog, s.feed = prolog, p.newFeed(text)
	defer s.release()

	// The text declaration is no part of the replacement.
	for left := prolog.Length; left > 0 && (len(s.text) > 0 || !s.ended); {
		p.need(s, 1)
		n := min(left, len(s.text))
		p.consume(s, n, scan.Advance(s.at, s.text[:n]))
		left -= n
	}
	err = p.content(s)
	p.fileSizes[file.Path] = s.offset
	return err
}
