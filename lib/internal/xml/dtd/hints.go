package dtd

// A hint tells the user how to mend a syntax error. The hints_*.go files have one function for each place in
// the grammar at which people make mistakes. Each looks at the token that the parser has refused, and returns a
// hint or "". This file has the helpers that they share.

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// sgmlOnly words a hint about something that XML did not take over from SGML.
func sgmlOnly(what, cure string) string {
	return what + " belongs to SGML: " + cure + ", or use the XML version of this DTD"
}

var (
	declarationKeywords = []string{"<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION"}
	defaultKeywords     = []string{"#REQUIRED", "#IMPLIED", "#FIXED"}
	otherKeywords       = []string{"#PCDATA", "EMPTY", "ANY", "SYSTEM", "PUBLIC", "NDATA", "INCLUDE", "IGNORE"}
)

func isKeyword(word string) bool {
	return slices.Contains(slices.Concat(declarationKeywords, defaultKeywords, otherKeywords, typeNames[:Enumeration]), word)
}

// atWord reports whether the word at the cursor is one of words, in any case.
func (p *parser) atWord(words ...string) bool {
	return slices.Contains(words, strings.ToUpper(p.word()))
}

// keywordHint suggests the keyword that the word at the cursor was probably meant to be.
func (p *parser) keywordHint(keywords ...string) string {
	word := p.word()
	for _, keyword := range keywords {
		switch {
		case word == keyword:
			return ""
		case strings.EqualFold(word, keyword):
			return "write " + keyword + ": keywords are in upper case"
		case strings.EqualFold("#"+word, keyword):
			return "write " + keyword + `, with its "#"`
		case strings.EqualFold(word, "#"+keyword):
			return "write " + keyword + `, with no "#"`
		}
	}
	if near := diag.Nearest(word, slices.Values(keywords)); near != "" {
		return "did you mean " + near + "?"
	}
	return ""
}

// either returns a if first is set, and b otherwise.
func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

// longestWord bounds the bytes that word looks at. Messages shorten a word long before that.
const longestWord = 256

// word returns the name characters at the cursor, with a "#", "<", "<!" or "</" before them.
func (p *parser) word() string {
	start := p.pos
	for _, mark := range [...]string{"<!", "</", "<", "#"} {
		if p.at(mark) {
			start += len(mark)
			break
		}
	}
	text := p.text[:min(len(p.text), start+longestWord)]
	return string(text[p.pos:p.endOf(syntax.Nmtoken(text, start))])
}

// nextChar returns the character at the cursor, or "".
func (p *parser) nextChar() string {
	_, size := utf8.DecodeRune(p.text[p.endOf(p.pos):])
	return string(p.text[p.pos : p.pos+size])
}

// before returns the frame's text up to the cursor, without the white space at its end.
func (p *parser) before() []byte { return bytes.TrimRight(p.text[:p.pos], syntax.WhiteSpace) }

// after reports whether token stands before the cursor, with at most white space between.
func (p *parser) after(token string) bool { return bytes.HasSuffix(p.before(), []byte(token)) }

// atOneOf reports whether the byte at the cursor is in set.
func (p *parser) atOneOf(set string) bool { return strings.IndexByte(set, p.peek()) >= 0 }

// lastName returns the name characters with which text ends.
func lastName(text []byte) []byte {
	return text[len(bytes.TrimRightFunc(text, syntax.IsNameChar)):]
}

func isBlank(text []byte) bool { return syntax.SkipSpace(text, 0) == len(text) }

// quoteEnd quotes the last words of text.
func quoteEnd(text []byte) string {
	const shown = 40
	tail := text[max(len(text)-4*shown, 0):]
	words := strings.Join(strings.Fields(string(tail)), " ")
	if len(words) > shown || len(tail) < len(text) {
		words = "..." + words[max(len(words)-shown, 0):]
	}
	return diag.Quote(strings.ToValidUTF8(words, ""))
}
