package check

import (
	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/model"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// Element is what one document knows about the elements of one name.
type Element struct {
	Name      string
	Decl      *dtd.Element    // nil if it is not declared
	Particle  *model.Particle // of its children; nil if any will do
	Forbidden syntax.Content  // what it may not hold beside them

	used bool
	attributeRules
}

// noChildren is the model of an EMPTY element.
var noChildren = &model.Particle{Kind: model.Sequence}

// Element returns the element that a label names. The DTD must be in force.
func (c *Checker) Element(label uint32) *Element {
	c.elements = Extend(c.elements, label)
	if c.elements[label] == nil {
		c.elements[label] = c.newElement(c.doc.Names.Text(label))
	}
	return c.elements[label]
}

// Extend returns table, lengthened with zeros if need be so that it has an entry at index.
func Extend[T any](table []T, index uint32) []T {
	if missing := int(index) + 1 - len(table); missing > 0 {
		return append(table, make([]T, missing)...)
	}
	return table
}

func (c *Checker) newElement(name string) *Element {
	e := &Element{Name: name}
	decl := c.dtd.Element(name)
	if decl == nil || !decl.Declared {
		return e
	}
	e.Decl = decl
	switch decl.Content {
	case dtd.Empty:
		e.Particle, e.Forbidden = noChildren, syntax.AnyContent
	case dtd.Mixed:
		e.Particle = decl.Particle()
	case dtd.Children:
		e.Particle, e.Forbidden = decl.Particle(), syntax.Chars
		if c.standalone && decl.External {
			e.Forbidden |= syntax.Space
		}
	}
	c.watchAttributes(e)
	return e
}

// needsNothing reports whether a start tag with this label and no attributes can be passed over.
func (c *Checker) needsNothing(label uint32) bool {
	if int(label) >= len(c.elements) {
		return false
	}
	e := c.elements[label]
	return e != nil && e.used && !e.WantsAttributes()
}

// Open returns the element that token i starts. On first use it warns of a non-deterministic model.
func (c *Checker) Open(i int) *Element {
	e := c.Element(c.batch.Tokens[i].Label)
	if e.used || e.Decl == nil {
		return e
	}
	e.used, c.used[e.Decl.Index] = true, true
	if e.Decl.Content != dtd.Children {
		return e
	}
	if name := e.Particle.Model().Ambiguous(); name != "" {
		c.ReportAt(i, diag.New(diag.OK, "model-ambiguous", "the content model of "+diag.Tag(e.Name)+" is not deterministic").
			Note("a child "+diag.Tag(name)+" can match more than one place in it").
			Note(e.Declaration()).
			WithHint("it is matched exactly here, but other validators may refuse it"))
	}
	return e
}

// Uses reports whether the document has had a declared element of that name so far.
func (c *Checker) Uses(name string) bool {
	e := c.dtd.Element(name)
	return e != nil && c.used[e.Index]
}

// Declaration is a note that says where e is declared and, if that is brief, as what.
func (e *Element) Declaration() string {
	const longest = 100
	note := diag.Tag(e.Name) + " is declared at " + e.Decl.Place.String()
	if e.Decl.Content == dtd.Children {
		if text, whole := e.Particle.Text(longest); whole {
			note += " as " + text
		}
	}
	return note
}
