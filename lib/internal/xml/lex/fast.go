package lex

// This is the fast path in Go. It is also the specification of its twin, fast_amd64.s.
//
// Each function takes a whole construct or, if anything is unusual, leaves it to the general path. None builds
// an error. Names are checked by finding them in the nameTable, which holds only valid ones.
//
// Both twins read past the end of the text. It is followed by scan.Padding bytes that match no name and no
// punctuation.

import (
	"encoding/binary"
	"math/bits"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// maxFastAttrs bounds the attributes of a tag on the fast path, which finds repeats with one bit for each in a
// 64-bit word.
const maxFastAttrs = 64

// fastPath lexes up to the given mark, or to the first that it cannot take. It grows the lists for marksPerCall
// marks at a time, so that the inner loop need not check their capacities.
func (l *Lexer) fastPath(c *Chunk, marks int) {
	const (
		marksPerCall = 512
		maxTags      = maxMarks + marksPerCall
	)
	maxAttrs := min(cap(c.Data), scan.Block)/len(` a=""`) + marksPerCall
	c.Tokens = spill.Reserve(c.Tokens, marks-l.nextMark)
	for l.nextMark < marks {
		n := min(marksPerCall, marks-l.nextMark)
		c.Open, c.Deferred = spill.Grow(c.Open, n, maxTags), spill.Grow(c.Deferred, n, maxTags)
		c.Attrs = spill.Grow(c.Attrs, marksPerCall, maxAttrs)
		end := l.nextMark + n
		if fastLoop(l, c, end); l.nextMark < end {
			return
		}
	}
}

// fastLoopPortable takes the marks before end. The assembly may take one more, if that completes a Leaf.
func fastLoopPortable(l *Lexer, c *Chunk, end int) {
	text := c.Data[:len(c.Data)+scan.Padding]
	for ; l.nextMark < end; l.nextMark++ {
		at := int(l.index.Marks[l.nextMark])
		c.gap |= classifyText(text, c.Lexed, at)
		c.Lexed = at
		switch {
		case text[at] == '&':
			if l.reference(c) != nil {
				return
			}
		case text[at] != '<':
			return
		case text[at+1] == '/':
			if !l.fastEndTag(c, text) {
				return
			}
		case !l.fastStartTag(c, text):
			return
		}
	}
}

// classifyText says whether text[from:to], which holds no markup, is empty, white space or other characters.
func classifyText(text []byte, from, to int) syntax.Content {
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

func (l *Lexer) fastEndTag(c *Chunk, text []byte) bool {
	if len(c.Open) == 0 {
		return l.fastOuterEndTag(c, text)
	}
	open := c.Open[len(c.Open)-1]
	name, size := c.Lexed+len("</"), int(open.nameSize)
	if size > keySize || text[name+size] != '>' {
		return false
	}
	mask, opening, closing := &l.table.masks[size], keyBytes(text, int(open.name)), keyBytes(text, name)
	for i := 0; 8*i < size; i++ {
		if (binary.LittleEndian.Uint64(opening[8*i:])^binary.LittleEndian.Uint64(closing[8*i:]))&mask[i] != 0 {
			return false
		}
	}
	c.closeElement(name+size+1, true)
	return true
}

// fastOuterEndTag takes the end tag of an element that was opened in an earlier chunk. In a very deep document
// that is nearly every end tag.
func (l *Lexer) fastOuterEndTag(c *Chunk, text []byte) bool {
	name := keyBytes(text, c.Lexed+len("</"))
	size := nameSize(name)
	entry, end := l.table.find(name, size), c.Lexed+len("</>")+size
	if entry == 0 || text[end-1] != '>' {
		return false
	}
	c.deferNextToken()
	c.add(event.End, l.table.labels[entry], end)
	return true
}

// keyBytes returns the keySize bytes at an offset, which may reach into the padding.
func keyBytes(text []byte, at int) *[keySize]byte { return (*[keySize]byte)(text[at:]) }

// nameSize returns the length of what may be a name, at most keySize. It stops at "/", at "<", "=", ">" and
// "?", and at any byte up to a space; none of these may stand in a name.
func nameSize(text *[keySize]byte) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for i := 0; i < keySize; i += 8 {
		// Test eight bytes at once. A byte b is less than n if b-n borrows and so sets the top bit: 0x20 - '!'
		// is 0xFF. An XOR first moves "/" to 0, and "<" to "?" to 0 to 3; "&^ w" drops bytes that are not
		// ASCII. A borrow can spoil only later bytes, so the first bit is right.
		w := binary.LittleEndian.Uint64(text[i:])
		if stops := ((w - '!'*ones) | (w ^ '/'*ones - ones) | (w ^ '<'*ones - 4*ones)) &^ w & tops; stops != 0 {
			return i + bits.TrailingZeros64(stops)/8
		}
	}
	return keySize
}

func (l *Lexer) fastStartTag(c *Chunk, text []byte) bool {
	name := keyBytes(text, c.Lexed+1)
	size := nameSize(name)
	entry := l.table.find(name, size)
	if entry == 0 {
		return false
	}
	end, attrs := c.Lexed+len("<>")+size, 0
	if text[end-1] != '>' {
		if end, attrs = l.fastAttributes(c, text, end-1); end == 0 {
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

// fastAttributes lexes the rest of a start tag, which must hold no mark. It returns the offset just
// past the tag and the number of attributes, or 0 with nothing changed.
func (l *Lexer) fastAttributes(c *Chunk, text []byte, at int) (end, count int) {
	attrs, next := c.Attrs[len(c.Attrs):cap(c.Attrs)], int(l.index.Marks[l.nextMark+1])
	var seen uint64 // a bit for each table entry, modulo maxFastAttrs; a clash is left to the general path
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
		size := nameSize(keyBytes(text, name))
		entry := l.table.find(keyBytes(text, name), size)
		bit, value := uint64(1)<<(entry%maxFastAttrs), name+size+len(`="`)
		quote := text[value-1]
		if name == at || entry == 0 || seen&bit != 0 || count == len(attrs) ||
			text[value-2] != '=' || quote != '"' && quote != '\'' {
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
