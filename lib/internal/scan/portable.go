package scan

import (
	"bytes"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

const highBits = 0x8080808080808080

func countLines(text []byte) int {
	return bytes.Count(text, []byte("\n")) + bytes.Count(text, []byte("\r")) - bytes.Count(text, []byte("\r\n"))
}

// Clean returns the length of the longest prefix of text that is UTF-8 and holds only XML characters.
func Clean(text []byte) int {
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRune(text[i:])
		if !syntax.IsChar(r) || r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return len(text)
}
