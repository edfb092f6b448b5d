package sortcode

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// NewOpener returns a Sink that takes tokens in document order and feeds next the opening tape:
// the same tokens, each opening tag marked left or right, and a Separator after each group of siblings.
func NewOpener(next event.Sink) event.Sink { return &opener{Sink: next, tokens: new([]event.Token)} }

// opener needs no stack: its state is one counter and one bit.
type opener struct {
	event.Sink
	depth  int64
	right  event.Flags // of the next element to open; so it is set if the open element has a child
	out    event.Batch
	tokens *[]event.Token // the memory of out.Tokens, which a later stage may share
}

func (o *opener) Begin(doc *event.Document) error {
	o.depth, o.right = 0, 0
	return o.Sink.Begin(doc)
}

func (o *opener) Batch(b *event.Batch) error {
	tokens, depth, right := slices.Grow((*o.tokens)[:0], len(b.Tokens)), o.depth, o.right
	for i := range b.Tokens {
		t := &b.Tokens[i]
		switch t.Kind {
		case event.Open:
			tokens = append(tokens, *t)
			tokens[len(tokens)-1].Flags = t.Flags | right
			depth, right = depth+1, 0
			continue
		case event.Leaf:
			tokens = append(tokens, *t)
			tokens[len(tokens)-1].Flags = t.Flags | right
		case event.End:
			if right != 0 {
				tokens = appendMark(tokens, tapeio.Separator, b.GapStart(i))
			}
			tokens = append(tokens, *t)
			depth--
		default:
			tokens = append(tokens, *t)
			continue
		}
		if right = event.Right; depth == 0 {
			tokens = appendMark(tokens, tapeio.Separator, t.End)
		}
	}
	o.out, o.depth, o.right = *b, depth, right
	o.out.Tokens, *o.tokens = tokens, tokens
	return o.Sink.Batch(&o.out)
}

// appendMark appends a token that has no text. Filling it in place is faster than copying it there.
func appendMark(tokens []event.Token, kind event.Kind, offset uint32) []event.Token {
	tokens = append(tokens, event.Token{})
	t := &tokens[len(tokens)-1]
	t.Kind, t.Start, t.Body, t.End = kind, offset, offset, offset
	return tokens
}
