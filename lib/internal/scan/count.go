package scan

import (
	"encoding/binary"
	"math/bits"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
)

// Advance returns the position just past text, which starts at p. A line ends at LF, CR LF or CR,
// and text must not stop between a CR and its LF.
func Advance(p diag.Position, text []byte) diag.Position {
	if lines := countLines(text); lines > 0 {
		p.Line += int64(lines)
		p.Column = 1
		text = text[LineStart(text):]
	}
	p.Column += int64(CountChars(text))
	return p
}

// LineStart returns the offset at which the last line of text starts.
func LineStart(text []byte) int {
	i := len(text)
	for i > 0 && text[i-1] != '\n' && text[i-1] != '\r' {
		i--
	}
	return i
}

// CountChars counts the characters of UTF-8 text.
func CountChars(text []byte) int {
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
