// Package catalogfile parses the XML of an OASIS catalog for package catalog, which lies beneath the
// parser and so cannot call it. It takes the bytes of one file, and gives a [catalog.Handler] each
// element with its namespace resolved and its attributes normalised.
//
// Entities and default values come from the internal subset alone: no other file is read. Together
// they may expand to no more than the limit on the size of a DTD.
package catalogfile

import (
	"context"
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/catalog"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/namespace"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// Parse is a [catalog.Parser].
func Parse(in io.Reader, name string, limits limit.Set, h catalog.Handler) error {
	j := job.New()
	j.Limits = limits
	r := &reader{handler: h, limits: limits, binder: namespace.NewBinder(j)}
	defer r.binder.Close()
	r.catalogs = r.binder.Register(catalog.Namespace)
	return parse.Run(j, in, parse.Options{Name: name}, r)
}

// reader is the event.Sink that passes the elements of one file to a handler.
type reader struct {
	event.Discard
	handler  catalog.Handler
	limits   limit.Set
	binder   *namespace.Binder
	catalogs namespace.Namespace
	doc      *event.Document
	cursor   event.Cursor
}

func (r *reader) Begin(doc *event.Document) error {
	r.doc = doc
	r.binder.Begin(doc)
	return nil
}

func (r *reader) End(failure *diag.Diagnostic) error {
	if failure != nil {
		return failure
	}
	return nil
}

func (r *reader) Batch(b *event.Batch) error {
	r.cursor.Reset(r.doc, b)
	r.binder.Attributes.Start(b)
	attrs := b.Attrs
	for i, t := range b.Tokens {
		var failure *diag.Diagnostic
		switch t.Kind {
		case event.Doctype:
			failure = r.doctype(b.Data[t.Start:t.End])
		case event.Open, event.Leaf:
			failure = r.open(t.Label, attrs[:t.Attrs], r.cursor.Place(r.cursor.Token(i)))
			attrs = attrs[t.Attrs:]
		}
		if failure == nil && (t.Kind == event.Leaf || t.Kind == event.End) {
			r.handler.End()
			failure = r.binder.Pop()
		}
		if failure != nil {
			return failure.At(r.cursor.Place(r.cursor.Token(i)))
		}
	}
	return nil
}

// doctype takes the entities and default values of the internal subset.
func (r *reader) doctype(text []byte) *diag.Diagnostic {
	loader := dtd.NewLoader(nil, r.limits)
	doctype, err := loader.Doctype(context.Background(), dtd.Input{Text: slices.Clone(text)})
	if err != nil {
		return diag.From(err)
	}
	r.binder.Attributes.SetDTD(attributes.DTD{Rules: doctype.DTD, Entities: loader.Entities(doctype, nil, false, "")})
	return nil
}

func (r *reader) open(label uint32, written []event.Attr, place diag.Place) *diag.Diagnostic {
	if failure := r.binder.Push(label, written); failure != nil {
		return failure
	}
	e := catalog.Element{Name: r.doc.Names.Text(label), Attributes: map[string]string{}, Place: place}
	if name := r.binder.Element(label); name.Namespace == r.catalogs {
		e.Local = name.Local
	}
	for a, failure := range r.binder.Attributes.All(label, written) {
		switch {
		case failure != nil:
			return failure
		case a.Undeclared != "":
			return diag.New(diag.Failed, "catalog", "entity "+diag.Quote(a.Undeclared)+" is not declared in its internal subset")
		case r.binder.Attributes.Expanded() > r.limits[limit.DTDSize]: // the entries stay in memory
			return r.limits.Refuse(limit.DTDSize, "the text of its entities and default values")
		}
		e.Attributes[a.Name] = string(a.Value)
	}
	return r.handler.Start(e)
}
