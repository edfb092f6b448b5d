package parse

import (
	"errors"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// EntitySummary is what an entity holds.
type EntitySummary struct {
	Content  syntax.Content
	Elements bool
	Origin   dtd.Origin // the greatest Origin among the entities that it uses
	Size     int64      // the bytes that it stands for
}

// SummariseEntity parses an entity, referred to at the given place, as content and says what it holds. It calls
// undeclared for each reference to a name that is not declared, or to an entity whose text uses such a name.
func SummariseEntity(
	j *job.Job, entities *dtd.Entities, e *dtd.Entity, at diag.Place, undeclared func(name string, at diag.Place),
) (EntitySummary, *diag.Diagnostic) {
	uncounted := *j
	sink := &summarySink{undeclared: undeclared}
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
		return EntitySummary{}, diag.From(err)
	}
	sink.Size = p.expanded
	return sink.EntitySummary, nil
}

// summarySink is a Sink that builds the summary of one entity.
type summarySink struct {
	event.Discard
	*parser
	EntitySummary
	undeclared func(name string, at diag.Place)
}

func (p *summarySink) Batch(b *event.Batch) error {
	var cursor event.Cursor
	cursor.Reset(p.doc, b)
	for i, t := range b.Tokens {
		p.Content |= t.Gap
		p.Elements = p.Elements || t.Kind == event.Open || t.Kind == event.Leaf
		if t.Kind != event.Ref {
			continue
		}
		if entity := p.entities.Lookup(p.doc.Names.Text(t.Label)); entity != nil {
			p.Origin = max(p.Origin, entity.Origin)
		}
		if p.Content |= syntax.Markup; t.Flags&event.Expanded != 0 {
			continue
		}
		name := p.doc.Names.Text(t.Label)
		declared, finding := p.addUnexpanded(name)
		if finding != nil {
			return finding.At(cursor.Place(cursor.Token(i)))
		}
		if !declared {
			p.undeclared(name, cursor.Place(cursor.Token(i)))
		}
	}
	return nil
}

// addUnexpanded adds an entity that the parser did not expand to the summary. It reports whether the entity and
// all that it uses are declared.
func (p *summarySink) addUnexpanded(name string) (declared bool, finding *diag.Diagnostic) {
	entity := p.entities.Lookup(name)
	if entity == nil {
		return false, nil
	}
	if entity.IsFile {
		_, finding := p.entities.Find(entity)
		return true, finding
	}
	summary, finding := p.entities.Summarise(entity)
	if finding != nil {
		return true, finding
	}
	p.Origin = max(p.Origin, summary.Origin)
	p.Content |= summary.Content
	return len(summary.Undeclared) == 0, nil
}
