package xinclude

// This file keeps included names in their namespaces (section 4.5.4). To a DTD a declaration is an attribute
// like any other, so one is added only where a prefix is used and the result binds it differently.

import (
	"bytes"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/namespace"
)

// enterResult follows a start tag of the result, whose attributes are in b.
func (p *processor) enterResult(b *event.Batch, element uint32, attrs []event.Attr) error {
	if p.scratch.bound != b {
		p.scratch.bound = b
		p.result.Attributes.Start(b)
	}
	p.depth++
	p.elements++
	if failure := p.result.Push(element, attrs); failure != nil {
		return failure
	}
	for _, d := range p.result.Declared() {
		if p.defaultDepth == 0 && isWrittenDefault(d) {
			p.defaultDepth = p.depth
		}
	}
	return nil
}

func (p *processor) leaveResult() error {
	if p.defaultDepth == p.depth {
		p.defaultDepth = 0
	}
	p.depth--
	if failure := p.result.Pop(); failure != nil {
		return failure
	}
	return nil
}

// declaredPrefix returns the prefix that an attribute of the given name declares, if it is a declaration.
func declaredPrefix(name string) (prefix string, declares bool) {
	if name == "xmlns" {
		return "", true
	}
	return strings.CutPrefix(name, "xmlns:")
}

// fixup finds the declarations that one start tag needs.
type fixup struct {
	*reader
	element uint32          // its label in the result
	settled map[string]bool // the prefixes that it declares, or is to declare; nil until one is in doubt
}

// fixNamespaces adds to scratch.added the declarations that t needs in the result.
func (r *reader) fixNamespaces(t *event.Token, attrs []event.Attr) (err error) {
	f := fixup{reader: r}
	if f.element, err = r.label(t.Label); err != nil {
		return err
	}
	for _, a := range r.scratch.added {
		f.needForName(a.name)
	}
	f.need([]byte(r.binder.Element(t.Label).Prefix))
	for _, a := range attrs {
		f.needForName(r.own.Names.Text(a.Label))
		f.needForValue(r.batch.Data[a.Start:a.End])
	}
	// Where the DTD provides for a declaration at the top of what is included, it may do so nowhere below.
	if r.startsInclusion() {
		if declared := r.result.Attributes.Declaration(f.element); declared != nil {
			for _, a := range declared.Attributes {
				if prefix, _ := declaredPrefix(a.Name); strings.HasPrefix(a.Name, "xmlns:") && !attributes.HasDefault(a) {
					f.need([]byte(prefix))
				}
			}
		}
	}
	return nil
}

// startsInclusion reports whether the parent of the current element is left out of the result.
func (r *reader) startsInclusion() bool {
	if n := len(r.includes); n > 0 && r.level == r.includes[n-1].level+2 {
		return true
	}
	for d := r; d != nil; d = d.parent {
		if d.after != nil && d.after.depth == d.after.anchor {
			return true
		}
	}
	return r.acquiredDepth == 1
}

func (f *fixup) needForName(attribute string) {
	if prefix, _, found := strings.Cut(attribute, ":"); found && prefix != "" {
		f.need([]byte(prefix))
	}
}

// needForValue keeps the prefixes that a value seems to use, as xsi:type="xs:int" does.
func (f *fixup) needForValue(value []byte) {
	for {
		before, after, found := bytes.Cut(value, []byte(":"))
		if !found {
			return
		}
		prefix := before[len(bytes.TrimRightFunc(before, syntax.IsNameChar)):]
		if value = after; len(prefix) > 0 && syntax.Name(after, 0) > 0 && f.mayDeclare(prefix) {
			f.need(prefix)
		}
	}
}

// mayDeclare reports whether a prefix is bound in the file, and the DTD has nothing against declaring it here.
func (f *fixup) mayDeclare(prefix []byte) bool {
	if f.binder.Lookup(prefix) == namespace.None {
		return false
	}
	declared := f.result.Attributes.Declaration(f.element)
	return declared == nil || declared.Attribute("xmlns:"+string(prefix)) != nil
}

// need makes sure that a prefix, or the default namespace, means in the result what it does in the file.
func (f *fixup) need(prefix []byte) {
	wanted := f.binder.Lookup(prefix)
	// A prefix cannot be unbound. And if only the DTD gives the result a default namespace, that
	// is meant for all its elements.
	if wanted == namespace.Unknown || wanted == namespace.None && (len(prefix) > 0 || f.defaultDepth == 0) {
		return
	}
	if f.resultAgrees(prefix, wanted) {
		return
	}
	if f.settled == nil {
		if len(prefix) == 0 && slices.ContainsFunc(f.binder.Declared(), isWrittenDefault) {
			return
		}
		f.settled = map[string]bool{}
		for _, d := range f.binder.Declared() {
			if declared, _ := declaredPrefix(d.Name); d.Default == nil {
				f.settled[declared] = true
			}
		}
	}
	if !f.settled[string(prefix)] {
		f.settled[string(prefix)] = true
		name := strings.TrimSuffix("xmlns:"+string(prefix), ":")
		f.scratch.added = append(f.scratch.added, addedAttribute{name, f.binder.URI(wanted)})
	}
}

func isWrittenDefault(d namespace.Declaration) bool { return d.Name == "xmlns" && d.Default == nil }

// resultAgrees reports whether the element would have the wanted binding in the result, with no declaration.
func (f *fixup) resultAgrees(prefix []byte, wanted namespace.Namespace) bool {
	for _, d := range f.result.Defaults(f.element) {
		if declared, declares := declaredPrefix(d.Name); declares && declared == string(prefix) {
			return d.Default == f.binder.URI(wanted)
		}
	}
	bound := f.result.Lookup(prefix)
	if bound < 0 && wanted < 0 {
		return f.result.Key(bound) == f.binder.Key(wanted) // their digests, as the names may be very long
	}
	return f.result.URI(bound) == f.binder.URI(wanted)
}
