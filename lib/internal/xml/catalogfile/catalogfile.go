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
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/catalog"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// Parse is a [catalog.Parser].
func Parse(in io.Reader, name string, limits limit.Set, h catalog.Handler) error {
	j := job.New()
	j.Limits = limits
	return parse.Run(j, in, parse.Options{Name: name}, &reader{handler: h, limits: limits, inNamespace: map[string]bool{}})
}

// reader is the event.Sink that passes the elements of one file to a handler.
type reader struct {
	event.Discard
	handler catalog.Handler
	limits  limit.Set
	doc     *event.Document
	cursor  event.Cursor
	place   diag.Place // of the latest start tag

	rules    *dtd.DTD // of the internal subset, or nil
	entities *dtd.Entities
	expanded int64 // bytes of attribute values that are defaults or hold entities

	inNamespace map[string]bool // the prefixes that are bound to the namespace of catalogs
	changed     [][]string      // for each open element, the prefixes whose entry in inNamespace it inverted
}

type attributes = map[string]string

func (r *reader) Begin(doc *event.Document) error {
	r.doc, r.entities = doc, dtd.NewLoader(nil, r.limits).Entities(nil, nil, false, "")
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
	attrs := b.Attrs
	for i, t := range b.Tokens {
		var failure *diag.Diagnostic
		switch t.Kind {
		case event.Doctype:
			failure = r.doctype(b.Data[t.Start:t.End])
		case event.Open, event.Leaf:
			r.place = r.cursor.Place(r.cursor.Token(i))
			failure = r.open(r.doc.Names.Text(t.Label), b.Data, attrs[:t.Attrs])
			attrs = attrs[t.Attrs:]
		}
		if failure != nil {
			return failure.At(r.cursor.Place(r.cursor.Token(i)))
		}
		if t.Kind == event.Leaf || t.Kind == event.End {
			r.close()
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
	r.rules, r.entities = doctype.DTD, loader.Entities(doctype, nil, false, "")
	return nil
}

func (r *reader) open(name string, data []byte, written []event.Attr) *diag.Diagnostic {
	attrs, failure := r.defaults(name)
	if failure != nil {
		return failure
	}
	for _, a := range written {
		raw := data[a.Start:a.End]
		if a.HasEntity {
			if failure := r.checkEntities(raw); failure != nil {
				return failure
			}
		}
		attrs[r.doc.Names.Text(a.Label)] = string(r.entities.Normalise(nil, raw, false))
	}
	r.declareNamespaces(attrs)
	return r.handler.Start(catalog.Element{Name: name, Local: r.localName(name), Attributes: attrs, Place: r.place})
}

// defaults returns the attributes that an element has unless its tag says otherwise.
func (r *reader) defaults(element string) (attributes, *diag.Diagnostic) {
	attrs := attributes{}
	if r.rules == nil || r.rules.Element(element) == nil {
		return attrs, nil
	}
	for _, a := range r.rules.Element(element).Attributes {
		if a.Presence == dtd.Defaulted || a.Presence == dtd.Fixed {
			attrs[a.Name] = a.Default
		}
		r.expanded += int64(len(a.Name) + len(a.Default))
	}
	if r.expanded > r.limits[limit.DTDSize] {
		return nil, r.limits.Refuse(limit.DTDSize, "the text of its default values")
	}
	return attrs, nil
}

func (r *reader) checkEntities(raw []byte) *diag.Diagnostic {
	summary, failure := r.entities.SummariseValue(raw)
	switch {
	case failure != nil:
		return failure
	case len(summary.Undeclared) > 0:
		return diag.New(diag.Failed, "catalog", "entity "+diag.Quote(summary.Undeclared[0])+" is not declared in its internal subset")
	case summary.Size > r.limits[limit.DTDSize]-r.expanded:
		return r.limits.Refuse(limit.DTDSize, "the text of its entities")
	}
	r.expanded += summary.Size
	return nil
}

// declareNamespaces applies the xmlns attributes of an element, until close undoes them.
func (r *reader) declareNamespaces(attrs attributes) {
	var changed []string
	for name, value := range attrs {
		declares, prefix, _ := strings.Cut(name, ":")
		if declares == "xmlns" && r.inNamespace[prefix] != (value == catalog.Namespace) {
			r.inNamespace[prefix] = !r.inNamespace[prefix]
			changed = append(changed, prefix)
		}
	}
	r.changed = append(r.changed, changed)
}

func (r *reader) close() {
	last := len(r.changed) - 1
	for _, prefix := range r.changed[last] {
		r.inNamespace[prefix] = !r.inNamespace[prefix]
	}
	r.changed = r.changed[:last]
	r.handler.End()
}

// localName returns an element's name without its prefix, or "" if it is of another namespace.
func (r *reader) localName(name string) string {
	prefix, local, prefixed := strings.Cut(name, ":")
	if !prefixed {
		prefix, local = "", name
	}
	if !r.inNamespace[prefix] {
		return ""
	}
	return local
}
