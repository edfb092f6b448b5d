package dtd

import (
	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/resolve"
)

// Entity is the binding declaration of a general or parameter entity.
type Entity struct {
	Name     string
	Text     []byte // the replacement text, unless IsFile
	Notation string // of an unparsed entity
	Place    diag.Place
	IsFile   bool
	Home     Home

	parameter bool
	file      *resolve.Request // if IsFile; without What and Root
}

// Home says where an entity is declared, which matters to a standalone document.
// Each is worse for it than the one before.
type Home uint8

const (
	Own      Home = iota // in the document's own text
	Repeated             // there too, but first in a parameter entity
	Outside              // only in the external subset or a parameter entity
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

// Undeclared judges a reference to a name that Lookup does not know. The finding has no place yet.
func (e *Entities) Undeclared(name string) *diag.Diagnostic {
	// A standalone document must declare its entities itself, whatever was not read.
	if !e.required && e.doc != nil && e.doc.unread != nil {
		return diag.New(diag.Failed, "entity-unknown",
			"entity "+diag.Quote(name)+" may be declared in a part of the DTD that was not read").
			Note(e.doc.unread.Message).WithHint(e.doc.unread.Hint)
	}
	d := undeclared("entity", name)
	if e.required {
		d.Status = diag.Malformed
	}
	if near := e.speller.nearest(name, e.names); near != "" {
		return d.WithHint("did you mean &" + near + ";?")
	}
	if len(e.layers) == 0 {
		return d.WithHint("XML itself has only &amp; &lt; &gt; &quot; and &apos;: write the character, or give a DTD with -d")
	}
	return d.WithHint("declare it in the DTD with <!ENTITY " + diag.Bare(name) + ` "...">, or write the text itself`)
}

func undeclared(kind, name string) *diag.Diagnostic {
	return diag.New(diag.Invalid, "entity-undeclared", kind+" "+diag.Quote(name)+" is not declared")
}

func (e *Entities) names(yield func(string) bool) {
	for _, name := range [...]string{"amp", "lt", "gt", "quot", "apos"} {
		if !yield(name) {
			return
		}
	}
	for _, layer := range e.layers {
		for name := range layer.general {
			if !yield(name) {
				return
			}
		}
	}
}

// Find locates the file of an external entity. A failure has no place yet.
func (e *Entities) Find(en *Entity) (resolve.File, *diag.Diagnostic) {
	q := en.request()
	q.Root = e.root
	return e.loader.find(q)
}
