package check

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Element is what one document knows about the elements of one name.
type Element struct {
	Name      string
	Decl      *dtd.Element    // nil if it is not declared
	Particle  *model.Particle // of its children; nil if any will do
	Forbidden syntax.Content  // what it may not hold beside them

	used bool
	dtd  *dtd.DTD // that declares it
	attributeRules
}

// noChildren is the model of an EMPTY element.
var noChildren = &model.Particle{Kind: model.Sequence}

// elementTable holds the declared elements by label. Undeclared ones may be without number, so
// only the latest are kept.
type elementTable struct {
	event.Table[*Element]
	undeclared      map[uint32]*Element
	undeclaredBytes int
}

const (
	mostUndeclaredBytes = 512 << 10
	elementBytes        = 256 // about what an Element takes beside its name
)

// Element returns the element that a label names. The DTD must be in force.
func (c *Checker) Element(label uint32) *Element {
	if e := c.elements.Get(label); e != nil {
		return e
	}
	return c.findElement(label)
}

func (c *Checker) findElement(label uint32) *Element {
	t := &c.elements
	if e := t.undeclared[label]; e != nil {
		return e
	}
	e := c.newElement(c.doc.Names.Text(label))
	if e.Decl != nil {
		*t.At(label) = e
		return e
	}
	if t.undeclared == nil || t.undeclaredBytes > mostUndeclaredBytes {
		t.undeclared, t.undeclaredBytes = map[uint32]*Element{}, 0
		c.undeclaredElements = Memo[*Element, *diag.Diagnostic]{} // or it would keep them alive
	}
	t.undeclared[label] = e
	t.undeclaredBytes += elementBytes + len(e.Name)
	return e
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
	e.Decl, e.dtd = decl, c.dtd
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
	if int(label) >= len(c.elements.Dense) {
		return false
	}
	e := c.elements.Dense[label]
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
		if slip := e.dtd.Slip(e.Decl); slip != "" {
			note += "; " + slip
		}
	}
	return note
}
