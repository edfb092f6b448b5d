package resolve

// This file compares names and identifiers loosely, to say how two that nearly match differ.

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// variations are the small ways in which two identifiers can differ, each with the function that
// removes it. They apply in this order.
var variations = [...]struct {
	name   string
	remove func(string) string
}{
	{"percent-escapes", func(s string) string { return unescape(unescape(s)) }},
	{"invisible or look-alike characters", diag.Appearance},
	{"the number of a copy", withoutCopyNumber},
	{"spaces", func(s string) string { return strings.Join(strings.Fields(s), "") }},
	{"backslashes", func(s string) string { return strings.ReplaceAll(s, `\`, "/") }},
	{"case", strings.ToLower},
	{`"http" and "https"`, func(s string) string { return strings.Replace(s, "https://", "http://", 1) }},
	{`"www."`, func(s string) string { return strings.Replace(s, "://www.", "://", 1) }},
	{`the part from "?" or "#" on`, func(s string) string { return s[:strings.IndexAny(s+"?", "?#")] }},
	{"a trailing slash", func(s string) string { return strings.TrimRight(s, "/") }},
	{`a leading "./"`, func(s string) string { return strings.TrimPrefix(s, "./") }},
	{version, withoutVersion},
	{"punctuation", strings.NewReplacer("-", "", "_", "", "+", "", ".", "", "/", "", "(", "", ")", "").Replace},
}

const version = "version"

// FuzzyKey returns a key that is the same for identifiers that differ only in small ways.
func FuzzyKey(id string) string { return without(id, -1) }

// without removes every variation from id, except the one with the index kept.
func without(id string, kept int) string {
	for i, r := range &variations {
		if i != kept {
			id = r.remove(id)
		}
	}
	return id
}

// Difference says how two identifiers with the same FuzzyKey differ.
type Difference struct {
	Words   string // such as "case and spaces"
	Version bool   // the version is among them, so the two may be different things
}

// Compare describes the Difference between a and b.
func Compare(a, b string) (d Difference) {
	var names []string
	for i, r := range &variations {
		if without(a, i) != without(b, i) {
			names = append(names, r.name)
			d.Version = d.Version || r.name == version
		}
	}
	// Often one variation is enough, although the removal of another depends on it or covers it too.
	for _, r := range &variations {
		if r.remove(a) == r.remove(b) && (len(names) == 0 || r.name != "punctuation" || !d.Version) {
			return Difference{r.name, r.name == version}
		}
	}
	if d.Words = diag.List(names, "and"); d.Words == "" {
		d.Words = "spelling"
	}
	return d
}

// withoutCopyNumber drops what a browser adds to a second download: "note (1).dtd" becomes "note.dtd".
func withoutCopyNumber(text string) string {
	before, rest, _ := strings.Cut(text, "(")
	number, after, closed := strings.Cut(rest, ")")
	if !closed || number == "" || strings.Trim(number, "0123456789") != "" {
		return text
	}
	return strings.TrimSuffix(before, " ") + after
}

// withoutVersion drops each number with the marks before it: "note-v1.2.dtd" becomes "note.dtd".
func withoutVersion(text string) string {
	var kept []byte
	for i := range len(text) {
		if !unicode.IsDigit(rune(text[i])) {
			kept = append(kept, text[i])
			continue
		}
		for _, marks := range [...]string{"vV", "-_. "} {
			if n := len(kept); n > 0 && strings.IndexByte(marks, kept[n-1]) >= 0 {
				kept = kept[:n-1]
			}
		}
	}
	return string(kept)
}

// firstConfusable returns the first character of an identifier that is invisible or looks like punctuation.
// A letter of another script counts only among Latin ones.
func firstConfusable(id string) (r rune, found bool) {
	for word := range strings.FieldsFuncSeq(unescape(id), func(r rune) bool { return strings.ContainsRune(`/\ .-_`, r) }) {
		latin := strings.ContainsFunc(word, func(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) })
		for _, r := range word {
			if _, misleads := diag.LookAlike(r); misleads && (latin || !unicode.IsLetter(r)) {
				return r, true
			}
		}
	}
	return 0, false
}
