package sortcode

import (
	"errors"

	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/tapeio"
)

// errStranger says that the closing tape was not made from the opening tape.
var errStranger = errors.New("the closing tape does not match the opening tape")

// interleaver makes the FCNS stream of one document: the k-th separator of the opening tape
// releases the closing tape up to its k-th separator.
//
// The closing tape tells only of the stretch before each element. The stretch after a last child
// has just gone by on the opening tape, so it is added here.
type interleaver struct {
	next event.Sink
	pull func() ([]record, error) // more of the closing tape, which is in order

	doc     *event.Document
	closing []record
	depth   int64
	due     bool // a Separator awaits its End
	stretch tapeio.Stretch

	in      *event.Batch
	out     event.Batch
	cursor  event.Cursor
	start   uint32 // where out begins in in.Data
	attr    int    // and in in.Attrs
	attrs   []event.Attr
	closers int // Close and Mention tokens in out
}

func (v *interleaver) begin(doc *event.Document) {
	v.doc, v.closing, v.depth, v.due = doc, nil, 0, false
	v.stretch.Reset()
}

// batch takes a batch of the opening tape.
func (v *interleaver) batch(b *event.Batch) error {
	v.in, v.start, v.attr, v.closers = b, 0, 0, 0
	v.out = event.Batch{Tokens: v.out.Tokens[:0], Spelled: b.Spelled, At: b.At, Source: b.Source}
	v.cursor.Reset(v.doc, b)
	copied := 0
	for i := range b.Tokens {
		t := &b.Tokens[i]
		v.stretch.Note(t)
		switch t.Kind {
		case event.Open:
			v.depth++
		case event.Leaf:
		case event.Separator:
			v.out.Tokens, copied = append(v.out.Tokens, b.Tokens[copied:i]...), i+1
			if v.due = v.depth > 0; v.due {
				continue
			}
			if err := v.release(i); err != nil {
				return err
			}
		case event.End:
			if v.due {
				if err := v.release(i); err != nil {
					return err
				}
			}
			v.depth, v.due = v.depth-1, false
		default:
			continue
		}
		v.stretch.Reset()
	}
	v.out.Tokens = append(v.out.Tokens, b.Tokens[copied:]...)
	return v.flush(len(b.Tokens))
}

// release puts the next group of the closing tape before token i.
func (v *interleaver) release(i int) error {
	offset, after := v.in.GapStart(i), v.stretch.Content
	for _, entity := range v.stretch.Entities {
		t, err := v.closer(i, offset)
		if err != nil {
			return err
		}
		t.Kind, t.Label = event.Mention, entity
	}
	for labels := uint32(v.doc.Names.Len()); ; {
		for len(v.closing) == 0 {
			var err error
			if v.closing, err = v.pull(); err != nil {
				return err
			}
		}
		r := &v.closing[0]
		if v.closing = v.closing[1:]; r.Depth != v.depth+1 || r.Label >= labels {
			return errStranger
		}
		if r.Kind == event.Separator {
			return nil
		}
		t, err := v.closer(i, offset)
		if err != nil {
			return err
		}
		if t.Kind, t.Label = r.Kind, r.Label; r.Kind == event.Close {
			t.Flags, t.Inner, after = r.Flags|tapeio.Lead(r.Content), r.Content|after, 0
		}
	}
}

// closer adds a token with no extent before token i, in a new batch if this one has its fill.
func (v *interleaver) closer(i int, offset uint32) (*event.Token, error) {
	if v.closers == tapeio.MaxRun {
		if err := v.flush(i); err != nil {
			return nil, err
		}
		v.out.At = v.cursor.InGap(i, offset)
	}
	v.closers++
	v.out.Tokens = append(v.out.Tokens, event.Token{})
	t := &v.out.Tokens[len(v.out.Tokens)-1]
	t.Start, t.Body, t.End = offset, offset, offset
	return t, nil
}

// flush passes on what stands before the gap of token i.
func (v *interleaver) flush(i int) error {
	end := v.in.GapStart(i)
	v.out.Data, v.out.Attrs = v.in.Data[v.start:end], v.in.Attrs
	if i < len(v.in.Tokens) || v.start > 0 || v.attr > 0 {
		v.rebase()
	}
	err := v.next.Batch(&v.out)
	v.start, v.closers, v.out.Tokens = end, 0, v.out.Tokens[:0]
	return err
}

// rebase makes a piece of the batch a batch of its own.
func (v *interleaver) rebase() {
	v.attrs = v.attrs[:0]
	for k := range v.out.Tokens {
		t := &v.out.Tokens[k]
		t.Start, t.Body, t.End = t.Start-v.start, t.Body-v.start, t.End-v.start
		for _, a := range v.in.Attrs[v.attr:][:t.Attrs] {
			a.Start, a.End = a.Start-v.start, a.End-v.start
			v.attrs = append(v.attrs, a)
		}
		v.attr += int(t.Attrs)
	}
	v.out.Attrs = v.attrs
}
