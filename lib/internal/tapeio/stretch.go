package tapeio

import (
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// Stretch sums up what stands between two consecutive tags, as Close and Mention tokens tell it.
type Stretch struct {
	Content  syntax.Content
	Entities []uint32 // those not expanded, each once, in order of first use
	listed   []bool   // by label
}

// Note adds the gap of t, and t itself if it is a Ref.
func (s *Stretch) Note(t *event.Token) {
	s.Content |= t.Gap
	if t.Kind == event.Ref {
		s.noteRef(t)
	}
}

func (s *Stretch) noteRef(t *event.Token) {
	s.Content |= syntax.Markup
	if t.Flags&event.Expanded != 0 {
		return
	}
	if missing := int(t.Label) + 1 - len(s.listed); missing > 0 {
		s.listed = append(s.listed, make([]bool, missing)...)
	}
	if !s.listed[t.Label] {
		s.listed[t.Label] = true
		s.Entities = append(s.Entities, t.Label)
	}
}

// Reset starts the next stretch.
func (s *Stretch) Reset() {
	for _, label := range s.Entities {
		s.listed[label] = false
	}
	s.Content, s.Entities = 0, s.Entities[:0]
}

// Closer is a Close or Mention token in four bytes, as it stands on a tape. What is pushed for the
// opening tags of a group of siblings pops off as their run.
type Closer uint32

// PushElement pushes the Close of an element that s precedes, then the Mentions of s, and resets s.
func (s *Stretch) PushElement(stack []Closer, label uint32, right event.Flags) []Closer {
	stack = s.PushMentions(append(stack, closeWord(label, right, s.Content, s.Content)))
	s.Reset()
	return stack
}

// PushMentions pushes the Mentions of s, so that they pop off in order.
func (s *Stretch) PushMentions(stack []Closer) []Closer {
	for i := len(s.Entities) - 1; i >= 0; i-- {
		stack = append(stack, Closer(markWord(markMention, s.Entities[i])))
	}
	return stack
}

// IsClose tells a Close from a Mention.
func (c Closer) IsClose() bool { return c&closeBit != 0 }

// EndsRun reports whether c is the Close of a first child.
func (c Closer) EndsRun() bool { return c&(closeBit|closeRight) == closeBit }

// WithTrail adds to a Close the content that follows a last child.
func (c Closer) WithTrail(after syntax.Content) Closer { return c | Closer(after)<<closeInnerShift }

// Token returns c as a token at the given offset.
func (c Closer) Token(offset uint32) event.Token {
	t := event.Token{Kind: event.Mention, Label: uint32(c) >> valueShift, Start: offset, Body: offset, End: offset}
	if c.IsClose() {
		t.Kind, t.Flags, t.Inner = event.Close, c.right()|Lead(c.lead()), c.inner()
	}
	return t
}

func (c Closer) right() event.Flags    { return event.Flags(c&closeRight/closeRight) * event.Right }
func (c Closer) lead() syntax.Content  { return syntax.Content(c>>closeLeadShift) & syntax.AnyContent }
func (c Closer) inner() syntax.Content { return syntax.Content(c>>closeInnerShift) & syntax.AnyContent }
