// Package namespace takes the tags of a document in order, from the parser or from a tape, and gives the
// namespace and local name of its elements and attributes (Namespaces in XML 1.0). Declarations that
// the DTD supplies as defaults count like those that are written.
//
// A Binder refuses no document: a name with an undeclared prefix is just [Unbound]. Package
// validate/namespaces reports the violations.
//
// Each distinct name is taken apart once, so a tag that declares nothing costs a few table look-ups.
// Memory does not grow with the depth of a document, or with the number or length of its prefixes and namespace names.
package namespace

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Binder follows the declarations of one document after another. Its user calls:
//
//	Begin              for each document
//	Attributes.SetDTD  before the root, if there is a DTD
//	Attributes.Start   for each batch
//	Push               for each Open and Leaf, after which the names of that tag can be asked for
//	Pop                for each Leaf and End
//	Close              at the end
//
// Its failures have no place yet, and end the document.
type Binder struct {
	Attributes *attributes.Reader

	job      *job.Job
	names    *event.Names
	labels   []label                 // of the first event.DenseLabels names
	defaults event.Table[*[]Default] // by dtd.Element.Index
	prefixes prefixTable
	uris     uriTable
	declared []Declaration // by the latest tag
	failure  *diag.Diagnostic

	depth   int64
	changes []change // the top of a stack, which is empty only if all of it is
	older   *spill.Stack[change]
}

// change is what undoes a declaration at the end of its element.
type change struct {
	depth    int64
	previous Namespace
	prefix   prefixID
}

// Declaration is an attribute named xmlns or xmlns:prefix.
type Declaration struct {
	Name      string         // of the attribute
	Namespace Namespace      // None if the value is empty
	Default   *dtd.Attribute // nil if it is written in the tag
}

// NewBinder returns a Binder that uses the limits, memory and temporary files of j.
func NewBinder(j *job.Job) *Binder {
	return &Binder{
		Attributes: attributes.NewReader(&j.Limits), job: j, prefixes: prefixTable{ids: map[string]prefixID{}},
		uris: newURITable(j), older: spill.NewStack[change](j),
	}
}

// Begin starts a document.
func (b *Binder) Begin(doc *event.Document) {
	_ = b.Close() // what the files held no longer matters
	b.Attributes.Begin(doc)
	b.names, b.labels, b.changes, b.depth, b.failure = doc.Names, b.labels[:0], b.changes[:0], 0, nil
	b.defaults.Reset()
}

// Close releases the temporary files and the memory. Begin may follow.
func (b *Binder) Close() error {
	return cmp.Or(b.prefixes.reset(), b.older.Close(), b.uris.reset())
}

// Err returns the first failure. Methods that return none leave theirs here, and for the next Push or Pop.
func (b *Binder) Err() *diag.Diagnostic { return b.failure }

func (b *Binder) fail(err error) {
	if err != nil && b.failure == nil {
		b.failure = diag.From(err)
	}
}

// Push enters the element with that label and those attributes, and applies its declarations.
func (b *Binder) Push(element uint32, written []event.Attr) *diag.Diagnostic {
	b.depth++
	b.declared = b.declared[:0]
	for _, a := range written {
		if l := b.label(a.Label); l.flags&declares != 0 {
			b.declareWritten(element, a, l.declared)
		}
	}
	if defaults := b.Defaults(element); len(defaults) > 0 {
		b.declareDefaults(defaults, written)
	}
	return b.failure
}

// Declared returns the declarations of the tag that was last given to Push.
func (b *Binder) Declared() []Declaration { return b.declared }

func (b *Binder) declareWritten(element uint32, a event.Attr, prefix prefixID) {
	attribute, failure := b.Attributes.Written(b.Attributes.Declaration(element), a)
	if b.failure = cmp.Or(b.failure, failure); b.failure != nil {
		return
	}
	d := Declaration{Name: attribute.Name, Namespace: Unknown}
	if attribute.Undeclared == "" {
		d.Namespace = b.add(attribute.Value)
	}
	b.declare(prefix, d)
}

func (b *Binder) declareDefaults(defaults []Default, written []event.Attr) {
	isWritten := b.Attributes.Among(written)
	for i := range defaults {
		d := &defaults[i]
		if isWritten(d.Name) {
			continue
		}
		if b.failure = cmp.Or(b.failure, b.Attributes.CountDefault(d.Attribute)); b.failure != nil {
			return
		}
		if d.label.flags&declares == 0 {
			continue
		}
		if d.value <= None { // a Namespace below None does not outlast its element
			d.value = b.add([]byte(d.Default))
		}
		b.declare(d.label.declared, Declaration{d.Name, d.value, d.Attribute})
	}
}

func (b *Binder) declare(prefix prefixID, d Declaration) {
	b.declared = append(b.declared, d)
	previous := b.binding(prefix)
	if previous == d.Namespace {
		return
	}
	b.changes = append(b.older.Grow(b.changes, 1, 1), change{b.depth, previous, prefix})
	b.bind(prefix, d.Namespace)
	var err error
	b.changes, err = b.older.Spill(b.changes)
	b.fail(err)
}

// Pop leaves the innermost open element.
func (b *Binder) Pop() *diag.Diagnostic {
	for n := len(b.changes); n > 0 && b.changes[n-1].depth == b.depth && b.failure == nil; n = len(b.changes) {
		c := b.changes[n-1]
		b.fail(b.uris.drop(b.binding(c.prefix)))
		b.bind(c.prefix, c.previous)
		b.changes = b.changes[:n-1]
		if n == 1 && b.older.Len() > 0 {
			var err error
			b.changes, err = b.older.Reload(b.changes)
			b.fail(err)
		}
	}
	b.depth--
	return b.failure
}

// Unwind forgets a fault of well-formedness, and leaves elements until only depth are open.
func (b *Binder) Unwind(depth int64) {
	if b.failure != nil && b.failure.Status == diag.Malformed {
		b.failure = nil
	}
	for b.depth > depth {
		b.Pop() // its failure stays in b
	}
}
