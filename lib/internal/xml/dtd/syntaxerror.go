package dtd

// This file builds the message for a syntax error, and looks for the causes that any construct can have. The
// hints for single constructs are in hints_*.go. None of this runs before an error has been found.

import (
	"bytes"
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
)

// expected stops the parser at a token that does not fit.
func (p *parser) expected(what string) { p.reject(what, "") }

// reject is expected with a hint, which may be "".
func (p *parser) reject(what, hint string) { p.fail(p.pos, p.unexpected(what, hint)) }

func (p *parser) unexpected(what, hint string) *diag.Diagnostic {
	if d := p.mergeConflict(); d != nil {
		return d
	}
	d := malformed("expected " + what + " in " + string(p.within) + ", found " + p.found())
	d.Hint = cmp.Or(p.misleadingCharacter(d), p.precedingReference(d), p.misplacedMarkupHint(), hint)
	return d
}

// diagnose looks for the cause of an error at an offset of the current frame, and returns the finding to report
// and its offset. It never changes the status or the code.
func (p *parser) diagnose(offset int, d *diag.Diagnostic) (int, *diag.Diagnostic) {
	// "<ELEMENT" is a typing error in a DTD, although it looks like the root of a document.
	if p.fromFile && p.external && (p.within == inSubset || p.within == inPI) &&
		!isKeyword(strings.Replace(p.word(), "<", "<!", 1)) {
		if other := p.notADTD(p.placeOf(offset).File, p.text, d); other != nil {
			return offset, other
		}
	}
	if open := p.runawayQuotation(offset, d); open != nil {
		offset, d = p.lastQuotation.start, open
	}
	if !p.fromFile && !isBlank(p.text[:offset]) {
		d.Note("in the entity's text, this comes after " + quoteEnd(p.text[:offset]))
	}
	if blank, ok := p.blanks[p.entity]; ok {
		d.Note(blank.note(p.entity))
	}
	if p.inDeclaration() {
		if here, start := p.placeOf(offset), p.declarationStart; here.File != start.File || here.Line != start.Line {
			d.Note(p.declarationName() + " starts at " + start.String())
		}
	}
	return offset, d
}

func (p *parser) inDeclaration() bool {
	return p.inRule() || p.within == inEntity || p.within == inNotation
}

func (p *parser) declarationName() string {
	if p.elementName == "" {
		return string(p.within)
	}
	return string(p.within) + " of " + diag.Tag(p.elementName)
}

// found describes the token at the cursor.
func (p *parser) found() string {
	switch c := p.peek(); {
	case p.pos == len(p.text):
		return "the end of " + p.source()
	case syntax.IsSpace(c):
		return "white space"
	case p.atQuote():
		return "a quotation mark"
	}
	r, size := utf8.DecodeRune(p.text[p.pos:])
	if word := p.word(); len(word) > size {
		return diag.Quote(word)
	}
	if r >= utf8.RuneSelf && size > 1 {
		return diag.Char(r)
	}
	return diag.Quote(p.text[p.pos : p.pos+size])
}

// mergeConflict returns the error for the marker of a merge conflict at the cursor, or nil.
func (p *parser) mergeConflict() *diag.Diagnostic {
	if p.pos > 0 && p.text[p.pos-1] != '\n' && p.text[p.pos-1] != '\r' {
		return nil
	}
	p.sawEnd = p.sawEnd || filetype.MayBeConflict(p.text[p.pos:])
	return filetype.Conflict(p.text[p.pos:], "dtd-syntax")
}

// misleadingCharacter looks for a character that resembles another, such as a curly quote, in the token at the
// cursor and in the name before it. It names the character in d, and returns a hint or "".
func (p *parser) misleadingCharacter(d *diag.Diagnostic) (hint string) {
	r, size := utf8.DecodeRune(p.text[p.pos:])
	word := p.word()
	if len(word) <= size && size > 1 {
		if plain, misleads := diag.LookAlike(r); misleads && (word == "" || !isLetter(plain)) {
			return diag.CharHint(r)
		}
	}
	for i, name := range [...]string{word, string(lastName(p.before()))} {
		for _, r := range name {
			if _, misleads := diag.LookAlike(r); unlikelyInName(r) ||
				misleads && i == 0 && isKeyword(diag.Appearance(name)) {
				d.Note(diag.Quote(name) + " holds " + diag.Char(r))
				return diag.CharHint(r)
			}
		}
	}
	return ""
}

// unlikelyInName reports whether r is legal in a name but probably not meant as part of one. Examples are
// full-width punctuation and the byte-order mark.
func unlikelyInName(r rune) bool {
	plain, misleads := diag.LookAlike(r)
	return misleads && !isLetter(plain) && !unicode.IsDigit(r) && !unicode.Is(unicode.Join_Control, r)
}

func isLetter(plain string) bool { return strings.ToUpper(plain) != strings.ToLower(plain) }

// misplacedMarkupHint is for a comment inside a declaration, and for markup after a declaration that lacks its
// end.
func (p *parser) misplacedMarkupHint() string {
	if !p.inDeclaration() {
		return ""
	}
	switch inGroup := p.within == inElement && bytes.Count(p.scratch, []byte("(")) > bytes.Count(p.scratch, []byte(")")); {
	case p.at("--"):
		return "XML, unlike SGML, allows no comment inside a declaration: move it out, as <!-- ... -->"
	case p.at("<!--"):
		return `XML allows no comment inside a declaration: move it out, or end the declaration with ">" before it`
	case p.at("/>"):
		return `end a declaration with ">" alone`
	case inGroup && !p.after("(") && !p.after(",") && !p.after("|") && (p.atOneOf("<>]") || p.pos == len(p.text)):
		return `a "(" of this content model lacks its ")"`
	case p.pos == len(p.text) && p.fromFile:
		return `the declaration lacks its ">", or the file is cut short`
	case p.at("<!") || p.at("<?") || p.at("]") && !inGroup:
		return `end the declaration before this with ">"`
	}
	return ""
}
