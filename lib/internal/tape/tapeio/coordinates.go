package tapeio

import (
	"iter"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// Coordinates say where a token stands in the original tree. Zero stands for what a token does not tell.
type Coordinates struct {
	Depth    int64 // of a tag's element, or of the siblings that a Separator ends; the root's is 1
	Position int64 // of an opening tag among all those of the document, from 1
}

// Coordinates yields the index and the coordinates of each token of a Block.
func (p *Part) Coordinates() iter.Seq2[int, Coordinates] {
	return func(yield func(int, Coordinates) bool) {
		now := progress{depth: p.Depth, elements: p.Elements}
		for i := range p.Batch.Tokens {
			var at Coordinates
			kind := p.Batch.Tokens[i].Kind
			switch kind {
			case event.Open, event.Leaf:
				at = Coordinates{now.depth + 1, now.elements + 1}
			case Close, Separator:
				at.Depth = now.depth + 1
			case event.End:
				at.Depth = now.depth
			}
			if now.pass(kind); !yield(i, at) {
				return
			}
		}
	}
}
