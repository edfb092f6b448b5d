// Package dtdgrammar takes a parsed DTD and gives its grammar.Grammar.
//
// All declarations of a DTD are global. Each keeps the Index that it has in the DTD, because annotated
// streams name elements by that number. The result is stored with the DTD, so documents that share a DTD
// share its grammar. Those that only share an external subset still share its content models.
package dtdgrammar

import (
	"sync/atomic"
	"unsafe"

	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Compile returns the grammar of d, the same one on each call.
func Compile(d *dtd.DTD) *grammar.Grammar {
	return dtd.Compile(&d.Compiled, func() *compiled { return compile(d) }).grammar
}

// What the parts of a grammar take in memory, in bytes. Their strings belong to the DTD.
const (
	elementSize   = int(unsafe.Sizeof(grammar.Element{})) + 40 // with its slot in a map
	typeSize      = int(unsafe.Sizeof(grammar.Type{})) + 32    // with its Mistake
	attributeSize = int(unsafe.Sizeof(grammar.Attribute{}))
)

// compiled is a grammar and its size, which grows as its types are compiled.
type compiled struct {
	dtd     *dtd.DTD
	grammar *grammar.Grammar
	bytes   atomic.Int64
}

func (c *compiled) Footprint() int64 { return c.bytes.Load() }

func compile(d *dtd.DTD) *compiled {
	elements := make([]grammar.Element, d.Len())
	for declared := range d.Elements() {
		e := &elements[declared.Index]
		if e.Name, e.Place = declared.Name, declared.Place; !declared.Declared {
			e.Scope = grammar.Undeclared
		}
	}
	c := &compiled{dtd: d}
	c.bytes.Add(int64(elementSize * len(elements)))
	c.grammar = grammar.New(elements, c)
	return c
}

func (c *compiled) Particle(e *grammar.Element) *model.Particle {
	switch declared := c.dtd.Element(e.Name); declared.Content {
	case dtd.Empty:
		return grammar.NoChildren
	case dtd.Mixed, dtd.Children:
		return particleOf(declared)
	}
	return nil
}

func (c *compiled) Type(e *grammar.Element) *grammar.Type {
	t := compileType(c.dtd, c.dtd.Element(e.Name))
	t.Particle = c.Particle(e)
	c.bytes.Add(int64(typeSize + attributeSize*len(t.Attributes)))
	return t
}

func compileType(d *dtd.DTD, e *dtd.Element) *grammar.Type {
	t := &grammar.Type{External: e.External, Attributes: make([]grammar.Attribute, len(e.Attributes))}
	switch e.Content {
	case dtd.Empty:
		t.Content = grammar.Empty
	case dtd.Any:
		t.Content = grammar.Any
	case dtd.Mixed:
		t.Content = grammar.Mixed
	case dtd.Children:
		t.Content = grammar.ElementOnly
		t.Mistake = func() string { return d.ModelMistake(e) }
	}
	for i, a := range e.Attributes {
		t.Attributes[i] = grammar.Attribute{
			Name: a.Name, Datatype: datatypes[a.Type], Presence: presences[a.Presence], External: a.External,
			Values: a.Values, Default: a.Default, Place: a.Place, Mistake: a.TypeMistake(),
		}
	}
	return t
}

var datatypes = [...]grammar.Datatype{
	dtd.CDATA:       grammar.CDATA,
	dtd.ID:          grammar.ID,
	dtd.IDREF:       grammar.IDREF,
	dtd.IDREFS:      grammar.IDREFS,
	dtd.ENTITY:      grammar.ENTITY,
	dtd.ENTITIES:    grammar.ENTITIES,
	dtd.NMTOKEN:     grammar.NMTOKEN,
	dtd.NMTOKENS:    grammar.NMTOKENS,
	dtd.NOTATION:    grammar.NOTATION,
	dtd.Enumeration: grammar.Enumeration,
}

var presences = [...]grammar.Presence{
	dtd.Implied:   grammar.Optional,
	dtd.Required:  grammar.Required,
	dtd.Defaulted: grammar.Defaulted,
	dtd.Fixed:     grammar.Fixed,
}
