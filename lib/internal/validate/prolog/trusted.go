package prolog

// This file has what --trusted-dtd adds to the choice of the DTD, which package dtd makes.

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// noTrustedDTD words the lack of a DOCTYPE that selects a DTD.
func (p *Reader) noTrustedDTD() *diag.Diagnostic {
	message := "the document has no DOCTYPE, so it selects no trusted DTD"
	if p.doctype != nil {
		message = "the DOCTYPE has no SYSTEM or PUBLIC identifier, so it selects no trusted DTD"
	}
	d := report.Invalid("no-dtd", message).
		WithHint(`start the document with <!DOCTYPE root SYSTEM "name.dtd">, naming a DTD that a catalog or --path supplies`)
	if p.doctype != nil {
		d.Note("under --trusted-dtd, the rules in the internal subset do not count")
	}
	return d
}

// tapeDoctype is the DOCTYPE of a tape, which an earlier stage has read without --trusted-dtd.
type tapeDoctype struct {
	input    dtd.Input
	entities *dtd.Entities // as that stage is likely to have seen them; nil until needed
}

// CheckExpansion takes an entity that an earlier stage has expanded. It returns a failure if that stage may have
// taken the text from another DTD than the trusted one, so that the tape does not hold what is to be validated.
func (p *Reader) CheckExpansion(entity *dtd.Entity) *diag.Diagnostic {
	t := p.onTape
	if t == nil || entity.Origin == dtd.DeclaredInternally {
		return nil
	}
	if t.entities == nil {
		// A DOCTYPE that fails to load is nil, which declares nothing.
		doctype, _ := p.loader.WithTrustedOnly(false).Doctype(p.report.Job.Context, t.input)
		t.entities = p.loader.Entities(doctype, nil, false, "")
	}
	summary, failure := p.entities.Summarise(entity)
	if failure != nil {
		return failure
	}
	if used := t.entities.Lookup(entity.Name); summary.NeedsParser && (used == nil || used.StandsForSame(entity)) {
		return nil
	}
	return diag.New(diag.Failed, "entity-unexpanded",
		"the stage that read the XML did not expand entity "+diag.Quote(entity.Name)+" as the trusted DTD declares it").
		Note("that declaration is at " + entity.Place.String()).
		WithHint("validate the XML itself with xmlvalid --trusted-dtd")
}
