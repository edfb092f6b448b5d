package tapeio

import (
	"iter"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// BetweenTags sums up what stands between two consecutive tags, as Close and Mention tokens tell it.
type BetweenTags struct {
	Content syntax.Content
	// The entities that are not expanded, each once, in order of first use. New names get
	// consecutive labels, so they are kept as ranges.
	entities []labelRange
	count    int
	listed   []uint64 // a bit for each label
}

// labelRange stands for consecutive labels. Its upper 24 bits are the first, and its lower 8 count the others.
type labelRange uint32

const maxFollowing = 1<<valueShift - 1

func (r labelRange) first() uint32 { return uint32(r) >> valueShift }
func (r labelRange) last() uint32  { return r.first() + uint32(r)&maxFollowing }

// Count returns the number of entities that s mentions.
func (s *BetweenTags) Count() int { return s.count }

// Entities yields the labels of the entities that s mentions, in order of first use.
func (s *BetweenTags) Entities() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for _, r := range s.entities {
			for label := r.first(); label <= r.last(); label++ {
				if !yield(label) {
					return
				}
			}
		}
	}
}

// Backward is Entities in reverse.
func (s *BetweenTags) Backward() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for _, r := range slices.Backward(s.entities) {
			for after := r.last() + 1; after > r.first(); after-- {
				if !yield(after - 1) {
					return
				}
			}
		}
	}
}

// Note adds the gap of t, and t itself if it is a Ref.
func (s *BetweenTags) Note(t *event.Token) {
	s.Content |= t.Gap
	if t.Kind == event.Ref {
		s.noteRef(t)
	}
}

func (s *BetweenTags) noteRef(t *event.Token) {
	s.Content |= syntax.Markup
	if t.Flags&event.Expanded != 0 {
		return
	}
	word, bit := t.Label/64, uint64(1)<<(t.Label%64)
	s.listed = event.Extend(s.listed, word)
	if s.listed[word]&bit != 0 {
		return
	}
	s.listed[word] |= bit
	s.count++
	if n := len(s.entities) - 1; n >= 0 && s.entities[n].last()+1 == t.Label && s.entities[n]&maxFollowing < maxFollowing {
		s.entities[n]++
	} else {
		s.entities = append(s.entities, labelRange(t.Label<<valueShift))
	}
}

// Reset empties s, as a tag does.
func (s *BetweenTags) Reset() {
	for _, r := range s.entities {
		clear(s.listed[r.first()/64 : r.last()/64+1])
	}
	s.Content, s.entities, s.count = 0, s.entities[:0], 0
}
