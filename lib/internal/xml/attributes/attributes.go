// Package attributes takes a start tag from the parser or from a tape, and gives its attributes as an
// application sees them (XML 1.0, sections 3.3.2 and 3.3.3): with entities expanded, with values
// normalised as their declared types require, and with the DTD's defaults for those that are left out.
//
// What entities and defaults add to a document is held to the expansion limit. Nothing is validated.
package attributes

import (
	"bytes"
	"iter"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Attribute is an attribute of one element.
type Attribute struct {
	Name  string // as written, with any prefix
	Value []byte // borrowed until the Reader is next used
	// Undeclared names an entity that the value refers to but that is not declared, and that
	// Value therefore lacks. It is "" if Value is whole.
	Undeclared string
	Default    *dtd.Attribute // the declaration that supplied it, or nil if it is written in the tag
}

// DTD is what a Reader needs of a document's DTD. The zero value declares nothing.
type DTD struct {
	Rules     *dtd.DTD // gives types and defaults; may be nil
	Entities  *dtd.Entities
	FileBytes int64 // what was read from files for it, which counts as input
}

// Reader reads the tags of one document after another. Its failures have no place yet.
type Reader struct {
	limits *limit.Set
	names  *event.Names
	dtd    DTD
	none   *dtd.Entities // for a document without a DTD
	batch  *event.Batch
	value  []byte
	expansion
}

// NewReader returns a Reader that keeps to the given limits.
func NewReader(limits *limit.Set) *Reader {
	return &Reader{limits: limits, none: dtd.NewLoader(nil, *limits).Entities(nil, nil, false, "")}
}

// Begin starts a document, which has no DTD until SetDTD gives it one.
func (r *Reader) Begin(doc *event.Document) {
	r.names, r.dtd, r.expansion = doc.Names, DTD{Entities: r.none}, expansion{}
}

// SetDTD must be called before the root element.
func (r *Reader) SetDTD(d DTD) {
	if r.dtd = d; d.Entities == nil {
		r.dtd.Entities = r.none
	}
}

// Start makes b the batch that tags come from. Call it once for every batch.
func (r *Reader) Start(b *event.Batch) {
	r.batch = b
	if b.InFile() {
		r.countInput(b)
	}
}

// Declaration returns what the DTD says of the element with that label, or nil.
func (r *Reader) Declaration(element uint32) *dtd.Element {
	if r.dtd.Rules == nil {
		return nil
	}
	return r.dtd.Rules.Element(r.names.Text(element))
}

// All yields the attributes of a tag: those that are written, in order, and then the defaults.
// It ends after a failure.
func (r *Reader) All(element uint32, written []event.Attr) iter.Seq2[Attribute, *diag.Diagnostic] {
	return func(yield func(Attribute, *diag.Diagnostic) bool) {
		declared := r.Declaration(element)
		for _, a := range written {
			if attribute, failure := r.Written(declared, a); !yield(attribute, failure) || failure != nil {
				return
			}
		}
		if declared == nil {
			return
		}
		isWritten := r.Among(written)
		for _, a := range declared.Attributes {
			if !HasDefault(a) || isWritten(a.Name) {
				continue
			}
			r.value = append(r.value[:0], a.Default...)
			failure := r.CountDefault(a)
			if !yield(Attribute{Name: a.Name, Value: r.value, Default: a}, failure) || failure != nil {
				return
			}
		}
	}
}

// HasDefault reports whether a tag that leaves a out has it all the same.
func HasDefault(a *dtd.Attribute) bool { return a.Presence == dtd.Defaulted || a.Presence == dtd.Fixed }

// DeclaresNamespace reports whether an attribute of that name is a namespace declaration.
func DeclaresNamespace(name string) bool { return name == "xmlns" || strings.HasPrefix(name, "xmlns:") }

// Among returns a test of whether one of the attributes has a given name.
func (r *Reader) Among(written []event.Attr) func(name string) bool {
	const maxSearched = 16 // beyond this, a search for each default could take quadratic time
	var set map[string]bool
	if len(written) > maxSearched {
		set = r.nameSet(written)
	}
	return func(name string) bool {
		return set[name] || set == nil && slices.ContainsFunc(written, func(a event.Attr) bool { return r.names.Text(a.Label) == name })
	}
}

func (r *Reader) nameSet(written []event.Attr) map[string]bool {
	set := make(map[string]bool, len(written))
	for _, a := range written {
		set[r.names.Text(a.Label)] = true
	}
	return set
}

// Written returns one attribute of a tag, whose element has the given Declaration.
func (r *Reader) Written(element *dtd.Element, a event.Attr) (Attribute, *diag.Diagnostic) {
	result := Attribute{Name: r.names.Text(a.Label), Value: r.batch.Data[a.Start:a.End:a.End]}
	raw := result.Value
	if !slices.ContainsFunc(raw, func(c byte) bool { return c <= ' ' || c == '&' }) {
		return result, nil
	}
	if a.HasEntity {
		summary, failure := r.dtd.Entities.SummariseValue(raw)
		if failure == nil {
			failure = r.countValue(summary.Size)
		}
		if failure != nil {
			return Attribute{}, failure
		}
		if len(summary.Undeclared) > 0 {
			result.Undeclared = summary.Undeclared[0]
		}
	}
	if !r.batch.InFile() && bytes.IndexByte(raw, '\r') >= 0 {
		// In an internal entity a CR was a character reference, so with an LF it makes two spaces.
		raw = bytes.ReplaceAll(raw, []byte("\r"), []byte(" "))
	}
	tokenized := false
	if element != nil {
		declared := element.Attribute(result.Name)
		tokenized = declared != nil && declared.Type != dtd.CDATA
	}
	r.value = r.dtd.Entities.Normalise(r.value[:0], raw, tokenized)
	result.Value = r.value
	return result, nil
}
