// Package dtd takes the text of a DOCTYPE or of a DTD file, and gives its declarations as written:
// elements, attributes, entities and notations. It checks every constraint of XML 1.0 that concerns
// the DTD itself. Package dtdgrammar compiles the declarations for the validators.
//
// The two subsets of a DOCTYPE are parsed separately and then combined. The internal subset is read
// for each document. The external subset depends on it only through entities, so a Loader parses
// it once for all documents that agree on the entities that it refers to. What a Loader returns
// never changes.
package dtd

import (
	"iter"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// DTD holds the rules for elements and attributes. It never changes, and goroutines may share it.
type DTD struct {
	Compiled Compiled

	elements map[string]*Element
	order    []*Element

	// Only a DTD that was read by itself, as by Loader.File, has these.
	findings []*diag.Diagnostic
	source   *subset
}

// Element returns nil for a name that is neither declared nor given attributes.
func (d *DTD) Element(name string) *Element { return d.elements[name] }

// Elements yields the elements in order of their first ELEMENT or ATTLIST declaration.
func (d *DTD) Elements() iter.Seq[*Element] { return slices.Values(d.order) }

// Len returns the number of elements, which bounds Element.Index.
func (d *DTD) Len() int { return len(d.order) }

// Findings returns the validity errors in a DTD that was read by itself, which may use the notations that
// doc declares, unless that is nil. The errors in a DOCTYPE are all in Doctype.Findings.
func (d *DTD) Findings(doc *Doctype) []*diag.Diagnostic {
	var others []*subset
	if doc != nil {
		others = doc.subsets
	}
	return slices.Concat(d.findings, undeclaredNotations([]*subset{d.source}, others, true))
}

// mention returns the element of that name, adding it if it is new.
func (d *DTD) mention(name string) *Element {
	e := d.elements[name]
	if e == nil {
		e = &Element{Name: name, Index: len(d.order)}
		d.elements[name] = e
		d.order = append(d.order, e)
	}
	return e
}

// Content is the kind of content that an element is declared to have.
type Content uint8

// The kinds of Content.
const (
	Empty Content = iota
	Any
	Mixed
	Children
)

// Element is an element type with its attributes.
//
// Here and in Attribute and Entity, the include chain of a Place in the external subset starts in
// that subset, which many documents share.
type Element struct {
	Name       string
	Index      int
	Declared   bool // false if only an ATTLIST names it
	External   bool // declared in the external subset or in a parameter entity
	Content    Content
	Model      *ContentModel // of Mixed and Children
	Attributes []*Attribute
	Place      diag.Place

	byName map[string]*Attribute // only past shortList attributes
}

// ContentModel stays text until it is used, since most of those in a large DTD never are.
type ContentModel struct {
	Text     string // such as "(a,(b|c)*)": without white space, "#PCDATA" or parameter entities
	Compiled Compiled
}

// modelMarks is all that the Text of a ContentModel has besides names.
const modelMarks = "(),|?*+"

func namesIn(model string) iter.Seq[string] {
	return strings.FieldsFuncSeq(model, func(r rune) bool { return strings.ContainsRune(modelMarks, r) })
}

// ChildNames yields the names in the content model of e, if it has one, as often as they stand there.
func (e *Element) ChildNames() iter.Seq[string] {
	if e.Model == nil {
		return namesIn("")
	}
	return namesIn(e.Model.Text)
}

// shortList is the most attributes among which a search beats a map.
const shortList = 48

// Attribute returns nil for a name that is not declared.
func (e *Element) Attribute(name string) *Attribute {
	if e.byName != nil {
		return e.byName[name]
	}
	for _, a := range e.Attributes {
		if a.Name == name {
			return a
		}
	}
	return nil
}

// add takes an attribute that e does not have yet.
func (e *Element) add(a *Attribute) {
	e.Attributes = append(e.Attributes, a)
	if e.byName != nil {
		e.byName[a.Name] = a
	} else if len(e.Attributes) > shortList {
		e.byName = make(map[string]*Attribute, 2*shortList)
		for _, a := range e.Attributes {
			e.byName[a.Name] = a
		}
	}
}

// Type is the declared type of an attribute.
type Type uint8

// The attribute types, named as in a DTD.
const (
	CDATA Type = iota
	ID
	IDREF
	IDREFS
	ENTITY
	ENTITIES
	NMTOKEN
	NMTOKENS
	NOTATION
	Enumeration
)

var typeNames = [...]string{
	"CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS", "NOTATION", "enumeration",
}

func (t Type) String() string { return typeNames[t] }

// Presence says what holds when a start tag leaves an attribute out.
type Presence uint8

// The kinds of Presence. Fixed and Defaulted attributes have a Default.
const (
	Implied Presence = iota
	Required
	Fixed
	Defaulted
)

// Attribute is the binding declaration of an attribute.
type Attribute struct {
	Name     string
	Type     Type
	Presence Presence
	External bool     // declared in the external subset or in a parameter entity
	Partial  bool     // Default lacks the text of an entity that was not declared before it
	Values   []string // of a NOTATION or Enumeration
	Default  string   // normalised
	Place    diag.Place
}
