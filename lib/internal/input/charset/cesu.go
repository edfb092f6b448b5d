package charset

// This file recognises CESU-8, which Java and some databases write for UTF-8. It differs in that a
// character above U+FFFF is its two UTF-16 surrogates, of three bytes each:
//
//	U+1F600 = D83D DE00 = ED A0 BD  ED B8 80

import (
	"fmt"
	"unicode/utf16"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

const surrogatePairSize = 6

// startsSurrogatePair reports whether text, as far as it goes, is a surrogate pair.
func startsSurrogatePair(text []byte) bool {
	const least, most = "\xED\xA0\x80\xED\xB0\x80", "\xED\xAF\xBF\xED\xBF\xBF"
	for i, c := range text[:min(len(text), surrogatePairSize)] {
		if c < least[i] || c > most[i] {
			return false
		}
	}
	return true
}

// PartOfSurrogatePair returns the length of the incomplete surrogate pair with which text ends, or 0.
// Explain recognises a pair only if it is given the whole of it, so text must not be cut there.
func PartOfSurrogatePair(text []byte) int {
	for n := min(len(text), surrogatePairSize-1); n > 0; n-- {
		if startsSurrogatePair(text[len(text)-n:]) {
			return n
		}
	}
	return 0
}

// surrogatePair returns the error for the pair with which bad starts.
func surrogatePair(bad []byte) *diag.Diagnostic {
	half := func(b []byte) rune { return 0xD000 | rune(b[1]&0x3F)<<6 | rune(b[2]&0x3F) }
	char := utf16.DecodeRune(half(bad), half(bad[3:]))
	return diag.New(diag.Malformed, "encoding-byte", fmt.Sprintf("bytes % X are not valid UTF-8: they are a UTF-16 surrogate pair", bad[:surrogatePairSize])).
		Note(fmt.Sprintf("this is how CESU-8 and Java's modified UTF-8 write %U", char)).
		WithHint(fmt.Sprintf("write &#x%X;, or make the program that wrote the file use standard UTF-8", char))
}
