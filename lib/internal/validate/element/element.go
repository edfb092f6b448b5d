// Package element takes a grammar and the labels of one document, and gives the declaration that
// applies to each element. It also words what all validators say about declarations.
//
// A declared Element lasts as long as its document. An undeclared one may be made again, since a
// document can have any number of undeclared names.
package element

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// Element is a declaration as it applies in one document, or a name that has none.
type Element struct {
	Name  string
	Label uint32
	Ref   model.Ref

	// The rest is zero if the name is not declared.
	Decl      *grammar.Element
	Type      *grammar.Type
	Particle  *model.Particle // its content model; nil for grammar.Any
	Forbidden syntax.Content  // the kinds of text and markup that it may not hold
	Number    uint32          // counts the declared Elements of the document from 0, for use as an index

	opened bool
}

// Declared reports whether e has a declaration.
func (e *Element) Declared() bool { return e.Decl != nil }

const (
	maxUndeclaredBytes = 512 << 10
	elementBytes       = 256 // about what an Element takes beside its name
)

// Table holds the Elements of one document at a time.
type Table struct {
	report   *report.Reporter
	grammar  *grammar.Grammar
	globals  event.Table[*Element]
	locals   map[model.Ref]*Element
	declared uint32 // how many there are in globals and locals

	opened      []*Element      // those that the document has had since Opened was last called
	openedNames map[string]bool // the earlier ones; it is filled late, as only messages need it

	undeclared         map[uint32]*Element // only the latest
	undeclaredBytes    int
	undeclaredFindings report.Memo[*Element, *diag.Diagnostic]
}

// NewTable returns a Table that has no grammar yet.
func NewTable(r *report.Reporter) *Table { return &Table{report: r} }

// Reset empties t for a document that is validated against g.
func (t *Table) Reset(g *grammar.Grammar) {
	t.globals.Reset()
	*t = Table{report: t.report, grammar: g, globals: t.globals}
}

// Grammar returns what Reset was given.
func (t *Table) Grammar() *grammar.Grammar { return t.grammar }

// Get returns the Element for a label that a content model has matched with ref.
func (t *Table) Get(label uint32, ref model.Ref) *Element {
	if ref != model.Global {
		return t.local(label, ref)
	}
	if e := t.globals.Get(label); e != nil {
		return e
	}
	return t.addGlobal(label)
}

func (t *Table) local(label uint32, ref model.Ref) *Element {
	if t.locals == nil {
		t.locals = map[model.Ref]*Element{}
	}
	if t.locals[ref] == nil {
		t.locals[ref] = t.newElement(label, ref)
	}
	return t.locals[ref]
}

func (t *Table) addGlobal(label uint32) *Element {
	if e := t.undeclared[label]; e != nil {
		return e
	}
	e := t.newElement(label, model.Global)
	if e.Declared() {
		*t.globals.At(label) = e
		return e
	}
	if t.undeclared == nil || t.undeclaredBytes > maxUndeclaredBytes {
		t.undeclared, t.undeclaredBytes = map[uint32]*Element{}, 0
		t.undeclaredFindings = report.Memo[*Element, *diag.Diagnostic]{} // its keys would keep the old ones alive
	}
	t.undeclared[label] = e
	t.undeclaredBytes += elementBytes + len(e.Name)
	return e
}

func (t *Table) newElement(label uint32, ref model.Ref) *Element {
	e := &Element{Name: t.report.Doc.Names.Text(label), Label: label, Ref: ref}
	if e.Decl = t.grammar.Find(e.Name, ref); e.Decl == nil {
		return e
	}
	e.Type, e.Number = e.Decl.Type(), t.declared
	t.declared++
	switch e.Particle = e.Type.Particle; e.Type.Content {
	case grammar.Empty:
		e.Forbidden = syntax.AnyContent
	case grammar.ElementOnly:
		if e.Forbidden = syntax.Chars; t.report.Standalone && e.Type.External {
			e.Forbidden |= syntax.Space
		}
	}
	return e
}

// Open is Get for the start tag that is token i. The first time, it warns of a content model that
// is not deterministic.
func (t *Table) Open(i int, ref model.Ref) *Element {
	e := t.Get(t.report.Batch.Tokens[i].Label, ref)
	if e.opened || !e.Declared() {
		return e
	}
	e.opened, t.opened = true, append(t.opened, e)
	if d := e.Ambiguity(); d != nil {
		t.report.At(i, d)
	}
	return e
}

// Opened reports whether the document has had a declared element of that name so far.
func (t *Table) Opened(name string) bool {
	if t.openedNames == nil {
		t.openedNames = map[string]bool{}
	}
	for _, e := range t.opened {
		t.openedNames[e.Name] = true
	}
	t.opened = t.opened[:0]
	return t.openedNames[name]
}
