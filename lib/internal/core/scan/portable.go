package scan

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// Each class has a byte of its own in an entry of classes. Shifting the entries of eight bytes by
// 0 to 7 and joining them gives eight bits of both classes at once: for `a<b&c;é`, 0b11000000 in the
// odd byte and 0b00001010 in the mark byte.
const (
	markClass = 1
	oddClass  = 1 << 8 // not ASCII, or forbidden
)

var classes = func() (table [256]uint16) {
	for c := range table {
		switch {
		case c == '<' || c == '&' || c == ']':
			table[c] = markClass
		case c >= utf8.RuneSelf || !syntax.IsChar(rune(c)):
			table[c] = oddClass
		}
	}
	return table
}()

// classifyPortable takes a multiple of 64 bytes that does not end in "]".
func classifyPortable(x *Index, text []byte) (sound bool) {
	count, checked := 0, 0
	sound = true
	for start := 0; start < len(text); start += 64 {
		vector := (*[64]byte)(text[start:])
		var marks, odd uint64
		for i := range 8 {
			b := (*[8]byte)(vector[8*i:])
			both := classes[b[0]] + classes[b[1]]<<1 + (classes[b[2]]+classes[b[3]]<<1)<<2 +
				(classes[b[4]]+classes[b[5]]<<1+(classes[b[6]]+classes[b[7]]<<1)<<2)<<4
			marks, odd = marks>>8|uint64(both)<<56, odd>>8|uint64(both>>8)<<56
		}
		for ; marks != 0; marks &= marks - 1 {
			if at := start + bits.TrailingZeros64(marks); text[at] != ']' || text[at+1] == ']' {
				x.Marks[count] = uint32(at)
				count++
			}
		}
		for ; odd != 0; odd &= odd - 1 {
			if at := start + bits.TrailingZeros64(odd); at >= checked {
				size := charSize(text[at:])
				checked, sound = at+size, sound && size > 0
			}
		}
	}
	x.Count, x.Lines = count, countLinesPortable(text)
	return sound
}

// charSize returns the length of the character that text starts with, or 0 if it is not legal in XML.
func charSize(text []byte) int {
	r, size := utf8.DecodeRune(text)
	if !syntax.IsChar(r) || r == utf8.RuneError && size == 1 {
		return 0
	}
	return size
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
		size := charSize(text[i:])
		if size == 0 {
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

func countCharsPortable(text []byte) int {
	n := len(text)
	for ; len(text) >= 8; text = text[8:] {
		w := binary.LittleEndian.Uint64(text)
		if w&highBits != 0 {
			n -= bits.OnesCount64(w &^ (w << 1) & highBits) // bytes of the form 10xxxxxx
		}
	}
	for _, c := range text {
		if c&0xC0 == 0x80 {
			n--
		}
	}
	return n
}
