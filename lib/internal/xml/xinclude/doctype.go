package xinclude

// This file reads the DTD of a file, and the attributes whose meaning depends on it.

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// fileDTD is what the DTD of one file says.
type fileDTD struct {
	declared *dtd.DTD // by its DOCTYPE, or nil
	rules    *dtd.DTD // that give its defaults and types: declared, but for the including document under -d
	general  *dtd.Entities
	changes  event.Table[*tagChanges] // by the label of the element
}

func (r *reader) doctype(i int, t *event.Token) error {
	in := dtd.Input{
		Text: r.batch.Data[t.Start:t.End], Place: r.own.Place(nil, r.cursor.Token(i)),
		Base: r.own.Base, Root: r.options.Base, Standalone: r.own.Standalone, Given: r.options.Given,
	}
	doctype, err := r.options.Loader.Doctype(r.job.Context, in)
	if err != nil {
		return r.chained(diag.From(err))
	}
	// The DTD of -d hides the file's own declarations of attributes.
	declared := doctype.DTD
	if in.Given != nil {
		in.Given, declared = nil, nil
		if own, err := r.options.Loader.Doctype(r.job.Context, in); err == nil {
			declared = own.DTD
		}
	}
	if r.setDoctype(doctype, declared); !r.first {
		r.rescanned += doctype.InputBytes
	}
	switch {
	case r.parent == nil:
		return r.copyToken(i, t, nil)
	case r.native || doctype.Missing == nil:
		return nil
	}
	// An included file is not validated against its own DTD, so it needs that no more than well-formedness does.
	missing := r.options.Loader.NotFound(doctype)
	if missing == nil {
		return r.chained(doctype.Missing)
	}
	if missing.Message != r.missingWarned {
		r.missingWarned = missing.Message
		r.warn(r.chained(missing).Note("the file is included without the defaults and IDs that it may declare"))
	}
	return nil
}

func (r *reader) setDoctype(doctype *dtd.Doctype, declared *dtd.DTD) {
	r.declared, r.rules = declared, declared
	if r.native && r.options.Given != nil {
		r.rules = r.options.Given
	}
	r.general = r.options.Loader.Entities(doctype, r.options.Given, r.own.Standalone, r.options.Base)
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

// hasID reports whether the element that t starts has the given ID.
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
		for _, rules := range [...]*dtd.DTD{r.declared, r.options.Given} {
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
