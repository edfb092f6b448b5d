package xinclude

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/xml/namespace"
)

// reader takes the tokens of one file: the including document, or one that is being included as XML.
type reader struct {
	*processor
	parent  *reader       // nil for the including document
	source  *event.Source // the inclusion that it serves, or nil
	file    resolve.File  // its Path is "" for the including document
	pointer string        // the xpointer attribute of the inclusion
	nesting int64

	// At most one of these is set. A pointer into the file that holds the include element is applied before
	// the inclusions in that file are, and any other after them (section 4.2).
	before, after *selector

	native    bool // the file is the including document, so its entities and defaults are those of the result
	first     bool // the file has not been read before, so its warnings are due, and it is no expansion
	stopEarly bool // some other reading checks what follows the selected element

	own      *event.Document
	binder   *namespace.Binder
	xi       namespace.Namespace
	bases    baseStack
	includes []include // the open include elements
	level    int64     // how many elements of the file are open
	misc     miscScanner
	fileDTD
	translation

	// These are about the file's tree after its own inclusions.
	acquiredDepth int64
	hasRoot       bool

	batch  *event.Batch
	cursor event.Cursor
	run    run
}

func (r *reader) begin(doc *event.Document) {
	r.own, r.binder, r.bases = doc, namespace.NewBinder(r.job), newBaseStack(r.job)
	r.xi = r.binder.Register(namespaceURI)
	r.binder.Begin(doc)
	r.misc.declaration = doc.DeclarationSize
	r.setDoctype(nil)
}

// release drops the temporary files, whose content no longer matters.
func (r *reader) release() {
	if r.binder != nil {
		_, _ = r.binder.Close(), r.bases.file.Close()
	}
}

// read takes the next batch of the file.
func (r *reader) read(b *event.Batch) error {
	r.batch = b
	r.cursor.Reset(r.own, b)
	r.binder.Attributes.Start(b)
	if err := r.translateSource(); err != nil {
		return err
	}
	attrs := b.Attrs
	for i := range b.Tokens {
		t := &b.Tokens[i]
		if err := r.token(i, t, attrs[:t.Attrs]); err != nil {
			// All that comes before a failure is passed on, wherever the batch began.
			if flushErr := r.flush(); flushErr != nil {
				return flushErr
			}
			return r.placed(i, err)
		}
		attrs = attrs[t.Attrs:]
	}
	return r.flush()
}

// place returns the place of token i.
func (r *reader) place(i int) diag.Place { return r.doc.Place(r.batchSource, r.cursor.Token(i)) }

// placed puts a failure that has no place yet at token i.
func (r *reader) placed(i int, err error) error {
	if _, fromSink := err.(sinkError); fromSink || err == errStop {
		return err
	}
	d := diag.From(err)
	if d.Place.File != "" {
		return d
	}
	return d.At(r.place(i))
}

func (r *reader) token(i int, t *event.Token, attrs []event.Attr) error {
	start := r.batch.GapStart(i)
	if err := r.countRead(int64(t.End - start)); err != nil {
		return err
	}
	if start < t.Start {
		if err := r.gap(i, t, start); err != nil {
			return err
		}
	}
	switch t.Kind {
	case event.Open, event.Leaf:
		return r.startTag(i, t, attrs)
	case event.End:
		return r.endTag(i, t)
	case event.Ref:
		return r.reference(i, t)
	case event.Doctype:
		return r.doctype(i, t)
	}
	return nil
}

func (r *reader) gap(i int, t *event.Token, start uint32) error {
	if r.level == 0 && r.parent != nil {
		return r.copyMisc(i, start, t.Start)
	}
	if !r.inContent() {
		return nil
	}
	if kept, err := r.admitText(t.Gap); !kept {
		return err
	}
	return r.copyGap(i, start, t.Start, t.Gap)
}

// inContent reports whether the current place is one whose content the file contributes: it is neither in the
// ignored part of an include element, nor outside what a pointer into the same file selects.
func (r *reader) inContent() bool {
	n := len(r.includes)
	return (n == 0 || r.includes[n-1].inFallback) && (r.before == nil || r.before.inside())
}

func (r *reader) startTag(i int, t *event.Token, attrs []event.Attr) error {
	if err := r.enter(t, attrs); err != nil {
		return err
	}
	var kept bool
	var err error
	if r.before == nil || r.before.start(r, t, attrs) {
		kept, err = r.element(i, t, attrs)
	}
	if kept && err == nil {
		err = r.copyStartTag(i, t, attrs)
	}
	if err != nil || t.Kind == event.Open {
		return err
	}
	if text := r.batch.InnerText(t, r.own.Names); !kept && len(text) > 0 && r.inContent() {
		// This is the text of a fallback, or of an element that a pointer passes over.
		if err := r.writeText(text, t.Inner, r.batchSource, r.cursor.InLeaf(i, t.Body)); err != nil {
			return err
		}
	}
	return r.endTag(i, t)
}

// enter applies what a start tag declares.
func (r *reader) enter(t *event.Token, attrs []event.Attr) error {
	r.level++
	if failure := r.binder.Push(t.Label, attrs); failure != nil {
		return failure
	}
	if len(attrs) == 0 && r.rules == nil {
		return nil
	}
	if err := r.checkValues(attrs); err != nil {
		return err
	}
	base, found, err := r.xmlBase(t, attrs)
	if found {
		return r.bases.push(r.level, base)
	}
	return err
}

// endTag takes an End, or the end of a Leaf, which has been copied whole if at all.
func (r *reader) endTag(i int, t *event.Token) (err error) {
	if r.before == nil || r.before.end() {
		err = r.endElement(i, t)
	}
	if err == nil {
		err = r.bases.pop(r.level)
	}
	if failure := r.binder.Pop(); err == nil && failure != nil {
		return failure
	}
	if r.level--; err == nil && r.stopEarly && (r.before.finished() || r.after.finished()) {
		return errStop
	}
	return err
}

// writeText gives the Sink character data as a batch of its own, if it belongs to the result.
func (r *reader) writeText(text []byte, content syntax.Content, source *event.Source, at diag.Position) error {
	if kept, err := r.admitText(content); !kept {
		return err
	}
	end := uint32(len(text))
	return r.write(event.Token{Kind: event.Text, Gap: content, Start: end, Body: end, End: end}, nil, text, source, at)
}
