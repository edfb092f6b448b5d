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

// labelRange has the first of some consecutive labels, above the number of those that follow it.
type labelRange uint32

const mostFollowing = 1<<valueShift - 1

func (r labelRange) first() uint32 { return uint32(r) >> valueShift }
func (r labelRange) last() uint32  { return r.first() + uint32(r)&mostFollowing }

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
	word, bit := int(t.Label/64), uint64(1)<<(t.Label%64)
	if missing := word + 1 - len(s.listed); missing > 0 {
		s.listed = append(s.listed, make([]uint64, missing)...)
	}
	if s.listed[word]&bit != 0 {
		return
	}
	s.listed[word] |= bit
	s.count++
	if n := len(s.entities) - 1; n >= 0 && s.entities[n].last()+1 == t.Label && s.entities[n]&mostFollowing < mostFollowing {
		s.entities[n]++
	} else {
		s.entities = append(s.entities, labelRange(t.Label<<valueShift))
	}
}

// Reset starts the next stretch.
func (s *BetweenTags) Reset() {
	for _, r := range s.entities {
		clear(s.listed[r.first()/64 : r.last()/64+1])
	}
	s.Content, s.entities, s.count = 0, s.entities[:0], 0
}

// ClosingWord is a Close or Mention token in four bytes, as it stands on a tape. What is pushed for the
// opening tags of a group of siblings pops off as their run.
type ClosingWord uint32

// PushElement pushes the Close of an element that s precedes, then the Mentions of s, and resets s.
func (s *BetweenTags) PushElement(stack []ClosingWord, label uint32, right event.Flags) []ClosingWord {
	stack = s.PushMentions(append(stack, closeWord(label, right, s.Content, s.Content)))
	s.Reset()
	return stack
}

// PushMentions pushes the Mentions of s, so that they pop off in order.
func (s *BetweenTags) PushMentions(stack []ClosingWord) []ClosingWord {
	if s.count == 0 {
		return stack
	}
	if s.count > max(MaxBlock, cap(stack)-len(stack)) { // in one step, and with room for the rest of a block
		stack = append(make([]ClosingWord, 0, len(stack)+s.count+MaxBlock), stack...)
	}
	for entity := range s.Backward() {
		stack = append(stack, ClosingWord(markWord(markMention, entity)))
	}
	return stack
}

// IsClose tells a Close from a Mention.
func (c ClosingWord) IsClose() bool { return c&closeBit != 0 }

// EndsRun reports whether c is the Close of a first child.
func (c ClosingWord) EndsRun() bool { return c&(closeBit|closeRight) == closeBit }

// WithTextAfter adds to a Close the content that follows a last child.
func (c ClosingWord) WithTextAfter(after syntax.Content) ClosingWord {
	return c | ClosingWord(after)<<closeInnerShift
}

// Token returns c as a token at the given offset.
func (c ClosingWord) Token(offset uint32) event.Token {
	t := event.Token{Kind: Mention, Label: uint32(c) >> valueShift, Start: offset, Body: offset, End: offset}
	if c.IsClose() {
		t.Kind, t.Flags, t.Inner = Close, c.right()|Lead(c.lead()), c.inner()
	}
	return t
}

func (c ClosingWord) right() event.Flags { return event.Flags(c&closeRight/closeRight) * event.Right }
func (c ClosingWord) lead() syntax.Content {
	return syntax.Content(c>>closeLeadShift) & syntax.AnyContent
}
func (c ClosingWord) inner() syntax.Content {
	return syntax.Content(c>>closeInnerShift) & syntax.AnyContent
}
