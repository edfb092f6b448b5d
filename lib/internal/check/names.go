package check

import (
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/dtd"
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
	return d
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
		name, declared := c.doc.Names.Text(label), e.Decl.Attributes
		d := invalid("attribute-unknown", "attribute "+diag.Quote(name)+" is not declared for "+diag.Tag(e.Name))
		if len(declared) == 0 {
			d.Note(diag.Tag(e.Name) + " takes no attributes")
		} else {
			d.Note("expected " + List(declared, "or", func(a *dtd.Attribute) string { return diag.Quote(a.Name) }))
		}
		if len(declared) > longestList {
			d.Note("the first of them is declared at " + declared[0].Place.String())
		}
		near := c.nearest(name, e.attributeNames, len(declared))
		if name == "xmlns" || strings.HasPrefix(name, "xmlns:") {
			return guess{finding: d.WithHint("to a DTD a namespace declaration is an attribute like any other: declare it or remove it")}
		}
		if near != "" {
			d.Hint = "did you mean " + diag.Quote(near) + "?"
		}
		return guess{d, near}
	})
}

func (e *Element) attributeNames(yield func(string) bool) {
	for _, a := range e.Decl.Attributes {
		if !yield(a.Name) {
			return
		}
	}
}
