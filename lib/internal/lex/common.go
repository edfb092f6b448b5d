package lex

// This file is the inner loop of the product. It reads the text with no bounds checks, which is
// safe because every offset is a mark, a bit of the index, or less than 2*keySize past one, and the
// text is followed by scan.Padding bytes that match no name and no punctuation of a tag.

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/fcnstools/fcnstools/lib/internal/event"
)

// mostCommonAttrs follows from the way in which the common tier looks for repeated attributes.
const mostCommonAttrs = 64

// padded is the start of a chunk's text.
type padded struct{ start unsafe.Pointer }

func (p padded) byte(at uint) byte { return *(*byte)(unsafe.Add(p.start, at)) }

func (p padded) word(at uint) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(p.start, at))[:])
}

func (p padded) pair(at uint) uint16 {
	return binary.LittleEndian.Uint16((*[2]byte)(unsafe.Add(p.start, at))[:])
}

const (
	endTagStart = '<' | '/'<<8
	selfClosing = '/' | '>'<<8
)

// nameSize returns the length of what may be a name, or keySize if it is too long for a key.
func (l *Lexer) nameSize(at uint) uint {
	return uint(bits.TrailingZeros64(l.index.Stops.Window(at) | 1<<keySize))
}

// differs compares the first halves of a key and of the text at an offset, under a mask.
func (p padded) differs(at uint, mask *key, first, second uint64) bool {
	return (p.word(at)^first)&mask[0]|(p.word(at+8)^second)&mask[1] != 0
}

// tailDiffers does the same for the second halves, which most names do not reach.
func (p padded) tailDiffers(at uint, mask *key, third, fourth uint64) bool {
	return (p.word(at+16)^third)&mask[2]|(p.word(at+24)^fourth)&mask[3] != 0
}

// find returns the entry for the first half of a key, or 0.
func (t *nameTable) find(first, second uint64) uint {
	for slot, tries := slotOf(first, second), 2; tries > 0; slot, tries = slot^1, tries-1 {
		if entry := uint(t.slots[slot%slots]) % mostHashed; (t.keys[entry][0]^first)|(t.keys[entry][1]^second) == 0 {
			return entry
		}
	}
	return 0
}

// common lexes tags until it meets a mark that it cannot take, or a slice that is full.
func (l *Lexer) common(c *Chunk) {
	text := padded{unsafe.Pointer(unsafe.SliceData(c.Data))}
	mark, lexed := l.mark, uint(c.Lexed)
	for len(c.Tokens) < cap(c.Tokens) {
		at := uint(l.index.Marks[mark])
		count := len(c.Tokens)
		t := &c.Tokens[:count+1][count]
		t.Gap, t.Start = c.gap|l.content(lexed, at), uint32(at)

		if text.pair(at) == endTagStart {
			depth := len(c.Open) - 1
			if depth < 0 {
				break
			}
			open := c.Open[depth]
			size := uint(open.nameSize)
			if size >= keySize || int(open.Token) == count-1 {
				break
			}
			opener, mask := &c.Tokens[open.Token], &l.table.masks[size]
			name := uint(opener.Start) + 1
			if text.differs(at+2, mask, text.word(name), text.word(name+8)) || text.byte(at+2+size) != '>' ||
				size > keySize/2 && text.tailDiffers(at+2, mask, text.word(name+16), text.word(name+24)) {
				break
			}
			lexed = at + size + 3
			t.Kind, t.Flags, t.Inner, t.Label = event.End, 0, 0, opener.Label
			t.Body, t.End, t.Attrs = uint32(lexed), uint32(lexed), 0
			c.Open, c.Tokens, c.gap = c.Open[:depth], c.Tokens[:count+1], 0
			c.others++
			mark++
			continue
		}

		size := l.nameSize(at + 1)
		if text.byte(at) != '<' || size >= keySize {
			break
		}
		mask := &l.table.masks[size]
		first, second := text.word(at+1)&mask[0], text.word(at+9)&mask[1]
		entry := l.table.find(first, second)
		k := &l.table.keys[entry]
		if entry == 0 || size >= keySize/2 && (text.word(at+17)&mask[2] != k[2] || text.word(at+25)&mask[3] != k[3]) {
			break
		}
		if len(c.Open) == cap(c.Open) {
			break
		}
		t.Label, t.Attrs = l.table.labels[entry], 0
		next := uint(l.index.Marks[mark+1])
		body := at + size + 2
		if text.byte(body-1) != '>' {
			if body = l.commonAttributes(c, text, t, body-1, next); body == 0 {
				break
			}
			if text.byte(body-2) == '/' {
				t.Kind, t.Flags, t.Inner, t.Body, t.End = event.Leaf, event.SelfClosed, 0, uint32(body), uint32(body)
				c.Tokens, c.gap = c.Tokens[:count+1], 0
				mark, lexed = mark+1, body
				continue
			}
		}
		t.Body = uint32(body)
		c.Tokens, c.gap = c.Tokens[:count+1], 0
		if text.pair(next) == endTagStart && !text.differs(next+2, mask, k[0], k[1]) && text.byte(next+2+size) == '>' &&
			(size <= keySize/2 || !text.tailDiffers(next+2, mask, k[2], k[3])) {
			mark, lexed = mark+2, next+size+3
			t.Kind, t.Flags, t.Inner, t.End = event.Leaf, 0, l.content(body, next), uint32(lexed)
			continue
		}
		t.Kind, t.Flags, t.Inner, t.End = event.Open, 0, 0, uint32(body)
		depth := len(c.Open)
		c.Open = c.Open[:depth+1]
		c.Open[depth] = Opened{uint32(count), uint32(size)}
		mark, lexed = mark+1, body
	}
	l.mark, c.Lexed = mark, int(lexed)
}

// commonAttributes lexes the rest of a start tag, which must hold no mark and so end before next.
// It returns the offset just past the tag, or 0 with nothing changed.
func (l *Lexer) commonAttributes(c *Chunk, text padded, t *event.Token, at, next uint) uint {
	attrs := c.Attrs[len(c.Attrs):cap(c.Attrs)]
	var seen uint64 // by entry, modulo mostCommonAttrs
	for count := 0; ; count++ {
		name := at
		if text.byte(at) != '>' {
			name = l.index.Solid.Next(at)
		}
		if text.byte(name) == '>' || text.pair(name) == selfClosing {
			t.Attrs, c.Attrs = uint32(count), c.Attrs[:len(c.Attrs)+count]
			if text.byte(name) == '/' {
				return name + 2
			}
			return name + 1
		}
		size := l.nameSize(name)
		if name == at || size >= keySize || count >= len(attrs) {
			return 0
		}
		mask := &l.table.masks[size]
		entry := l.table.find(text.word(name)&mask[0], text.word(name+8)&mask[1])
		k, bit := &l.table.keys[entry], uint64(1)<<(entry%mostCommonAttrs)
		if entry == 0 || seen&bit != 0 || size >= keySize/2 && (text.word(name+16)&mask[2] != k[2] || text.word(name+24)&mask[3] != k[3]) {
			return 0
		}
		seen |= bit
		value := name + size + 2
		quote := text.byte(value - 1)
		if text.byte(value-2) != '=' || quote != '"' && quote != '\'' {
			return 0
		}
		end := l.index.Quotes.Next(value)
		for end < next && text.byte(end) != quote {
			end = l.index.Quotes.Next(end + 1)
		}
		if end >= next {
			return 0
		}
		attrs[count] = event.Attr{Label: l.table.labels[entry], Start: uint32(value), End: uint32(end)}
		at = end + 1
	}
}
