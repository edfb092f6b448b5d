package tapeio

import (
	"iter"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// Place is where a token stands in the original tree. Zero stands for what a token does not tell.
type Place struct {
	Depth    int64 // of a tag's element, or of the siblings that a Separator ends; the root's is 1
	Position int64 // of an opening tag among all those of the document, from 1
}

// Places yields the index and the place of each token of a Block.
func (p *Part) Places() iter.Seq2[int, Place] {
	return func(yield func(int, Place) bool) {
		now := standing{depth: p.Depth, elements: p.Elements}
		for i := range p.Batch.Tokens {
			var place Place
			kind := p.Batch.Tokens[i].Kind
			switch kind {
			case event.Open, event.Leaf:
				place = Place{now.depth + 1, now.elements + 1}
			case Close, Separator:
				place.Depth = now.depth + 1
			case event.End:
				place.Depth = now.depth
			}
			if now.pass(kind); !yield(i, place) {
				return
			}
		}
	}
}
