package dtd

// This file has the hints for errors in ATTLIST declarations.

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// typeHint is for what stands in place of the type of an attribute.
func (p *parser) typeHint(attribute string) string {
	switch {
	case slices.Contains(typeNames[:Enumeration], attribute):
		return "a name is missing before " + attribute + ": write <!ATTLIST element attribute " + attribute + " ...>"
	case p.atWord(defaultKeywords...) || p.atQuote() || p.at(">"):
		return "attribute " + diag.Quote(attribute) + " lacks its type: write CDATA for any text"
	case p.atChoice():
		return "put the list of values in parentheses, as in (yes | no)"
	case p.atWord("NAME", "NUMBER", "NUTOKEN"):
		return sgmlOnly("the type "+p.word(), "write NMTOKEN")
	case p.atWord("NAMES", "NUMBERS", "NUTOKENS"):
		return sgmlOnly("the type "+p.word(), "write NMTOKENS")
	}
	return cmp.Or(p.keywordHint(typeNames[:Enumeration]...), "write CDATA for any text")
}

// atChoice reports whether a word and a "|" are at the cursor.
func (p *parser) atChoice() bool {
	start := p.pos
	defer func() { p.pos = start }()
	p.pos = syntax.SkipSpace(p.text, p.pos+len(p.word()))
	return p.at("|")
}

// valueSeparatorHint is for what follows a value in a list.
func (p *parser) valueSeparatorHint() string {
	switch {
	case p.at(","):
		return `part the values with "|", not ","`
	case p.atWord(defaultKeywords...) || p.atQuote() || p.at(">"):
		return `the list of values lacks its ")"`
	}
	return `part the values with "|"; each may hold only letters, digits and . - _ : and no space, ` +
		`so other values need the type CDATA`
}

// defaultHint is for what stands in place of the default of an attribute.
func (p *parser) defaultHint(attribute string) string {
	lacks := "attribute " + diag.Quote(attribute) + " lacks its default: add #IMPLIED if it is optional, or #REQUIRED"
	switch {
	case p.atWord("#CURRENT", "#CONREF"):
		return sgmlOnly(p.word(), "write #IMPLIED")
	case p.atWord("#DEFAULT", "DEFAULT"):
		return `write a default as the quoted value alone, as in "yes"`
	case p.atWord("#OPTIONAL", "OPTIONAL"):
		return "write #IMPLIED for an optional attribute"
	case p.at("# "):
		return `remove the space after the "#"`
	case p.at("("):
		return "a list of values is itself the type: remove the type before it"
	case p.word() == "" || p.at("<"):
		return lacks
	}
	return cmp.Or(p.keywordHint(defaultKeywords...), lacks+"; if "+diag.Quote(p.word())+" is the default, put it in quotes")
}

// attributeEndHint is for what follows the default of an attribute.
func (p *parser) attributeEndHint() string {
	if p.atOneOf(",;") {
		return "only white space stands between attributes: remove the " + p.found()
	}
	return either(p.word() != "", "put a space before it", "")
}
