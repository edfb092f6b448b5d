package diag

// This file finds the confusable character in a word, such as the Cyrillic "а" in "nаme".

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// ConfusableDifference returns the first character by which word differs from other, if the two look the same.
func ConfusableDifference(word, other string) (r rune, ok bool) {
	if word == other || wordAppearance(word) != wordAppearance(other) {
		return 0, false
	}
	for _, r := range word {
		if _, isConfusable := confusableOf(r); isConfusable && strings.Count(word, string(r)) > strings.Count(other, string(r)) {
			return r, true
		}
	}
	return 0, false
}

// Appearance returns text as a reader would type it.
func Appearance(text string) string {
	if isASCII(text) {
		return text
	}
	var plain strings.Builder
	for _, r := range text {
		if c, isConfusable := confusableOf(r); isConfusable {
			plain.WriteString(c.plain)
		} else {
			plain.WriteRune(r)
		}
	}
	return plain.String()
}

// wordAppearance is Appearance without the spaces around the word, which a reader does not see.
func wordAppearance(word string) string { return strings.TrimSpace(Appearance(word)) }

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > '~' })
}

// accidentalChar returns the first character of word that seems to be there by accident: one that shows as
// nothing or as a space, or a look-alike in a word that otherwise reads as ASCII. So it finds the
// Cyrillic "а" in "nаme", but nothing in a Russian word.
func accidentalChar(word string) (r rune, ok bool) {
	readsAsASCII := isASCII(wordAppearance(word)) && strings.ContainsFunc(word, func(r rune) bool {
		return r < utf8.RuneSelf && unicode.IsLetter(r)
	})
	for _, r := range word {
		if IsBlank(r) {
			return r, true
		}
		if _, isConfusable := confusableOf(r); isConfusable && readsAsASCII {
			return r, true
		}
	}
	return 0, false
}

// IsBlank reports whether r shows as nothing or as a space, but is not white space to XML.
func IsBlank(r rune) bool {
	c, isConfusable := confusableOf(r)
	return isConfusable && strings.TrimSpace(c.plain) == ""
}

// NoteConfusable adds a note that names the confusable character, if there is one, by which word differs
// from the name or value that was meant. Meant is "" if that is not known. It returns d, whose hint it may
// have replaced.
func (d *Diagnostic) NoteConfusable(word, meant string) *Diagnostic {
	holds := func(text string, r rune) *Diagnostic { return d.Note(Quote(text) + " holds " + Char(r)) }
	if r, ok := ConfusableDifference(word, meant); ok && meant != "" {
		return holds(word, r).WithHint(CharHint(r) + ", to make it " + Quote(meant))
	}
	if r, ok := ConfusableDifference(meant, word); ok {
		return holds(meant, r).WithHint("the two only look the same: copy one over the other")
	}
	if r, ok := accidentalChar(word); ok && !strings.ContainsRune(meant, r) {
		if holds(word, r); d.Hint == "" {
			d.Hint = CharHint(r)
		}
	}
	return d
}
