package grammar

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
)

// Content says what may stand between the tags of an element.
type Content uint8

const (
	Empty       Content = iota // nothing at all, not even a comment
	Any                        // text, and any element that has a global declaration
	Mixed                      // text, and children by the content model
	ElementOnly                // white space, and children by the content model
)

// Type is what an element may hold.
type Type struct {
	Content    Content
	Particle   *model.Particle // the content model; nil for Any, and NoChildren for Empty
	Attributes []Attribute
	// External says that a document with standalone="yes" may not rely on this declaration.
	External bool
	// Mistake, if it is not nil, explains a likely mistake in the content model, or returns "".
	Mistake func() string

	byName map[string]int // only for many attributes
}

// NoChildren is the content model that matches only an element without children.
var NoChildren = &model.Particle{Kind: model.Sequence}

// FindAttribute returns the index in t.Attributes of the attribute with that name, or -1.
func (t *Type) FindAttribute(name string) int {
	if t.byName == nil {
		return slices.IndexFunc(t.Attributes, func(a Attribute) bool { return a.Name == name })
	}
	if i, declared := t.byName[name]; declared {
		return i
	}
	return -1
}

func (t *Type) indexAttributes() {
	const maxSearched = 48 // up to here, a search is faster than building a map
	if len(t.Attributes) <= maxSearched {
		return
	}
	t.byName = make(map[string]int, len(t.Attributes))
	for i := range t.Attributes {
		t.byName[t.Attributes[i].Name] = i
	}
}
