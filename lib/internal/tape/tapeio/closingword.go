package tapeio

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// ClosingWord is a Close or Mention token in four bytes, as it stands on a tape. The words that are
// pushed for the opening tags of a group of siblings pop off in the order of their run.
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
