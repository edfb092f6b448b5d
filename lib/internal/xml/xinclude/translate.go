package xinclude

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// translation turns the labels and Sources of an included file into those of the result.
type translation struct {
	labels   event.Table[uint32] // one more than the label in the result, or 0
	entities []openEntity        // that the latest batch was in, outermost first

	batchSource  *event.Source // of the current batch, in the result
	batchIsInput bool          // for the limit on expansion
}

type openEntity struct {
	own, result *event.Source
	isInput     bool
}

// label returns the result's label for one of the file.
func (r *reader) label(own uint32) (uint32, error) {
	if known := r.labels.Get(own); known != 0 {
		return known - 1, nil
	}
	if r.parent == nil {
		return own, nil
	}
	label, err := r.intern(r.own.Names.Text(own))
	if err == nil && own < event.DenseLabels {
		*r.labels.At(own) = label + 1
	}
	return label, err
}

func (p *processor) intern(name string) (uint32, error) {
	label, refusal := p.doc.Names.InternText(name)
	if refusal != nil {
		return 0, refusal
	}
	return label, nil
}

// translateSource sets batchSource and batchIsInput.
func (r *reader) translateSource() error {
	e, _, err := r.entity(r.batch.Source)
	r.batchSource, r.batchIsInput = e.result, e.isInput
	return err
}

// entity returns the entry for s, which is nil for the file itself, and how many entities s is deep.
func (r *reader) entity(s *event.Source) (e openEntity, depth int, err error) {
	if s == nil {
		return openEntity{result: r.source, isInput: r.first}, 0, nil
	}
	parent, i, err := r.entity(s.Parent)
	if err != nil {
		return e, 0, err
	}
	if i < len(r.entities) && r.entities[i].own == s {
		return r.entities[i], i + 1, nil
	}
	e = openEntity{own: s, result: s}
	if s.File != event.NoFile {
		e.isInput, err = r.noteFile(asEntity, r.own.Names.Text(s.File))
	}
	if r.parent != nil && err == nil {
		e.result = &event.Source{File: event.NoFile, RefAt: s.RefAt, Parent: parent.result}
		if e.result.Entity, err = r.label(s.Entity); err == nil && s.File != event.NoFile {
			e.result.File, err = r.label(s.File)
		}
	}
	if err != nil {
		return e, 0, diag.From(err).At(r.doc.Place(parent.result, s.RefAt))
	}
	r.entities = append(r.entities[:i], e)
	return e, i + 1, nil
}
