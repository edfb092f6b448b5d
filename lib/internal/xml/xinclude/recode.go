package xinclude

import (
	"bytes"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// recoder is a Sink that stores a document as UTF-8 if it has an inclusion and its own encoding lacks some
// characters. References could not stand in for those in names or comments. A tape states the encoding
// first, so such a document is held back until its first inclusion or its end.
type recoder struct {
	event.Sink
	pending *event.Document // that has not been begun, or nil
	held    backlog
}

func (r *recoder) Begin(doc *event.Document) error {
	if strings.HasPrefix(doc.Encoding, "UTF-") {
		return r.Sink.Begin(doc)
	}
	r.pending = doc
	return nil
}

func (r *recoder) Batch(b *event.Batch) error {
	if r.pending != nil {
		return r.held.add(b)
	}
	return r.Sink.Batch(b)
}

func (r *recoder) End(failure *diag.Diagnostic) error {
	if r.pending != nil {
		if err := r.begin(r.Sink.Batch); err != nil {
			return err
		}
	}
	return r.Sink.End(failure)
}

// begin starts the pending document, and gives its batches to use.
func (r *recoder) begin(use func(*event.Batch) error) error {
	doc := r.pending
	r.pending = nil
	if err := r.Sink.Begin(doc); err != nil {
		return err
	}
	return r.held.drain(use)
}

// switchToUTF8 begins a pending document, with a new declaration. It returns the line on which that ends,
// and by how many columns the rest of that line has moved.
func (r *recoder) switchToUTF8() (shift diag.Position, err error) {
	if r.pending == nil {
		return shift, nil
	}
	r.pending.Encoding = "UTF-8"
	size := r.pending.DeclarationSize
	var head []byte // the first batches, each of them one Text token, as far as they hold the declaration
	var start diag.Position
	err = r.begin(func(b *event.Batch) error {
		if len(head) >= size {
			if b.Source == nil && b.At.Line == shift.Line {
				b.At.Column += shift.Column
			}
			return r.Sink.Batch(b)
		}
		if len(head) == 0 {
			start = b.At
		}
		if head = append(head, b.Data...); len(head) < size {
			return nil
		}
		text := declareUTF8(head)
		oldEnd, newEnd := scan.Advance(start, head), scan.Advance(start, text)
		shift = diag.Position{Line: oldEnd.Line, Column: newEnd.Column - oldEnd.Column}
		end := uint32(len(text))
		token := event.Token{Kind: event.Text, Gap: b.Tokens[0].Gap | syntax.Markup, Start: end, Body: end, End: end}
		return r.Sink.Batch(&event.Batch{Tokens: []event.Token{token}, Data: text, Spelled: true, At: start})
	})
	return shift, err
}

// declareUTF8 changes the encoding that the XML declaration at the start of text names.
func declareUTF8(text []byte) []byte {
	start := bytes.Index(text, []byte("encoding"))
	start += bytes.IndexAny(text[start:], `"'`) + 1
	end := start + bytes.IndexAny(text[start:], `"'`)
	return slices.Concat(text[:start], []byte("UTF-8"), text[end:])
}
