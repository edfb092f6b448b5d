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

// Origin says where an entity is declared, which matters to a standalone document. A greater value is a greater
// violation of standalone="yes", so max combines the origins of several entities.
type Origin uint8

const (
	DeclaredInternally   Origin = iota // in the document's own text
	RedeclaredInternally               // in the document's own text, but in a parameter entity before that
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
	loader            *Loader
	root              string
	subsets           []*subset // the first to declare a name is binding
	undeclaredIsFatal bool      // Entity Declared applies as a well-formedness constraint, not as a validity one
	doc               *Doctype
	summaries         map[*Entity]*summary
	lookedUp          map[string]bool // if not nil, it collects the names that summaries look up
	notations         map[string]bool // nil until HasNotation is called
	suggester         suggester
	findFailures      int // how often Find has failed
}

// Entities returns the entities of doc and then those of given. Either may be nil.
// Root is as in Input.
func (l *Loader) Entities(doc *Doctype, given *DTD, standalone bool, root string) *Entities {
	e := &Entities{loader: l, root: root, doc: doc, undeclaredIsFatal: true}
	if doc != nil {
		e.subsets = append(e.subsets, doc.subsets...)
		e.undeclaredIsFatal = standalone && given == nil && doc.Trusted == nil || !doc.externalMarkup
	}
	if given != nil {
		e.subsets = append(e.subsets, given.source)
	}
	return e
}

// Lookup returns nil for a name that is not declared.
func (e *Entities) Lookup(name string) *Entity {
	for _, s := range e.subsets {
		if en := s.general[name]; en != nil {
			return en
		}
	}
	return nil
}

// HasNotation reports whether a notation is declared.
func (e *Entities) HasNotation(name string) bool {
	if e.notations == nil {
		e.notations = map[string]bool{}
		for _, s := range e.subsets {
			for _, n := range s.notations {
				e.notations[n.name] = true
			}
		}
	}
	return e.notations[name]
}

// lookupBytes is Lookup without the copy that a conversion would make.
func (e *Entities) lookupBytes(name []byte) *Entity {
	for _, s := range e.subsets {
		if en := s.general[string(name)]; en != nil {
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
	// The search for near misses is slow. The parser may ask for many missing files, yet only the first is
	// reported.
	const maxExplained = 4
	if e.findFailures++; e.findFailures <= maxExplained {
		failure = e.loader.withNearMisses(failedLookup{Request: q}, failure)
	}
	return file, declaredAt(failure, en)
}

// EmptyFile returns the name of a file of the DTD that has nothing in it, or "".
func (e *Entities) EmptyFile() string {
	for _, s := range e.subsets {
		if s.emptyFile != "" {
			return s.emptyFile
		}
	}
	return ""
}
