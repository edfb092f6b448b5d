package scan

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// Each class has a byte of its own in an entry of classes. Shifting the entries of eight bytes by
// 0 to 7 and joining them gives eight bits of every bitmap at once: for `<a b="c"` the byte at
// quoteLane is 0b10100000.
const (
	solidLane = 8 * iota
	stopLane
	quoteLane
	markLane
	oddLane // not ASCII, or forbidden
)

var classes = func() (table [256]uint64) {
	for c := range table {
		switch {
		case syntax.IsSpace(byte(c)):
			table[c] = 1 << stopLane
			continue
		case c == '>' || c == '/' || c == '=':
			table[c] = 1 << stopLane
		case c == '"' || c == '\'':
			table[c] = 1 << quoteLane
		case c == '<' || c == '&' || c == ']':
			table[c] = 1 << markLane
		case c < ' ' || c >= utf8.RuneSelf:
			table[c] = 1 << oddLane
		}
		table[c] |= 1 << solidLane
	}
	return table
}()

// classifyPortable takes a multiple of 64 bytes that does not end in "]".
func classifyPortable(x *Index, text []byte) (count int, plain bool) {
	var seen uint64
	for start := 0; start < len(text); start += 64 {
		vector := (*[64]byte)(text[start:])
		solid, stops, quotes := (*[8]byte)(x.Solid[start/8:]), (*[8]byte)(x.Stops[start/8:]), (*[8]byte)(x.Quotes[start/8:])
		var marks uint64
		for i := range 8 {
			b := (*[8]byte)(vector[8*i:])
			lanes := classes[b[0]] + classes[b[1]]<<1 + (classes[b[2]]+classes[b[3]]<<1)<<2 +
				(classes[b[4]]+classes[b[5]]<<1+(classes[b[6]]+classes[b[7]]<<1)<<2)<<4
			solid[i], stops[i], quotes[i] = byte(lanes>>solidLane), byte(lanes>>stopLane), byte(lanes>>quoteLane)
			marks = marks>>8 | lanes>>markLane<<56
			seen |= lanes
		}
		for ; marks != 0; marks &= marks - 1 {
			if at := start + bits.TrailingZeros64(marks); text[at] != ']' || text[at+1] == ']' {
				x.Marks[count] = uint32(at)
				count++
			}
		}
	}
	return count, seen>>oddLane == 0
}

func cleanPortable(text []byte) int {
	for i := 0; i < len(text); {
		if len(text)-i >= 8 {
			// Taking 0x20 from each byte sets the top bit of the first that is below it.
			w := binary.LittleEndian.Uint64(text[i:])
			printable := bits.TrailingZeros64((w|(w-' '*lowBits))&highBits) / 8
			if i += printable; printable == 8 {
				continue
			}
		}
		r, size := utf8.DecodeRune(text[i:])
		if !syntax.IsChar(r) || r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return len(text)
}

func asciiPortable(text []byte) int {
	i := 0
	for ; len(text)-i >= 16; i += 16 {
		if (binary.LittleEndian.Uint64(text[i:])|binary.LittleEndian.Uint64(text[i+8:]))&highBits != 0 {
			break
		}
	}
	for i < len(text) && text[i] < utf8.RuneSelf {
		i++
	}
	return i
}

func countLinesPortable(text []byte) int {
	lines := bytes.Count(text, []byte("\n"))
	for {
		i := bytes.IndexByte(text, '\r')
		if i < 0 {
			return lines
		}
		if text = text[i+1:]; len(text) == 0 || text[0] != '\n' {
			lines++
		}
	}
}
