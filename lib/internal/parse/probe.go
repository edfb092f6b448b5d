package parse

import (
	"errors"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/job"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// Probed is what an entity holds.
type Probed struct {
	Content  syntax.Content
	Elements bool
	Home     dtd.Home // the worst of the entities that it uses
}

// Probe parses an entity, referred to at the given place, as content and says what it holds. The
// failure is a validity error only if nothing worse was found.
func Probe(j *job.Job, entities *dtd.Entities, e *dtd.Entity, at diag.Place) (Probed, *diag.Diagnostic) {
	uncounted := *j
	sink := &probe{}
	p := newParser(&uncounted, Options{Name: at.File}, sink)
	defer p.release()
	p.entities, sink.parser = entities, p

	// The reference is parsed as if it were all the content of a document.
	s := &stream{text: []byte("&" + e.Name + ";"), at: at.Position, ended: true}
	defer s.release()
	err := p.construct(s)
	if stop, ok := errors.AsType[sinkError](err); ok {
		err = stop.error
	}
	if err != nil {
		return Probed{}, diag.From(err)
	}
	return sink.Probed, sink.undeclared
}

// probe is a Sink that sums up one entity.
type probe struct {
	*parser
	Probed
	undeclared *diag.Diagnostic
}

func (*probe) Begin(*event.Document) error { return nil }
func (*probe) End(*diag.Diagnostic) error  { return nil }

func (p *probe) Batch(b *event.Batch) error {
	var cursor event.Cursor
	cursor.Reset(p.doc, b)
	for i, t := range b.Tokens {
		p.Content |= t.Gap
		p.Elements = p.Elements || t.Kind == event.Open || t.Kind == event.Leaf
		if t.Kind != event.Ref {
			continue
		}
		if entity := p.entities.Lookup(p.doc.Names.Text(t.Label)); entity != nil {
			p.Home = max(p.Home, entity.Home)
		}
		if p.Content |= syntax.Markup; t.Flags&event.Expanded != 0 {
			continue
		}
		finding := p.judge(p.doc.Names.Text(t.Label))
		if finding == nil {
			continue
		}
		if finding = finding.At(cursor.Place(cursor.Token(i))); finding.Status != diag.Invalid {
			return finding
		}
		if p.undeclared == nil {
			p.undeclared = finding
		}
	}
	return nil
}

// judge adds an entity that the parser did not expand to the sum.
func (p *probe) judge(name string) *diag.Diagnostic {
	entity := p.entities.Lookup(name)
	if entity == nil {
		return p.entities.Undeclared(name)
	}
	if entity.IsFile {
		_, finding := p.entities.Find(entity)
		return finding
	}
	summary, finding := p.entities.Summarise(entity)
	if finding != nil {
		return finding
	}
	p.Home = max(p.Home, summary.Home)
	if p.Content |= summary.Content; len(summary.Undeclared) > 0 {
		return p.entities.Undeclared(summary.Undeclared[0])
	}
	return nil
}
