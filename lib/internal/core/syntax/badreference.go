package syntax

// This file builds the errors for malformed references.

import (
	"bytes"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// noSemicolon returns the error for the reference text[i:end] to an entity.
func noSemicolon(text []byte, i, end int) *diag.Diagnostic {
	d := diag.New(diag.Malformed, "reference", "reference "+diag.Quote(text[i:end])+` lacks its ";"`).
		WithHint(`add the ";", or write &amp; for an ampersand`)
	if end < len(text) && text[end] == '=' {
		d.Hint = "write &amp; for an ampersand, in a URL too"
	}
	return noteConfusableSemicolon(d, text, i, end)
}

// incompleteReference returns the error for the reference text[i:end] to a character.
func incompleteReference(text []byte, i, end int) *diag.Diagnostic {
	d := diag.New(diag.Malformed, "reference", "character reference "+diag.Quote(text[i:end])+" is incomplete").
		WithHint("write it as &#233; or &#xE9;")
	if bytes.HasPrefix(text[i:], []byte("&#X")) {
		return d.WithHint(`write the "x" in lower case`)
	}
	if end < len(text) && digit(text[end]) < 16 {
		return d.WithHint(`a hexadecimal number needs an "x", as in &#xE9;`)
	}
	return noteConfusableSemicolon(d, text, i, end)
}

// noteConfusableSemicolon names a look-alike of ";" in text[i:end] or just after it, or an invisible
// character there. The full-width "；" may be part of a name.
func noteConfusableSemicolon(d *diag.Diagnostic, text []byte, i, end int) *diag.Diagnostic {
	_, size := utf8.DecodeRune(text[end:])
	for _, r := range string(text[i : end+size]) {
		if plain, misleads := diag.LookAlike(r); misleads && (plain == ";" || plain == "") {
			return d.Note("it has " + diag.Char(r) + ` where the ";" should be`).WithHint(diag.CharHint(r))
		}
	}
	return d
}

// forbiddenReference returns the error for a reference to r, which is not a character of XML 1.0. It is tentative if
// the text after the reference ends where the second half of a surrogate pair may yet follow.
func forbiddenReference(written []byte, r rune, after []byte) (d *diag.Diagnostic, tentative bool) {
	const (
		firstHigh, firstLow = 0xD800, 0xDC00
		longestHalf         = len("&#x0000DC00;")
	)
	if r < firstHigh || r >= firstLow {
		return forbiddenChar(written, r), false
	}
	after = after[:min(len(after), longestHalf)]
	if !bytes.HasPrefix(after, []byte("&#")) {
		return forbiddenChar(written, r), len(after) == 0 || string(after) == "&"
	}
	low, end, whole := charNumber(after, 0)
	if char := utf16.DecodeRune(r, low); whole && char != utf8.RuneError {
		pair := diag.Quote(string(written) + string(after[:end+1]))
		return diag.New(diag.Malformed, "character", fmt.Sprintf("%s refers to the two halves of a UTF-16 surrogate pair, which XML forbids", pair)).
			WithHint(fmt.Sprintf("write &#x%X; for the whole character, %U", char, char)), false
	}
	return forbiddenChar(written, r), end == len(after) && end < longestHalf
}

func forbiddenChar(written []byte, r rune) *diag.Diagnostic {
	d := diag.New(diag.Malformed, "character", diag.Quote(written)+" refers to a character that XML 1.0 forbids")
	switch {
	case r > utf8.MaxRune:
		return d.WithHint("correct the number: Unicode ends at &#x10FFFF;")
	case utf16.IsSurrogate(r):
		return d.Note(fmt.Sprintf("%U is one half of a UTF-16 surrogate pair", r)).
			WithHint("write one reference to the whole character, or remove this half if the other is lost")
	case r == 0 || r > ' ':
		return d.WithHint(fmt.Sprintf("remove it: no version of XML allows %U", r))
	}
	const controlPictures = 0x2400
	return d.Note(fmt.Sprintf("XML 1.1 allows a reference to the control character %U, but the document is read as XML 1.0, whatever version it declares", r)).
		WithHint(fmt.Sprintf("remove it, or write a visible stand-in such as &#x%X;", controlPictures+r))
}
