package scan

import (
	"encoding/binary"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// shortText is the length up to which one loop beats the calls that count by vectors. The text between two
// start tags in a deep document is that short.
const shortText = 16

// Advance returns the position just past text, which starts at p. A line ends at LF, CR LF or CR,
// and text must not stop between a CR and its LF.
func Advance(p diag.Position, text []byte) diag.Position {
	if len(text) > shortText {
		return ExtentOf(text, CountLines(text)).From(p)
	}
	for i, c := range text {
		switch {
		case c == '\n' && i > 0 && text[i-1] == '\r':
		case c == '\n' || c == '\r':
			p.Line, p.Column = p.Line+1, 1
		case utf8.RuneStart(c):
			p.Column++
		}
	}
	return p
}

// Extent is how far some text moves a position, wherever it starts. The zero value moves none.
type Extent diag.Position

// ExtentOf returns the extent of a text whose line ends have been counted.
func ExtentOf(text []byte, lines int) Extent {
	if lines == 0 {
		return Extent{Column: int64(countChars(text))}
	}
	return Extent{Line: int64(lines), Column: 1 + int64(countChars(text[LineStart(text):]))}
}

// Over returns the extent of the text of e followed by text.
func (e Extent) Over(text []byte) Extent { return Extent(Advance(diag.Position(e), text)) }

// From returns the position at the end of the text of e, if that starts at p.
func (e Extent) From(p diag.Position) diag.Position {
	if e.Line == 0 {
		return diag.Position{Line: p.Line, Column: p.Column + e.Column}
	}
	return diag.Position{Line: p.Line + e.Line, Column: e.Column}
}

// LineStart returns the offset at which the last line of text starts.
func LineStart(text []byte) int {
	i := len(text)
	for ; i >= 8; i -= 8 {
		// Taking 1 from each byte borrows only if one of them is zero.
		w := binary.LittleEndian.Uint64(text[i-8:])
		if lf, cr := w^'\n'*lowBits, w^'\r'*lowBits; ((lf-lowBits)|(cr-lowBits))&^w&highBits != 0 {
			break
		}
	}
	for i > 0 && text[i-1] != '\n' && text[i-1] != '\r' {
		i--
	}
	return i
}
