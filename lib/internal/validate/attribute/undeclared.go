package attribute

import (
	"maps"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// undeclaredKey is an attribute that is not declared for its element.
type undeclaredKey struct {
	element *element.Element
	label   uint32
}

// guess is the finding on an undeclared attribute, and the name that was probably meant, or "".
type guess struct {
	finding *diag.Diagnostic
	near    string
}

// reportUndeclared reports attrs[k] of token i, unless e itself is undeclared and has had a message.
func (c *Checker) reportUndeclared(e *element.Element, i int, attrs []event.Attr, k int) {
	names := c.report.Doc.Names
	c.entities.CheckValues(i, attrs[k:k+1])
	c.ids.AllowReferences(c.report.Batch.Data[attrs[k].Start:attrs[k].End])
	if !e.Declared() || !c.report.Validating() {
		return
	}
	g := c.guess(e, attrs[k].Label)
	isNear := func(a event.Attr) bool { return names.Text(a.Label) == g.near }
	if g.near != "" && c.report.MaySearch(len(attrs)) && slices.ContainsFunc(attrs, isNear) {
		// The tag has that attribute too, so renaming is no cure.
		g.finding = undeclared(e, names.Text(attrs[k].Label))
	}
	c.reportAttribute(i, &attrs[k], g.finding)
}

func (c *Checker) guess(e *element.Element, label uint32) guess {
	return c.guesses.Get(undeclaredKey{e, label}, func() guess {
		name := c.report.Doc.Names.Text(label)
		d := undeclared(e, name)
		switch {
		case name == "xmlns:xi":
			d.Hint = "move it onto each <xi:include>, which --xinclude replaces, or add <!ATTLIST " + diag.Bare(e.Name) +
				" xmlns:xi CDATA #IMPLIED> to the DTD"
			return guess{finding: d}
		case name == "xmlns" || strings.HasPrefix(name, "xmlns:"):
			d.Hint = "to a DTD a namespace declaration is an attribute like any other: declare it or remove it"
			return guess{finding: d}
		case report.IsSchemaLocation(name):
			d.Hint = "it names an XML Schema, but to a DTD it is an attribute like any other: declare it or remove it"
			return guess{finding: d}
		}
		if owner, a := c.inMisspeltList(e, name); a != nil {
			d.Note("it is declared at " + a.Place.String() + " for " + diag.Tag(owner) + ", which is no declared element")
			d.Hint = "if that ATTLIST is meant for " + diag.Tag(e.Name) + ", correct the name in it"
			return guess{finding: d}
		}
		if near := c.withOtherPrefix(e, name); near != "" {
			return guess{d.WithHint("did you mean " + diag.Quote(near) + "? To a DTD a prefix is part of the name"), near}
		}
		declaredNames := func(yield func(string) bool) {
			for k := 0; k < len(e.Type.Attributes) && yield(e.Type.Attributes[k].Name); k++ {
			}
		}
		near := c.report.Nearest(name, declaredNames, len(e.Type.Attributes))
		if near != "" {
			d.Hint = "did you mean " + diag.Quote(near) + "?"
		}
		return guess{d.NoteConfusable(name, near), near}
	})
}

func undeclared(e *element.Element, name string) *diag.Diagnostic {
	declared, tag := e.Type.Attributes, diag.Tag(e.Name)
	d := report.Invalid("attribute-unknown", "attribute "+diag.Quote(name)+" is not declared for "+tag+", so the DTD does not allow it")
	if len(declared) == 0 {
		d.Note(tag + " takes no attributes")
	} else {
		d.Note(tag + " takes only " + diag.ListOf(declared, "and", func(a grammar.Attribute) string { return diag.Quote(a.Name) }))
	}
	if len(declared) > diag.LongestList {
		d.Note("the first of them is declared at " + declared[0].Place.String())
	}
	return d.WithHint("remove it, or add <!ATTLIST " + diag.Bare(e.Name) + " " + diag.Bare(name) + " CDATA #IMPLIED> to the DTD")
}

// inMisspeltList looks for the attribute among those of an undeclared element whose name is nearly that
// of e, as when <!ATTLIST boook ...> is meant for <book>.
func (c *Checker) inMisspeltList(e *element.Element, name string) (owner string, _ *grammar.Attribute) {
	g := c.elements.Grammar()
	if !c.report.MaySearch(g.Len()) {
		return "", nil
	}
	owners := map[string]*grammar.Element{}
	for other := range g.Elements() {
		if other.Scope == grammar.Undeclared {
			owners[other.Name] = other
		}
	}
	if owner = c.report.Nearest(e.Name, maps.Keys(owners), len(owners)); owner != "" {
		if t := owners[owner].Type(); t.FindAttribute(name) >= 0 {
			return owner, &t.Attributes[t.FindAttribute(name)]
		}
	}
	return "", nil
}

// withOtherPrefix returns the attribute of e that differs from name only in its prefix, as
// "xml:lang" does from "lang", or "". Of several it prefers one that is required.
func (c *Checker) withOtherPrefix(e *element.Element, name string) (found string) {
	if !c.report.MaySearch(len(e.Type.Attributes)) {
		return ""
	}
	for _, a := range e.Type.Attributes {
		switch {
		case strings.HasPrefix(a.Name, "xmlns:") || !strings.EqualFold(localName(a.Name), localName(name)):
		case strings.EqualFold(a.Name, name):
			return "" // only the case is wrong
		case found == "" || a.Presence == grammar.Required:
			found = a.Name
		}
	}
	return found
}

func localName(name string) string { return name[strings.IndexByte(name, ':')+1:] }
