package check

import (
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Undeclared words the use of an element that is not declared. What was expected in its place, if
// that is known, is the first choice for a near name.
func (c *Checker) Undeclared(e *Element, expected []string) *diag.Diagnostic {
	d := invalid("element-unknown", "element "+diag.Tag(e.Name)+" is not declared")
	near := c.nearest(e.Name, slices.Values(expected), len(expected))
	if near == "" {
		near = c.nearest(e.Name, c.declaredNames, c.dtd.Len())
	}
	_, local, prefixed := strings.Cut(e.Name, ":")
	switch {
	case e.Name == "xi:include":
		d.Hint = "XInclude is not processed: expand it first, and validate the result"
	case prefixed && c.declares(local):
		d.Hint = "did you mean " + diag.Tag(local) + "? To a DTD a prefix is part of the name"
	case near != "":
		d.Hint = "did you mean " + diag.Tag(near) + "?"
	case c.Afford(c.dtd.Len()) && !c.declaresElements():
		d.Hint = "the DTD declares no elements at all; name another with -d FILE"
	}
	return d.NoteConfusable(e.Name, near)
}

func (c *Checker) reportUndeclaredElement(i int, e *Element) {
	c.ReportAt(i, c.undeclaredElements.Get(e, func() *diag.Diagnostic { return c.Undeclared(e, nil) }))
}

func (c *Checker) declares(name string) bool {
	e := c.dtd.Element(name)
	return e != nil && e.Declared
}

func (c *Checker) declaredNames(yield func(string) bool) {
	for e := range c.dtd.Elements() {
		if e.Declared && !yield(e.Name) {
			return
		}
	}
}

func (c *Checker) declaresElements() bool {
	for range c.declaredNames {
		return true
	}
	return false
}

// stranger is an attribute that is not declared for its element.
type stranger struct {
	element *Element
	label   uint32
}

// guess is the finding on a stranger, and the name that it may be a slip for.
type guess struct {
	finding *diag.Diagnostic
	near    string
}

func (c *Checker) guessAttribute(e *Element, label uint32) guess {
	return c.strangers.Get(stranger{e, label}, func() guess {
		name := c.doc.Names.Text(label)
		d := undeclaredAttribute(e, name)
		switch {
		case name == "xmlns" || strings.HasPrefix(name, "xmlns:"):
			return guess{finding: d.WithHint("to a DTD a namespace declaration is an attribute like any other: declare it or remove it")}
		case isSchemaLocation(name):
			return guess{finding: d.WithHint("it names an XML Schema, but to a DTD it is an attribute like any other: declare it or remove it")}
		}
		if owner, a := c.misnamedOwner(e, name); a != nil {
			return guess{finding: d.Note("it is declared at " + a.Place.String() + " for " + diag.Tag(owner) + ", which is no declared element").
				WithHint("if that ATTLIST is meant for " + diag.Tag(e.Name) + ", correct the name in it")}
		}
		if near := c.withOtherPrefix(e, name); near != "" {
			return guess{d.WithHint("did you mean " + diag.Quote(near) + "? To a DTD a prefix is part of the name"), near}
		}
		near := c.nearest(name, e.attributeNames, len(e.Decl.Attributes))
		if near != "" {
			d.Hint = "did you mean " + diag.Quote(near) + "?"
		}
		return guess{d.NoteConfusable(name, near), near}
	})
}

func undeclaredAttribute(e *Element, name string) *diag.Diagnostic {
	declared := e.Decl.Attributes
	d := invalid("attribute-unknown", "attribute "+diag.Quote(name)+" is not declared for "+diag.Tag(e.Name)+", so the DTD does not allow it")
	if len(declared) == 0 {
		d.Note(diag.Tag(e.Name) + " takes no attributes")
	} else {
		d.Note(diag.Tag(e.Name) + " takes only " + List(declared, "and", func(a *dtd.Attribute) string { return diag.Quote(a.Name) }))
	}
	if len(declared) > longestList {
		d.Note("the first of them is declared at " + declared[0].Place.String())
	}
	return d.WithHint("remove it, or add <!ATTLIST " + diag.Bare(e.Name) + " " + diag.Bare(name) + " CDATA #IMPLIED> to the DTD")
}

// misnamedOwner looks for the attribute in an ATTLIST whose element name may be a slip for that of e.
func (c *Checker) misnamedOwner(e *Element, name string) (owner string, _ *dtd.Attribute) {
	if !c.Afford(c.dtd.Len()) {
		return "", nil
	}
	var undeclared []string
	for other := range c.dtd.Elements() {
		if !other.Declared && other.Name != e.Name {
			undeclared = append(undeclared, other.Name)
		}
	}
	if owner = c.nearest(e.Name, slices.Values(undeclared), len(undeclared)); owner != "" {
		for _, a := range c.dtd.Element(owner).Attributes {
			if a.Name == name {
				return owner, a
			}
		}
	}
	return "", nil
}

// withOtherPrefix returns the attribute of e that differs from name only in its prefix, as
// "xml:lang" does from "lang", or "". Of several it prefers one that is required.
func (c *Checker) withOtherPrefix(e *Element, name string) (found string) {
	if !c.Afford(len(e.Decl.Attributes)) {
		return ""
	}
	for _, a := range e.Decl.Attributes {
		switch {
		case strings.HasPrefix(a.Name, "xmlns:") || !strings.EqualFold(localName(a.Name), localName(name)):
		case strings.EqualFold(a.Name, name):
			return "" // the slip is one of case
		case found == "" || a.Presence == dtd.Required:
			found = a.Name
		}
	}
	return found
}

func localName(name string) string { return name[strings.IndexByte(name, ':')+1:] }

func (e *Element) attributeNames(yield func(string) bool) {
	for _, a := range e.Decl.Attributes {
		if !yield(a.Name) {
			return
		}
	}
}
