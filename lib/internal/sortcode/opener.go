// Package sortcode makes and undoes the FCNS encoding as Konrad and Magniez do: in few sequential
// passes over few tapes, with no stack as deep as the document. docs/encoding.md explains each
// algorithm and where it departs from the paper.
//
// Encoding is three stages. NewOpener marks the opening tags, Sort brings them into the order of
// the closing tags, and Merge interleaves the two; NewEncoder runs all three in one process.
// NewTwoWriteDecoder and NewSortDecoder go back to XML.
package sortcode

import (
	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/tapeio"
)

// Stage is a Sink that holds temporary files. End releases them; Close is for a run that stops early.
type Stage interface {
	event.Sink
	Close() error
}

// relay passes on to the next stage the failures that stand between documents.
type relay struct{ next event.Sink }

// Abort makes a relay a tapeio.Aborter.
func (r relay) Abort(failure *diag.Diagnostic) error {
	if next, ok := r.next.(tapeio.Aborter); ok {
		return next.Abort(failure)
	}
	return nil
}

// NewOpener returns a Sink that takes tokens in document order and feeds next the opening tape:
// the same tokens, each opening tag marked left or right, and a Separator after each group of siblings.
func NewOpener(next event.Sink) event.Sink { return &opener{relay: relay{next}} }

// opener remembers one counter and one bit.
type opener struct {
	relay
	depth int64
	right event.Flags // of the next element to open; so it is set if the open element has a child
	out   event.Batch
}

func (o *opener) Begin(doc *event.Document) error {
	o.depth, o.right = 0, 0
	return o.next.Begin(doc)
}

func (o *opener) Batch(b *event.Batch) error {
	tokens, depth, right := o.out.Tokens[:0], o.depth, o.right
	for i := range b.Tokens {
		t := &b.Tokens[i]
		if t.Kind == event.End && right != 0 {
			tokens = append(tokens, separator(b.GapStart(i)))
		}
		tokens = append(tokens, *t)
		switch t.Kind {
		case event.Open:
			tokens[len(tokens)-1].Flags |= right
			depth, right = depth+1, 0
			continue
		case event.Leaf:
			tokens[len(tokens)-1].Flags |= right
		case event.End:
			depth--
		default:
			continue
		}
		if right = event.Right; depth == 0 {
			tokens = append(tokens, separator(t.End))
		}
	}
	o.out, o.depth, o.right = *b, depth, right
	o.out.Tokens = tokens
	return o.next.Batch(&o.out)
}

func (o *opener) End(failure *diag.Diagnostic) error { return o.next.End(failure) }

func separator(offset uint32) event.Token {
	return event.Token{Kind: event.Separator, Start: offset, Body: offset, End: offset}
}
