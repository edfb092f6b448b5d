package dtd

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// Entity is the binding declaration of a general or parameter entity.
type Entity struct {
	Name     string
	Text     []byte // the replacement text, unless IsFile
	Notation string // of an unparsed entity
	Place    diag.Place
	IsFile   bool
	Origin   Origin

	parameter bool
	file      *resolve.Request // if IsFile; without What and Root
}

// Origin says where an entity is declared, which matters to a standalone document.
// Each is worse for it than the one before.
type Origin uint8

const (
	DeclaredInternally   Origin = iota // in the document's own text
	RedeclaredInternally               // there too, but first in a parameter entity
	DeclaredExternally                 // only in the external subset or a parameter entity
)

// what names the entity in a message.
func (e *Entity) what() string {
	if e.parameter {
		return "parameter entity " + diag.Quote(e.Name)
	}
	return "entity " + diag.Quote(e.Name)
}

func (e *Entity) request() resolve.Request {
	q := *e.file
	q.What = e.what()
	return q
}

// Entities is one document's view of its general entities. It belongs to one goroutine.
type Entities struct {
	loader    *Loader
	root      string
	layers    []*subset // the first to declare a name is binding
	required  bool      // the well-formedness constraint Entity Declared applies, not the validity one
	doc       *Doctype
	summaries map[*Entity]*summary
	asked     map[string]bool // if not nil, it gathers the names that summaries look up
	speller   speller
	lacking   int // how often Find has failed
}

// Entities returns the entities of doc and then those of given. Either may be nil.
// Root is the document's folder, or "" if that is not to be trusted.
func (l *Loader) Entities(doc *Doctype, given *DTD, standalone bool, root string) *Entities {
	e := &Entities{loader: l, root: root, doc: doc, required: true}
	if doc != nil {
		e.layers = append(e.layers, doc.subsets...)
		e.required = standalone && given == nil || !doc.open
	}
	if given != nil {
		e.layers = append(e.layers, given.source)
	}
	return e
}

// Lookup returns nil for a name that is not declared.
func (e *Entities) Lookup(name string) *Entity {
	for _, layer := range e.layers {
		if en := layer.general[name]; en != nil {
			return en
		}
	}
	return nil
}

// lookupBytes is Lookup without the copy that a conversion would make.
func (e *Entities) lookupBytes(name []byte) *Entity {
	for _, layer := range e.layers {
		if en := layer.general[string(name)]; en != nil {
			return en
		}
	}
	return nil
}

// Find locates the file of an external entity. A failure has no place yet.
func (e *Entities) Find(en *Entity) (resolve.File, *diag.Diagnostic) {
	q := en.request()
	q.Root = e.root
	file, failure := e.loader.find(q)
	if failure == nil {
		return file, nil
	}
	// Only the first that is lacking is reported, but the parser asks for them all.
	const mostExplained = 4
	if e.lacking++; e.lacking <= mostExplained {
		failure = e.loader.withNearMisses(lookup{Request: q}, failure)
	}
	return file, declaredAt(failure, en)
}

// EmptyFile returns the name of a file of the DTD that has nothing in it, or "".
func (e *Entities) EmptyFile() string {
	for _, layer := range e.layers {
		if layer.emptyFile != "" {
			return layer.emptyFile
		}
	}
	return ""
}
