package xinclude

// This file reads the DTD of a file, and the attributes whose meaning depends on it.

import (
	"bytes"
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// fileDTD is what the DTD of one file says.
type fileDTD struct {
	declared *dtd.DTD // by its DOCTYPE; nil if it has none, and perhaps if no pointer needs it
	rules    *dtd.DTD // that give its defaults and types: the given ones if there are any
	general  *dtd.Entities
	missing  *diag.Diagnostic         // says that its DTD was not found
	changes  event.Table[*tagChanges] // by the label of the element
}

// loading returns how the DOCTYPE of the file is read. To an included file, the trusted DTD that the including
// document has selected is the DTD of -d.
func (r *reader) loading() (loader *dtd.Loader, given *dtd.DTD) {
	if r.native || !r.options.Loader.TrustedOnly() {
		return r.options.Loader, r.options.Given
	}
	return r.options.Loader.WithTrustedOnly(false), r.given
}

func (r *reader) doctype(i int, t *event.Token) error {
	loader, given := r.loading()
	in := dtd.Input{
		Text: r.batch.Data[t.Start:t.End], Place: r.own.Place(nil, r.cursor.Token(i)),
		Base: r.own.Base, Root: r.options.Base, Standalone: r.own.Standalone, Given: given,
	}
	doctype, err := loader.Doctype(r.job.Context, in)
	if err != nil {
		return r.chained(diag.From(err))
	}
	if r.parent == nil {
		r.given = cmp.Or(doctype.Trusted, given)
	}
	// A given DTD hides the file's own declarations of attributes, whose IDs a pointer may still use.
	if r.declared = doctype.DTD; r.given != nil && r.servesPointer() {
		in.Given = nil
		if own, err := loader.WithTrustedOnly(false).Doctype(r.job.Context, in); err == nil {
			r.declared = own.DTD
		}
	}
	if r.setDoctype(doctype); !r.first {
		r.rescanned += doctype.InputBytes
	}
	switch {
	case r.parent == nil:
		return r.copyToken(i, t, nil)
	case r.native || doctype.Missing == nil:
		return nil
	}
	// An included file is not validated against its own DTD, so it needs that no more than well-formedness does.
	if r.missing = loader.NotFound(doctype); r.missing == nil {
		return r.chained(doctype.Missing)
	}
	return nil
}

// servesPointer reports whether a pointer is followed through the file.
func (r *reader) servesPointer() bool {
	for d := r; d != nil; d = d.parent {
		if d.before != nil || d.after != nil {
			return true
		}
	}
	return false
}

// warnOfMissingDTD is called at the end of an included file, since its failure may say the same already.
func (r *reader) warnOfMissingDTD(failure error) {
	if r.missing == nil || r.missing.Message == r.missingWarned {
		return
	}
	r.missingWarned = r.missing.Message
	if d, ok := failure.(*diag.Diagnostic); !ok || d.Code != "entity-unknown" {
		r.warn(r.chained(r.missing).Note("the file is included without the defaults and IDs that it may declare"))
	}
}

// setDoctype takes nil for a file that has none, or none yet.
func (r *reader) setDoctype(doctype *dtd.Doctype) {
	loader, given := r.loading()
	r.rules = cmp.Or(r.given, r.declared)
	r.general = loader.Entities(doctype, given, r.own.Standalone, r.options.Base)
	view := attributes.DTD{Rules: r.rules, Entities: r.general}
	if doctype != nil {
		view.FileBytes, r.dtdBytes = doctype.InputBytes, max(r.dtdBytes, doctype.InputBytes)
	}
	if r.binder.Attributes.SetDTD(view); r.parent == nil {
		r.result.Attributes.SetDTD(view)
	}
}

// value returns an attribute of t with its entities expanded. It is borrowed until the next call.
func (r *reader) value(t *event.Token, a event.Attr) ([]byte, error) {
	attribute, failure := r.binder.Attributes.Written(r.binder.Attributes.Declaration(t.Label), a)
	switch {
	case failure != nil:
		return nil, failure
	case attribute.Undeclared != "":
		return nil, r.undeclared(attribute.Undeclared)
	}
	return attribute.Value, nil
}

// xmlBase returns the xml:base attribute of t.
func (r *reader) xmlBase(t *event.Token, attrs []event.Attr) (base string, found bool, err error) {
	const name = "xml:base"
	for _, a := range attrs {
		if r.own.Names.Text(a.Label) == name {
			// An undeclared entity in it is for the checks of entities to report.
			attribute, failure := r.binder.Attributes.Written(nil, a)
			if failure != nil {
				return "", false, failure
			}
			return string(attribute.Value), true, nil
		}
	}
	for _, d := range r.binder.Defaults(t.Label) {
		if d.Name == name {
			return d.Default, true, nil
		}
	}
	return "", false, nil
}

// hasID reports whether the element that t starts has the given ID. A file with no DOCTYPE has the IDs
// that it will have in the result.
func (r *reader) hasID(t *event.Token, attrs []event.Attr, id string) bool {
	for _, a := range attrs {
		value := r.batch.Data[a.Start:a.End]
		if bytes.IndexByte(value, '&') >= 0 {
			value, _ = r.value(t, a) // what cannot be expanded is no ID
		}
		if len(value) < len(id) || string(bytes.Trim(value, " \t\r\n")) != id {
			continue
		}
		element, name := r.own.Names.Text(t.Label), r.own.Names.Text(a.Label)
		for _, rules := range [...]*dtd.DTD{cmp.Or(r.declared, r.top.rules), r.given} {
			if d := declaration(rules, element, name); name == "xml:id" || d != nil && d.Type == dtd.ID {
				return true
			}
		}
	}
	return false
}

// declaration returns what rules, which may be nil, say of an attribute, or nil.
func declaration(rules *dtd.DTD, element, attribute string) *dtd.Attribute {
	if rules == nil || rules.Element(element) == nil {
		return nil
	}
	return rules.Element(element).Attribute(attribute)
}
