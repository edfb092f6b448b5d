package grammar

import "github.com/fcnstools/fcnstools/lib/internal/core/diag"

// Attribute is an attribute declaration.
type Attribute struct {
	Name     string
	Datatype Datatype
	Presence Presence
	External bool     // as in Type
	Values   []string // of a NOTATION or an Enumeration
	Default  string   // normalised
	Place    diag.Place
	Mistake  string // explains a likely mistake in Values, or is ""
}

// Presence says what holds when a start tag leaves an attribute out.
type Presence uint8

const (
	Optional  Presence = iota
	Required           // the tag is invalid
	Defaulted          // the attribute has its Default
	Fixed              // the same, and it may have no other value
)

// Datatype says which values an attribute may have.
type Datatype uint8

// The attribute types of XML 1.0, section 3.3.1.
const (
	CDATA Datatype = iota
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

func (t Datatype) String() string {
	return [...]string{
		CDATA: "CDATA", ID: "ID", IDREF: "IDREF", IDREFS: "IDREFS", ENTITY: "ENTITY", ENTITIES: "ENTITIES",
		NMTOKEN: "NMTOKEN", NMTOKENS: "NMTOKENS", NOTATION: "NOTATION", Enumeration: "enumeration",
	}[t]
}

// IsList reports whether a value has any number of items, parted by spaces.
func (t Datatype) IsList() bool { return t == IDREFS || t == ENTITIES || t == NMTOKENS }

// IsReference reports whether a value names something that has to exist: an ID or an entity.
func (t Datatype) IsReference() bool {
	return t == IDREF || t == IDREFS || t == ENTITY || t == ENTITIES
}
