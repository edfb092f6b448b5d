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

// expansion holds a document's resolved entities, and the counts for the limit on expansion.
type expansion struct {
	input, expanded  int64                       // bytes read once, and bytes that entities stood for
	resolvedEntities event.Table[resolvedEntity] // of declared entities
	fileSizes        map[string]int64            // of the files read so far, by path
}

// resolvedEntity says what to do with a reference to one name. An entity is expanded only if it, or one that it
// uses, is external or holds markup. For plain text the Ref token is enough.
type resolvedEntity struct {
	resolved, expand bool
	entity           *dtd.Entity
	size             int64 // of the whole replacement, as far as it is internal
	file             resolve.File
	fileLabel        uint32
}

// minFileCost is the least expansion that is counted for opening a file again. A reference has at least three
// bytes, so at the default ratio those in the document's own text never exceed the limit by this alone.
const minFileCost = 256

// countPlainReference is the fast path for the usual reference: to a known entity of plain text, in a document
// that is far from the limit on expansion. It reports whether it has dealt with the reference.
func (e *expansion) countPlainReference(label uint32) bool {
	if int(label) >= len(e.resolvedEntities.Dense) {
		return false
	}
	r := &e.resolvedEntities.Dense[label]
	if !r.resolved || r.expand || r.size > max(e.input, limit.FreeExpansion)-e.expanded {
		return false
	}
	e.expanded += r.size
	return true
}

// resolve looks up the entity with that label, and caches the result. The pointer is valid until the next call.
func (p *parser) resolve(label uint32) (*resolvedEntity, *diag.Diagnostic) {
	if p.resolvedEntities.Get(label).resolved {
		return p.resolvedEntities.At(label), nil
	}
	r, finding := p.describe(p.entities.Lookup(p.doc.Names.Text(label)))
	if finding != nil {
		return nil, finding
	}
	if r.entity == nil {
		return &unknownEntity, nil
	}
	kept := p.resolvedEntities.At(label)
	*kept = r
	return kept, nil
}

var unknownEntity resolvedEntity

func (p *parser) describe(entity *dtd.Entity) (resolvedEntity, *diag.Diagnostic) {
	r := resolvedEntity{resolved: true, entity: entity, fileLabel: event.NoFile}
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

// checkReference checks a reference in s for recursion and against the limits. pendingInput is the input that
// has been read but is not yet counted in p.input.
func (p *parser) checkReference(s *stream, r *resolvedEntity, pendingInput int64) *diag.Diagnostic {
	if !r.expand {
		return p.countExpansion(r.size, 0, pendingInput)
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
		return p.countExpansion(max(size, minFileCost), 0, pendingInput)
	}
	// Inner references are counted when they are reached. Their known size is checked at once, so that an
	// entity that would exceed the limit is refused before any of it is expanded.
	own := int64(len(r.entity.Text))
	return p.countExpansion(own, max(r.size-own, 0), pendingInput)
}

// countExpansion adds now to the bytes expanded. It fails if the total, with the later bytes that are sure to
// follow, is over the limit.
func (p *parser) countExpansion(now, later, pendingInput int64) *diag.Diagnostic {
	const ceiling = math.MaxInt64 / 4
	p.expanded = min(p.expanded+min(now, ceiling), ceiling)
	if p.job.Limits.OverExpansion(p.expanded+min(later, ceiling), p.input+pendingInput) {
		return p.job.Limits.Refuse(limit.Expansion, "the text that entities stand for")
	}
	return nil
}

// expand parses the replacement of an entity as content.
func (p *parser) expand(parent *stream, r *resolvedEntity, source *event.Source) error {
	s := &stream{
		at: firstPosition, source: source, entity: r.entity, parent: parent, nesting: parent.nesting + 1,
		baseDepth: p.open.depth(),
	}
	if r.entity.IsFile {
		err := p.expandFile(s, r.file)
		if err != nil && diag.From(err).Status == diag.Malformed {
			if damage := r.file.Verify(); damage != nil {
				return diag.From(damage).At(p.doc.Place(source.Parent, source.RefAt))
			}
		}
		return err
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
	s.prolog, s.queue = prolog, p.newQueue(text)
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
