// Package syntax has the stateless scanners that documents and DTDs share. Each takes UTF-8 text and an
// offset, and returns the offset at which it stopped. None looks past the end of the text, so a caller
// whose text is incomplete must check whether the scanner reached it.
package syntax

import "unicode/utf8"

// Content is a set of the kinds of things, other than elements, that an element can hold.
type Content uint8

const (
	Space  Content = 1 << iota // literal white space; it may be left unset beside Chars
	Chars                      // other characters, character references and CDATA sections
	Markup                     // comments, processing instructions and entity references

	AnyContent = Space | Chars | Markup
)

// ContentOf says what text with no comment or tag holds.
func ContentOf(text []byte) Content {
	switch {
	case len(text) == 0:
		return 0
	case SkipSpace(text, 0) == len(text):
		return Space
	}
	return Chars
}

const (
	// WhiteSpace holds the characters that IsSpace accepts.
	WhiteSpace = " \t\r\n"
	// ByteOrderMark is the mark in UTF-8.
	ByteOrderMark = "\uFEFF"
)

// IsSpace reports whether c is white space (production 3).
func IsSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\n' || c == '\t' || c == '\r') }

// SkipSpace returns the end of the white space at text[i:].
func SkipSpace[T string | []byte](text T, i int) int {
	for i < len(text) && IsSpace(text[i]) {
		i++
	}
	return i
}

// IsChar reports whether XML allows r at all (production 2).
func IsChar(r rune) bool {
	return r >= 0x20 && r <= 0xD7FF || r == '\n' || r == '\t' || r == '\r' ||
		r >= 0xE000 && r <= 0xFFFD || r >= 0x10000 && r <= utf8.MaxRune
}

// IsNameStart reports whether a name may begin with r (production 4).
func IsNameStart(r rune) bool {
	switch {
	case r < utf8.RuneSelf:
		return r|0x20 >= 'a' && r|0x20 <= 'z' || r == '_' || r == ':'
	case r < 0x2000:
		return r >= 0xC0 && r != 0xD7 && r != 0xF7 && (r < 0x300 || r >= 0x370) && r != 0x37E
	}
	return r == 0x200C || r == 0x200D || r >= 0x2070 && r <= 0x218F || r >= 0x2C00 && r <= 0x2FEF ||
		r >= 0x3001 && r <= 0xD7FF || r >= 0xF900 && r <= 0xFDCF || r >= 0xFDF0 && r <= 0xFFFD ||
		r >= 0x10000 && r <= 0xEFFFF
}

// IsNameChar reports whether a name may go on with r (production 4a).
func IsNameChar(r rune) bool {
	return IsNameStart(r) || r >= '0' && r <= '9' || r == '-' || r == '.' || r == 0xB7 ||
		r >= 0x300 && r <= 0x36F || r == 0x203F || r == 0x2040
}

var asciiNameChar = func() (table [256]bool) {
	for c := range rune(utf8.RuneSelf) {
		table[c] = IsNameChar(c)
	}
	return table
}()

// Name returns the end of the name at text[i:], or i if none starts there.
func Name(text []byte, i int) int {
	if i >= len(text) {
		return i
	}
	first := rune(text[i])
	if first >= utf8.RuneSelf {
		first, _ = utf8.DecodeRune(text[i:])
	}
	if !IsNameStart(first) {
		return i
	}
	return Nmtoken(text, i)
}

// Nmtoken returns the end of the name characters at text[i:].
func Nmtoken(text []byte, i int) int {
	for i < len(text) {
		c := text[i]
		if asciiNameChar[c] {
			i++
			continue
		}
		if c < utf8.RuneSelf {
			break
		}
		r, size := utf8.DecodeRune(text[i:])
		if size == 1 || !IsNameChar(r) {
			break
		}
		i += size
	}
	return i
}

// IsName reports whether text is exactly one name.
func IsName(text []byte) bool { return len(text) > 0 && Name(text, 0) == len(text) }
