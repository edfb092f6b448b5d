// Package stackcode makes and undoes the FCNS encoding with one spilling stack each way.
package stackcode

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// NewEncoder returns a Sink that takes tokens in document order and feeds next their FCNS encoding.
func NewEncoder(j *job.Job, next event.Sink) event.Sink {
	if w, ok := next.(*tapeio.Writer); ok {
		return tapeio.NewEncoder(w)
	}
	return &encoder{Sink: next, pending: tapeio.NewPending(j)}
}

// encoder copies each batch with the runs put in. End tokens keep their labels.
type encoder struct {
	event.Sink
	pending *tapeio.Pending
	doc     *event.Document
	depth   int64
	right   event.Flags // of the next element to open

	in      *event.Batch
	cursor  event.Cursor
	out     event.Batch
	start   uint32 // where out begins in in.Data
	attr    int    // and in in.Attrs
	closers int    // Close and Mention tokens in out
}

func (e *encoder) Begin(doc *event.Document) error {
	e.doc, e.depth, e.right = doc, 0, 0
	return e.Sink.Begin(doc)
}

func (e *encoder) Batch(b *event.Batch) error {
	e.in, e.start, e.attr = b, 0, 0
	e.cursor.Reset(e.doc, b)
	e.out.Spelled, e.out.At, e.out.Source = b.Spelled, b.At, b.Source
	for i := range b.Tokens {
		if err := e.encode(i); err != nil {
			return err
		}
	}
	if err := e.flush(len(b.Tokens)); err != nil {
		return err
	}
	return e.pending.Shed()
}

func (e *encoder) encode(i int) error {
	t := e.in.Tokens[i]
	e.pending.Note(&t, e.depth, e.right)
	switch t.Kind {
	case event.Open:
		t.Flags |= e.right
		e.depth, e.right = e.depth+1, 0
	case event.Leaf:
		t.Flags |= e.right
		e.right = event.Right
	case event.End:
		if e.right != 0 {
			if err := e.release(i); err != nil {
				return err
			}
		}
		e.depth, e.right = e.depth-1, event.Right
	}
	t.Start, t.Body, t.End = t.Start-e.start, t.Body-e.start, t.End-e.start
	e.out.Tokens = append(e.out.Tokens, t)
	if e.depth == 0 && (t.Kind == event.End || t.Kind == event.Leaf) {
		return e.release(i + 1)
	}
	return nil
}

// release puts a run before token i.
func (e *encoder) release(i int) error {
	offset := e.in.GapStart(i)
	for e.pending.Release(); ; {
		c, err := e.pending.Pop()
		if err == nil && e.closers == tapeio.MaxRun {
			err = e.flush(i)
			e.out.At = e.cursor.InGap(i, offset)
		}
		if err != nil {
			return err
		}
		e.out.Tokens = append(e.out.Tokens, c.Token(offset-e.start))
		e.closers++
		if c.EndsRun() {
			return nil
		}
	}
}

// flush passes on what stands before the gap of token i.
func (e *encoder) flush(i int) error {
	end := e.in.GapStart(i)
	attrs := 0
	for k := range e.out.Tokens {
		attrs += int(e.out.Tokens[k].Attrs)
	}
	e.out.Data = e.in.Data[e.start:end]
	e.out.Attrs = slices.Grow(e.out.Attrs[:0], attrs)
	for _, a := range e.in.Attrs[e.attr:][:attrs] {
		a.Start, a.End = a.Start-e.start, a.End-e.start
		e.out.Attrs = append(e.out.Attrs, a)
	}
	err := e.Sink.Batch(&e.out)
	e.start, e.attr, e.closers, e.out.Tokens = end, e.attr+attrs, 0, e.out.Tokens[:0]
	return err
}

func (e *encoder) End(failure *diag.Diagnostic) error {
	if err := e.pending.Close(); err != nil {
		return err
	}
	return e.Sink.End(failure)
}

func (e *encoder) Close() error { return cmp.Or(e.pending.Close(), e.Sink.Close()) }
