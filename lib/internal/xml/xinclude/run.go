package xinclude

// This file gives the Sink the parts of a batch that belong to the result.

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// run is a stretch of the current batch that goes to the Sink as it is, but for its labels. Its tokens
// and attributes are in the processor's scratch, since a run is flushed before another file is read.
type run struct {
	start, end uint32 // in the batch's Data
	at         diag.Position
	gap        syntax.Content // of the text after its last token
}

// scratch is the memory that all readers use in turn.
type scratch struct {
	tokens []event.Token // of the run
	attrs  []event.Attr
	batch  event.Batch
	bound  *event.Batch // the batch that the result's Binder reads values from, or nil

	token    [1]event.Token // of a batch that is written anew
	data     []byte
	tagAttrs []event.Attr
	added    []addedAttribute
	text     []byte      // of an included file
	index    *scan.Index // of the parsers of deeply nested files
}

// extend adds Data[start:end], which lies in token i or its gap, to the run. If that ends elsewhere, a new one starts.
func (r *reader) extend(i int, start, end uint32) error {
	if start != r.run.end {
		if err := r.flush(); err != nil {
			return err
		}
	}
	if r.run.start == r.run.end {
		r.run = run{start: start, at: r.cursor.InGap(i, start)}
	}
	r.run.end = end
	r.countCopied(end - start)
	return nil
}

func (r *reader) copyGap(i int, start, end uint32, content syntax.Content) error {
	err := r.extend(i, start, end)
	r.run.gap |= content
	return err
}

// copyToken adds token i, without its gap, to the run.
func (r *reader) copyToken(i int, t *event.Token, attrs []event.Attr) (err error) {
	if err := r.extend(i, t.Start, t.End); err != nil {
		return err
	}
	s, copied := &r.scratch, *t
	copied.Gap, r.run.gap = r.run.gap, 0
	if r.parent == nil {
		s.tokens, s.attrs = append(s.tokens, copied), append(s.attrs, attrs...)
		return nil
	}
	before := len(s.attrs)
	copied.Label, err = r.label(t.Label)
	for k := 0; k < len(attrs) && err == nil; k++ {
		s.attrs = append(s.attrs, attrs[k])
		s.attrs[before+k].Label, err = r.label(attrs[k].Label)
	}
	if err != nil {
		s.attrs, r.run.end, r.run.gap = s.attrs[:before], t.Start, copied.Gap
		return err
	}
	s.tokens = append(s.tokens, copied)
	return nil
}

// flush gives the run to the Sink.
func (r *reader) flush() error {
	s, done := &r.scratch, r.run
	if s.bound = nil; done.start == done.end {
		return nil
	}
	if n := len(s.tokens); n == 0 || s.tokens[n-1].End < done.end {
		s.tokens = append(s.tokens, event.Token{Kind: event.Text, Gap: done.gap, Start: done.end, Body: done.end, End: done.end})
	}
	s.batch = *r.batch
	s.batch.Tokens, s.batch.Attrs, s.batch.Source = s.tokens, s.attrs, r.batchSource
	s.batch.Narrow(done.start, done.end, done.at)
	s.tokens, s.attrs, r.run = s.tokens[:0], s.attrs[:0], run{}
	return r.emit(&s.batch)
}

// noOffset is the Batch.Offset of text that stands in no file as it is written.
const noOffset = -1

// write gives the Sink one token as a batch of its own.
func (r *reader) write(t event.Token, attrs []event.Attr, data []byte, source *event.Source, at diag.Position) error {
	if err := r.flush(); err != nil {
		return err
	}
	s := &r.scratch
	s.token[0] = t
	s.batch = event.Batch{Tokens: s.token[:], Attrs: attrs, Data: data, Spelled: true, At: at, Source: source, Offset: noOffset}
	return r.emit(&s.batch)
}
