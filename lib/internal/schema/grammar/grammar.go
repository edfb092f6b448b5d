// Package grammar is the compiled form of a schema, whatever its language. It takes element declarations from
// a compiler such as package dtdgrammar, and gives the validators all their rules for elements and
// attributes.
//
// A Grammar is a table of element declarations. Each has a Type, which says what the element may
// hold: text, attributes, and children by a content model. A name in a content model refers either
// to the global declaration of that name, as always in a DTD, or to a local one. So the same name
// may have different types under different parents.
//
// A Grammar never changes, and goroutines may share it. Types are compiled on first use, because a
// document uses few of the types of a large schema.
package grammar

import (
	"iter"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
)

// Grammar is a table of element declarations.
type Grammar struct {
	elements   []Element
	globals    map[string]*Element
	localNames map[string]bool
	compiler   Compiler
}

// Scope says where an element declaration applies.
type Scope uint8

const (
	// Global applies to the root, and wherever a content model names no local declaration.
	Global Scope = iota
	// Local applies where a content model refers to it.
	Local
	// Undeclared applies nowhere. The schema gives attributes to this name but declares no such
	// element, which may explain why another element lacks them.
	Undeclared
)

// Element is an element declaration.
type Element struct {
	Name  string
	Scope Scope
	Place diag.Place
	Index int // in the Grammar; New sets it

	grammar *Grammar
	once    sync.Once
	typ     *Type
}

// Compiler works out the parts of a Grammar on demand. Any goroutine may call it.
type Compiler interface {
	// Type is called at most once for each element.
	Type(*Element) *Type
	// Particle returns the Particle of that Type, and compiles nothing else.
	Particle(*Element) *model.Particle
}

// New takes over the elements, of which no two global ones have the same name.
func New(elements []Element, compiler Compiler) *Grammar {
	g := &Grammar{elements: elements, compiler: compiler}
	g.globals, g.localNames = make(map[string]*Element, len(elements)), map[string]bool{}
	for i := range elements {
		e := &elements[i]
		switch e.Index, e.grammar = i, g; e.Scope {
		case Global:
			g.globals[e.Name] = e
		case Local:
			g.localNames[e.Name] = true
		}
	}
	return g
}

// Find returns the declaration that a name in a content model refers to, or nil if there is none.
func (g *Grammar) Find(name string, ref model.Ref) *Element {
	if ref == model.Global {
		return g.globals[name]
	}
	return &g.elements[ref.Index()]
}

// HasLocal reports whether an element of that name may have another declaration than the global one.
func (g *Grammar) HasLocal(name string) bool { return g.localNames[name] }

// Len returns the number of elements, in all scopes.
func (g *Grammar) Len() int { return len(g.elements) }

// Elements yields the elements of all scopes, by Index.
func (g *Grammar) Elements() iter.Seq[*Element] {
	return func(yield func(*Element) bool) {
		for i := range g.elements {
			if !yield(&g.elements[i]) {
				return
			}
		}
	}
}

// Type returns what e may hold.
func (e *Element) Type() *Type {
	e.once.Do(func() {
		e.typ = e.grammar.compiler.Type(e)
		e.typ.indexAttributes()
	})
	return e.typ
}

// Particle returns Type().Particle without the cost of the attributes. It is for a caller that needs
// the content models of all elements.
func (e *Element) Particle() *model.Particle { return e.grammar.compiler.Particle(e) }
