package syntax

import (
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// Reference is what follows an ampersand.
type Reference struct {
	End  int  // just past the semicolon; len(text), with an error, if the text ended first
	Char rune // for a character reference or a predefined entity
	// Tentative says that more text could change the message of the error, though not that there is one.
	Tentative bool
	Name      []byte // for any other entity; it points into the text
}

// ReadReference reads the reference whose "&" is text[i]. The error, if any, has no place yet.
func ReadReference(text []byte, i int) (Reference, *diag.Diagnostic) {
	if i+1 < len(text) && text[i+1] == '#' {
		return readCharReference(text, i)
	}
	end := Name(text, i+1)
	name := text[i+1 : end]
	if len(name) == 0 {
		return Reference{End: end}, diag.New(diag.Malformed, "reference", `"&" does not start a reference`).
			WithHint("write &amp; for an ampersand")
	}
	if end == len(text) || text[end] != ';' {
		return Reference{End: end}, noSemicolon(text, i, end)
	}
	if c := Predefined(name); c != 0 {
		return Reference{End: end + 1, Char: c}, nil
	}
	return Reference{End: end + 1, Name: name}, nil
}

// Predefined returns the character of one of the five predefined entities, or 0.
func Predefined(name []byte) rune {
	switch string(name) {
	case "amp":
		return '&'
	case "lt":
		return '<'
	case "gt":
		return '>'
	case "quot":
		return '"'
	case "apos":
		return '\''
	}
	return 0
}

func readCharReference(text []byte, i int) (Reference, *diag.Diagnostic) {
	r, end, whole := charNumber(text, i)
	switch {
	case !whole:
		return Reference{End: end}, incompleteReference(text, i, end)
	case !IsChar(r):
		finding, tentative := forbiddenReference(text[i:end+1], r, text[end+1:])
		return Reference{End: end, Tentative: tentative}, finding
	}
	return Reference{End: end + 1, Char: r}, nil
}

// charNumber reads the digits after the "&#" at text[i], and reports whether there are some, with a ";" at
// their end.
func charNumber(text []byte, i int) (r rune, end int, whole bool) {
	first, base := i+2, rune(10)
	if first < len(text) && text[first] == 'x' {
		first, base = first+1, 16
	}
	for end = first; end < len(text) && digit(text[end]) < base; end++ {
		r = min(r*base+digit(text[end]), utf8.MaxRune+1)
	}
	return r, end, end > first && end < len(text) && text[end] == ';'
}

// SkipDigits returns the end of the decimal or hexadecimal digits that start at text[i].
func SkipDigits(text []byte, i int, hex bool) int {
	base := rune(10)
	if hex {
		base = 16
	}
	for i < len(text) && digit(text[i]) < base {
		i++
	}
	return i
}

func digit(c byte) rune {
	switch {
	case c >= '0' && c <= '9':
		return rune(c - '0')
	case c|0x20 >= 'a' && c|0x20 <= 'f':
		return rune(c|0x20-'a') + 10
	}
	return 16
}
