// Package resolved takes the tokens of one record after another, and gives each as XML that needs nothing else:
// it is in UTF-8, with entities expanded, with the DTD's defaults written out, and with the namespace declarations
// of its ancestors on its own start tag. Comments and processing instructions are kept.
package resolved

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/chardata"
)

// Writer is a cutter.Reader.
type Writer struct {
	attributes *attributes.Reader
	decoder    chardata.Decoder
	doc        *event.Document
	batch      *event.Batch
	inherited  []declaration // of the ancestors, outermost first
	depth      func() int64

	// Of the record. It waits on disk, since one that lacks its end tag takes in all the rest of the input.
	text    *spill.Array[byte]
	open    *spill.Array[uint32] // labels
	failure *diag.Diagnostic
}

type declaration struct {
	depth       int64
	name, value string
	failure     *diag.Diagnostic // why the value is not known
}

// NewWriter returns a Writer. depth tells how many ancestors the current record has.
func NewWriter(j *job.Job, depth func() int64) *Writer {
	w := &Writer{
		attributes: attributes.NewReader(&j.Limits), depth: depth,
		text: spill.NewArray[byte](j, j.StackShare()), open: spill.NewArray[uint32](j, j.Memory.Buffer(budget.Minimum)),
	}
	w.decoder.Out, w.decoder.Admit = entityOutput{w}, func(size int64) bool {
		w.fail(w.attributes.CountEntity(size))
		return w.failure == nil
	}
	return w
}

// Begin starts a document.
func (w *Writer) Begin(doc *event.Document) {
	w.doc, w.inherited = doc, w.inherited[:0]
	w.attributes.Begin(doc)
}

// SetDTD precedes the root.
func (w *Writer) SetDTD(d attributes.DTD) {
	w.attributes.SetDTD(d)
	w.decoder.Entities = d.Entities
}

// Start makes b the current batch.
func (w *Writer) Start(b *event.Batch) {
	w.batch = b
	w.attributes.Start(b)
}

// Ancestor notes the namespace declarations of an element outside the records.
func (w *Writer) Ancestor(depth int64, label uint32, attrs []event.Attr) {
	w.dropDeclarations(depth)
	for a, failure := range w.attributes.All(label, attrs) {
		if failure != nil || attributes.DeclaresNamespace(a.Name) {
			w.inherited = append(w.inherited, declaration{depth, a.Name, string(a.Value), cmp.Or(failure, unresolvedIn(a))})
		}
	}
}

// dropDeclarations forgets those of the elements at a depth and below, which have ended.
func (w *Writer) dropDeclarations(depth int64) {
	for n := len(w.inherited); n > 0 && w.inherited[n-1].depth >= depth; n-- {
		w.inherited = w.inherited[:n-1]
	}
}

// BeginRecord empties w.
func (w *Writer) BeginRecord() {
	w.text.Truncate(0)
	w.open.Truncate(0)
	w.dropDeclarations(w.depth())
	w.failure = nil
}

// Tokens takes the tokens of the record from index first up to end, which have the given attributes.
func (w *Writer) Tokens(first, end int, attrs []event.Attr) {
	b, names := w.batch, w.doc.Names
	for i := first; i < end; i++ {
		t := &b.Tokens[i]
		if w.open.Len() > 0 {
			w.content(b.Data[b.GapStart(i):t.Start])
		}
		switch t.Kind {
		case event.Open:
			w.startTag(t.Label, attrs[:t.Attrs])
			w.open.Push(t.Label)
		case event.Leaf:
			w.startTag(t.Label, attrs[:t.Attrs])
			w.content(b.InnerText(t, names))
			w.write("</", names.Text(t.Label), ">")
		case event.End:
			w.write("</", names.Text(*w.open.At(w.open.Len() - 1)), ">")
			w.open.Truncate(w.open.Len() - 1)
		case event.Ref:
			if t.Flags&event.Expanded == 0 {
				w.decoder.Entity(names.Text(t.Label))
			}
		}
		attrs = attrs[t.Attrs:]
	}
}

// content copies text as it is written, but for line ends, which must not join across the end of an entity.
func (w *Writer) content(text []byte) {
	if bytes.IndexByte(text, '\r') >= 0 && w.batch.InFile() {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	w.text.Append(text)
}

func (w *Writer) startTag(label uint32, attrs []event.Attr) {
	isRecord := w.text.Len() == 0
	var declared []string
	w.write("<", w.doc.Names.Text(label))
	for a, failure := range w.attributes.All(label, attrs) {
		w.fail(cmp.Or(failure, unresolvedIn(a)))
		if w.write(" ", a.Name, `="`, escaper.Replace(string(a.Value)), `"`); isRecord && attributes.DeclaresNamespace(a.Name) {
			declared = append(declared, a.Name)
		}
	}
	for i := len(w.inherited) - 1; i >= 0 && isRecord; i-- {
		if d := w.inherited[i]; !slices.Contains(declared, d.name) {
			declared = append(declared, d.name)
			w.fail(d.failure)
			w.write(" ", d.name, `="`, escaper.Replace(d.value), `"`)
		}
	}
	w.write(">")
}

// unresolvedIn returns the failure for an attribute that holds an unknown entity, or nil.
func unresolvedIn(a attributes.Attribute) *diag.Diagnostic {
	if a.Undeclared == "" && (a.Default == nil || !a.Default.Partial) {
		return nil
	}
	return chardata.UnresolvedError(a.Undeclared)
}

// escaper serves both values and the text of entities, which may end in "]]" before a ">" of the document.
var escaper = strings.NewReplacer("]", "&#93;", "&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;", "\t", "&#9;", "\n", "&#10;", "\r", "&#13;")

func (w *Writer) write(texts ...string) {
	for _, text := range texts {
		w.text.Append([]byte(text))
	}
}

func (w *Writer) fail(d *diag.Diagnostic) { w.failure = cmp.Or(w.failure, d) }

// entityOutput is the chardata.Output for the entities that the parser has not expanded.
type entityOutput struct{ *Writer }

func (w entityOutput) Text(text []byte)       { w.write(escaper.Replace(string(text))) }
func (w entityOutput) Break()                 {}
func (w entityOutput) Unresolved(name string) { w.fail(chardata.UnresolvedError(name)) }

// XML returns the record that has just ended, or else why its text is not known.
func (w *Writer) XML() ([]byte, error) {
	if w.failure != nil {
		return nil, w.failure
	}
	text := w.text.AppendTo(nil, 0, w.text.Len())
	return text, cmp.Or(w.text.Err(), w.open.Err())
}

// Close releases the temporary files.
func (w *Writer) Close() error { return cmp.Or(w.text.Close(), w.open.Close()) }
