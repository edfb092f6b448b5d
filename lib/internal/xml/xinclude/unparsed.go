package xinclude

// This file deals with the unparsed entities of included files, which become those of the result (section 4.5.1).
// A validator asks for them through event.Document. A tape has no place for them, since its DOCTYPE comes first.

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// IsUnparsed implements event.Inclusions.
func (p *processor) IsUnparsed(name string) bool { return p.current.ownUnparsed(name) != nil }

// ownUnparsed returns the unparsed entity of an included file, or nil. Its notation must be declared too.
func (r *reader) ownUnparsed(name string) *dtd.Entity {
	e := r.general.Lookup(name)
	if r.native || e == nil || e.Notation == "" || !r.general.HasNotation(e.Notation) && !r.top.general.HasNotation(e.Notation) {
		return nil
	}
	return e
}

// warnOfUnparsed warns of the entities that the attributes of t name, and that the flattened text will not declare.
func (r *reader) warnOfUnparsed(t *event.Token, attrs []event.Attr, i int) error {
	element := r.own.Names.Text(t.Label)
	for _, a := range attrs {
		attribute := r.own.Names.Text(a.Label)
		if !namesEntities(declaration(r.top.rules, element, attribute)) && !namesEntities(declaration(r.rules, element, attribute)) {
			continue
		}
		for name := range bytes.FieldsSeq(r.batch.Data[a.Start:a.End]) {
			e := r.ownUnparsed(string(name))
			if e == nil || r.top.general.Lookup(e.Name) != nil {
				continue
			}
			if first, err := r.noteFile(asUnparsed, e.Name); err != nil {
				return err
			} else if first {
				r.job.Report.Report(diag.New(diag.OK, "xinclude-unsupported",
					"the flattened document lacks the declaration of unparsed entity "+diag.Quote(e.Name)).
					Note("it is declared at " + e.Place.String()).
					WithHint("declare it, and its notation, in the including document too").At(r.place(i)))
			}
		}
	}
	return nil
}

func namesEntities(a *dtd.Attribute) bool {
	return a != nil && (a.Type == dtd.ENTITY || a.Type == dtd.ENTITIES)
}
