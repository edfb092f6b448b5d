package namespace

import (
	"cmp"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Name is the name of an element or attribute, as the declarations in scope make it.
// One that is no qualified name, such as "a:b:c", is Unbound, and all of it is Local.
type Name struct {
	Namespace     Namespace
	Prefix, Local string
}

// label is what a name says, whatever is in scope.
type label struct {
	prefix   prefixID
	declared prefixID // the prefix that an attribute of this name declares
	local    uint32   // where its local part starts
	flags    flags
	hash     uint8      // of its local part
	defaults *[]Default // of an element of this name; nil until they are asked for
}

type flags uint8

const (
	known    flags = 1 << iota // the label has been filled in
	declares                   // it is xmlns, or has that prefix
	notQName
	plainAttribute // it has no colon and is not xmlns
	plainElement   // that, and an element of this name is known to have no Defaults
)

func (b *Binder) label(id uint32) label {
	if int(id) < len(b.labels) && b.labels[id].flags != 0 {
		return b.labels[id]
	}
	return b.newLabel(id)
}

func (b *Binder) newLabel(id uint32) label {
	l := b.analyse(b.names.Text(id))
	if id < event.DenseLabels {
		b.labels = event.Extend(b.labels, id)
		b.labels[id] = l
	}
	return l
}

func (b *Binder) analyse(name string) label {
	prefix, local, ok := syntax.SplitQName(name)
	l := label{prefix: b.prefixID(prefix), local: uint32(len(name) - len(local)), flags: known}
	switch {
	case !ok:
		l.flags |= notQName
	case name == "xmlns":
		l.flags |= declares
	case l.prefix == xmlnsPrefix:
		l.flags, l.declared = l.flags|declares, b.prefixID(local)
	case l.prefix == noPrefix:
		l.flags |= plainAttribute
	}
	for i := range len(local) {
		l.hash = 31*l.hash + local[i]
	}
	return l
}

// Element returns the name of an element that has the given label.
func (b *Binder) Element(label uint32) Name { return b.resolve(b.names.Text(label), b.label(label)) }

// Attribute returns the name of an attribute that has the given label. Declarations are in XMLNS.
func (b *Binder) Attribute(label uint32) Name {
	return b.resolveAttribute(b.names.Text(label), b.label(label))
}

// DefaultName is Attribute for one of the Defaults.
func (b *Binder) DefaultName(d *Default) Name { return b.resolveAttribute(d.Name, d.label) }

func (b *Binder) resolveAttribute(text string, l label) Name {
	name := b.resolve(text, l)
	if l.flags&declares != 0 {
		name.Namespace = XMLNS
	} else if l.prefix == noPrefix && l.flags&notQName == 0 {
		name.Namespace = None
	}
	return name
}

func (b *Binder) resolve(text string, l label) Name {
	if l.flags&notQName != 0 || int(l.local) > len(text) { // the text is "" if it could not be read back
		return Name{Namespace: Unbound, Local: text}
	}
	name := Name{Namespace: b.binding(l.prefix), Local: text[l.local:]}
	if l.prefix != noPrefix {
		name.Prefix, name.Namespace = text[:l.local-1], cmp.Or(name.Namespace, Unbound)
	}
	return name
}

// Default is an attribute with a default value that is a declaration, or has a colon in its name.
type Default struct {
	*dtd.Attribute
	label label
	value Namespace // of a declaration, once it has been applied
}

// noDefaults is shared by the elements that the DTD does not mention.
var noDefaults []Default

// Defaults returns those that the DTD gives the element with that label.
func (b *Binder) Defaults(element uint32) []Default {
	if l := b.label(element); l.defaults != nil {
		return *l.defaults
	}
	list := &noDefaults
	if e := b.Attributes.Declaration(element); e != nil {
		if list = b.defaults.Get(uint32(e.Index)); list == nil {
			list = b.listDefaults(e)
			*b.defaults.At(uint32(e.Index)) = list
		}
	}
	if int(element) < len(b.labels) {
		l := &b.labels[element]
		if l.defaults = list; l.flags&plainAttribute != 0 && len(*list) == 0 {
			l.flags |= plainElement
		}
	}
	return *list
}

func (b *Binder) listDefaults(e *dtd.Element) *[]Default {
	var list []Default
	for _, a := range e.Attributes {
		if attributes.HasDefault(a) && (a.Name == "xmlns" || strings.Contains(a.Name, ":")) {
			list = append(list, Default{Attribute: a, label: b.analyse(a.Name)})
		}
	}
	return &list
}
