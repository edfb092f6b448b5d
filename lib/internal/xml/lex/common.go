package lex

// This is the common tier in Go, and the specification of its twin in assembly. Both read past the
// end of the text, which is followed by scan.Padding bytes that match no name and no punctuation.

import (
	"encoding/binary"
	"math/bits"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// mostCommonAttrs follows from the way in which the common tier looks for repeated attributes.
const mostCommonAttrs = 64

// common lexes up to the given mark, or one that it cannot take. It makes room for a stretch of marks
// at a time, so that the inner loop need not look at capacities.
func (l *Lexer) common(c *Chunk, marks int) {
	const (
		stretch   = 512
		mostTags  = mostMarks + stretch
		mostAttrs = scan.Block/len(` a=""`) + stretch
	)
	c.Tokens = spill.Extend(c.Tokens, marks-l.mark)
	for l.mark < marks {
		n := min(stretch, marks-l.mark)
		c.Open, c.Unsettled = spill.Grow(c.Open, n, mostTags), spill.Grow(c.Unsettled, n, mostTags)
		c.Attrs = spill.Grow(c.Attrs, stretch, mostAttrs)
		end := l.mark + n
		if hop(l, c, end); l.mark < end {
			return
		}
	}
}

// hopPortable takes marks up to the given one, or one more to finish a Leaf.
func hopPortable(l *Lexer, c *Chunk, end int) {
	text := c.Data[:len(c.Data)+scan.Padding]
	for ; l.mark < end; l.mark++ {
		at := int(l.index.Marks[l.mark])
		c.gap |= content(text, c.Lexed, at)
		c.Lexed = at
		switch {
		case text[at] == '&':
			if l.reference(c) != nil {
				return
			}
		case text[at] != '<':
			return
		case text[at+1] == '/':
			if !l.commonEndTag(c, text) {
				return
			}
		case !l.commonStartTag(c, text):
			return
		}
	}
}

// content says what the plain text from one offset to another holds.
func content(text []byte, from, to int) syntax.Content {
	if from >= to {
		return 0
	}
	for _, c := range text[from:to] {
		if c > ' ' {
			return syntax.Chars
		}
	}
	return syntax.Space
}

func (l *Lexer) commonEndTag(c *Chunk, text []byte) bool {
	if len(c.Open) == 0 {
		return l.commonOuterEndTag(c, text)
	}
	open := c.Open[len(c.Open)-1]
	name, size := c.Lexed+len("</"), int(open.nameSize)
	if size > keySize || text[name+size] != '>' {
		return false
	}
	mask, opening, closing := &l.table.masks[size], window(text, int(open.name)), window(text, name)
	for i := 0; 8*i < size; i++ {
		if (binary.LittleEndian.Uint64(opening[8*i:])^binary.LittleEndian.Uint64(closing[8*i:]))&mask[i] != 0 {
			return false
		}
	}
	c.closeElement(name+size+1, true)
	return true
}

// commonOuterEndTag takes the end tag of an element of an earlier chunk. In a deep document nearly
// all end tags are such.
func (l *Lexer) commonOuterEndTag(c *Chunk, text []byte) bool {
	name := window(text, c.Lexed+len("</"))
	size := nameSize(name)
	entry, end := l.table.find(name, size), c.Lexed+len("</>")+size
	if entry == 0 || text[end-1] != '>' {
		return false
	}
	c.unsettle()
	c.add(event.End, l.table.labels[entry], end)
	return true
}

func window(text []byte, at int) *[keySize]byte { return (*[keySize]byte)(text[at:]) }

// nameSize returns the length of what may be a name, at most keySize. It stops at "/", at "<" to
// "?", and at all up to a space; none of these may stand in a name.
func nameSize(text *[keySize]byte) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for i := 0; i < keySize; i += 8 {
		// A subtraction borrows, and so sets a top bit, first at the byte that is sought.
		w := binary.LittleEndian.Uint64(text[i:])
		if stops := ((w - '!'*ones) | (w ^ '/'*ones - ones) | (w ^ '<'*ones - 4*ones)) &^ w & tops; stops != 0 {
			return i + bits.TrailingZeros64(stops)/8
		}
	}
	return keySize
}

func (l *Lexer) commonStartTag(c *Chunk, text []byte) bool {
	name := window(text, c.Lexed+1)
	size := nameSize(name)
	entry := l.table.find(name, size)
	if entry == 0 {
		return false
	}
	end, attrs := c.Lexed+len("<>")+size, 0
	if text[end-1] != '>' {
		if end, attrs = l.commonAttributes(c, text, end-1); end == 0 {
			return false
		}
	}
	count := len(c.Tokens)
	c.Tokens = c.Tokens[:count+1]
	t := &c.Tokens[count]
	t.Kind, t.Flags, t.Gap, t.Inner, t.Label = event.Open, 0, c.gap, 0, l.table.labels[entry]
	t.Start, t.Body, t.End, t.Attrs = uint32(c.Lexed), uint32(end), uint32(end), uint32(attrs)
	if text[end-2] == '/' {
		t.Kind, t.Flags = event.Leaf, event.SelfClosed
	} else {
		c.Open = c.Open[:len(c.Open)+1]
		open := &c.Open[len(c.Open)-1]
		open.Token, open.label, open.name, open.nameSize = uint32(count), t.Label, t.Start+1, uint32(size)
	}
	c.Lexed, c.gap = end, 0
	return true
}

// commonAttributes lexes the rest of a start tag, which must hold no mark. It returns the offset just
// past the tag and the number of attributes, or 0 with nothing changed.
func (l *Lexer) commonAttributes(c *Chunk, text []byte, at int) (end, count int) {
	attrs, next := c.Attrs[len(c.Attrs):cap(c.Attrs)], int(l.index.Marks[l.mark+1])
	var seen uint64 // by entry, modulo mostCommonAttrs
	for ; ; count++ {
		name := at
		for text[name] <= ' ' {
			name++
		}
		if end = name + 1; text[name] == '/' {
			end++
		}
		if text[end-1] == '>' {
			c.Attrs = c.Attrs[:len(c.Attrs)+count]
			return end, count
		}
		size := nameSize(window(text, name))
		entry := l.table.find(window(text, name), size)
		bit, value := uint64(1)<<(entry%mostCommonAttrs), name+size+len(`="`)
		quote := text[value-1]
		if name == at || entry == 0 || seen&bit != 0 || count == len(attrs) || text[value-2] != '=' || quote != '"' && quote != '\'' {
			return 0, 0
		}
		for at = value; at < next && text[at] != quote; at++ {
		}
		if at >= next {
			return 0, 0
		}
		a := &attrs[count]
		a.Label, a.Start, a.End, a.HasEntity = l.table.labels[entry], uint32(value), uint32(at), false
		seen, at = seen|bit, at+1
	}
}
