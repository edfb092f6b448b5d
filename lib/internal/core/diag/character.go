package diag

// This file names the characters that cannot be seen, or are easily mistaken for others.

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// confusable is a character that is invisible or looks like another, and so is often there by accident.
type confusable struct {
	char  rune
	name  string
	plain string // what it looks like; empty if it shows as nothing
}

var confusables = [...]confusable{
	{0x0085, "next-line control", " "},
	{0x00A0, "no-break space", " "},
	{0x00AB, "typographic quotation mark", `"`},
	{0x00AD, "soft hyphen", ""},
	{0x00B4, "acute accent", "'"},
	{0x00BB, "typographic quotation mark", `"`},
	{0x00D7, "multiplication sign", "x"},
	{0x0131, "dotless i", "i"},
	{0x02BC, "typographic apostrophe", "'"},
	{0x034F, "combining grapheme joiner", ""},
	{0x037E, "Greek question mark", ";"},
	{0x061C, "Arabic letter mark", ""},
	{0x1680, "Ogham space", " "},
	{0x180E, "Mongolian vowel separator", ""},
	{0x2000, "en quad", " "},
	{0x2001, "em quad", " "},
	{0x2002, "en space", " "},
	{0x2003, "em space", " "},
	{0x2004, "three-per-em space", " "},
	{0x2005, "four-per-em space", " "},
	{0x2006, "six-per-em space", " "},
	{0x2007, "figure space", " "},
	{0x2008, "punctuation space", " "},
	{0x2009, "thin space", " "},
	{0x200A, "hair space", " "},
	{0x200B, "zero-width space", ""},
	{0x200C, "zero-width non-joiner", ""},
	{0x200D, "zero-width joiner", ""},
	{0x200E, "left-to-right mark", ""},
	{0x200F, "right-to-left mark", ""},
	{0x2010, "typographic hyphen", "-"},
	{0x2011, "no-break hyphen", "-"},
	{0x2012, "figure dash", "-"},
	{0x2013, "en dash", "-"},
	{0x2014, "em dash", "-"},
	{0x2015, "horizontal bar", "-"},
	{0x2018, "typographic quotation mark", "'"},
	{0x2019, "typographic quotation mark", "'"},
	{0x201A, "typographic quotation mark", "'"},
	{0x201B, "typographic quotation mark", "'"},
	{0x201C, "typographic quotation mark", `"`},
	{0x201D, "typographic quotation mark", `"`},
	{0x201E, "typographic quotation mark", `"`},
	{0x201F, "typographic quotation mark", `"`},
	{0x2024, "one-dot leader", "."},
	{0x2026, "ellipsis", "..."},
	{0x2028, "line separator", " "},
	{0x2029, "paragraph separator", " "},
	{0x202F, "narrow no-break space", " "},
	{0x2032, "prime", "'"},
	{0x2033, "double prime", `"`},
	{0x2039, "angle quotation mark", "<"},
	{0x203A, "angle quotation mark", ">"},
	{0x2044, "fraction slash", "/"},
	{0x205F, "mathematical space", " "},
	{0x2060, "word joiner", ""},
	{0x2212, "minus sign", "-"},
	{0x2215, "division slash", "/"},
	{0x2217, "asterisk operator", "*"},
	{0x2223, "divides sign", "|"},
	{0x2236, "ratio sign", ":"},
	{0x2502, "box-drawing line", "|"},
	{0x2800, "blank Braille pattern", " "},
	{0x27E8, "angle bracket", "<"},
	{0x27E9, "angle bracket", ">"},
	{0x3000, "ideographic space", " "},
	{0x3001, "ideographic comma", ","},
	{0x3008, "angle bracket", "<"},
	{0x3009, "angle bracket", ">"},
	{0x3164, "Hangul filler", ""},
	{0xFB00, "ligature", "ff"},
	{0xFB01, "ligature", "fi"},
	{0xFB02, "ligature", "fl"},
	{0xFB03, "ligature", "ffi"},
	{0xFB04, "ligature", "ffl"},
	{0xFEFF, "byte-order mark", ""},
	{0xFFFC, "object replacement character", ""},
}

// alphabets pairs the letters of other scripts with the Latin ones that they look like.
var alphabets = [...]struct{ name, letters, latin string }{
	{"Cyrillic letter", "АВЕЅІЈКМНОРСТУХаеѕіјорсухһԁԛԝ", "ABESIJKMHOPCTYXaesijopcyxhdqw"},
	{"Greek letter", "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧαικνορυ", "ABEZHIKMNOPTYXaikvopu"},
}

func confusableOf(r rune) (c confusable, ok bool) {
	const fullWidthShift = 0xFF01 - '!'
	switch {
	case r < 0x7F:
		return c, false
	case r >= '!'+fullWidthShift && r <= '~'+fullWidthShift:
		return confusable{r, "full-width form", string(r - fullWidthShift)}, true
	}
	for _, c := range &confusables {
		if c.char == r {
			return c, true
		}
	}
	for _, a := range &alphabets {
		if before, _, found := strings.Cut(a.letters, string(r)); found {
			return confusable{r, a.name, a.latin[utf8.RuneCountInString(before):][:1]}, true
		}
	}
	switch {
	case unicode.Is(unicode.Bidi_Control, r):
		return confusable{r, "text direction control", ""}, true
	case unicode.Is(unicode.Variation_Selector, r):
		return confusable{r, "variation selector", ""}, true
	case unicode.Is(unicode.Cf, r):
		return confusable{r, "invisible format character", ""}, true
	case unicode.IsControl(r):
		return confusable{r, "control character", ""}, true
	}
	return c, false
}

// LookAlike returns the ASCII text that r looks like, which is empty if r shows as nothing.
// It reports false if r is not easily mistaken for anything else.
func LookAlike(r rune) (plain string, ok bool) {
	c, ok := confusableOf(r)
	return c.plain, ok
}

// Char shows r in a message: `"x"` for ASCII, `"é" (U+00E9)` beyond it, and with its name if it is
// confusable, as in `U+00A0 (no-break space)` and `"“" (U+201C, typographic quotation mark)`.
func Char(r rune) string {
	c, isConfusable := confusableOf(r)
	switch {
	case IsBlank(r):
		return fmt.Sprintf("%U (%s)", r, c.name)
	case isConfusable:
		return fmt.Sprintf(`"%c" (%U, %s)`, r, r, c.name)
	case r == utf8.RuneError:
		return fmt.Sprintf("%U (replacement character, left by a wrong conversion)", r)
	case !unicode.IsGraphic(r):
		return fmt.Sprintf("%U", r)
	case r >= utf8.RuneSelf:
		return fmt.Sprintf(`"%c" (%U)`, r, r)
	}
	return quoteASCII(string(r))
}

// CharHint says what to write for a confusable character, and is "" for any other.
func CharHint(r rune) string {
	c, isConfusable := confusableOf(r)
	switch {
	case !isConfusable:
		return ""
	case c.plain == "":
		return "remove the " + c.name + ", which most editors do not show"
	case c.plain == " ":
		return "replace the " + c.name + " with an ordinary space"
	case c.plain == `"` || c.plain == "'":
		return "replace the " + c.name + " with a straight " + c.plain
	}
	return "replace the " + c.name + " with the ASCII " + quoteASCII(c.plain)
}

func quoteASCII(text string) string {
	if text == `"` {
		return `'"'`
	}
	return strconv.Quote(text)
}
