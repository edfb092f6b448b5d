package dtd

// This file has the hints for errors in content models.

import (
	"cmp"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

const (
	mixedForm = "text mixes with elements only in the form (#PCDATA | a | b)*"
	textForm  = "write (#PCDATA) for an element that holds text"
)

const countHint = "a DTD has no counts: repeat the name, as in (a, a, a?), or use ?, * or +"

// contentSpecHint is for what stands in place of a content model.
func (p *parser) contentSpecHint() string {
	switch {
	case p.atWord("-", "O"):
		return sgmlOnly(`tag omission, such as "- O",`, "remove the two marks")
	case p.atWord("CDATA", "RCDATA"):
		return textForm + "; " + p.word() + " as content belongs to SGML"
	case p.atWord("#PCDATA", "PCDATA", "#CDATA", "TEXT", "STRING"):
		return textForm
	case p.at(">"):
		return "say what the element holds: EMPTY, ANY, (#PCDATA) or its children, as in (a, b)"
	}
	return cmp.Or(p.keywordHint("EMPTY", "ANY"),
		either(p.word() != "", "put the children in parentheses, as in ("+diag.Bare(p.word())+")", ""))
}

// separatorHint is for what follows an item of a content model.
func (p *parser) separatorHint() string {
	switch {
	case p.at("&"):
		return sgmlOnly(`the connector "&", for any order,`, "write (a | b)* or list the orders")
	case p.atOneOf("?*+") && len(p.before()) < p.pos:
		return "remove the space before the " + p.found()
	case p.atOneOf("?*+"):
		return "an item takes only one of ?, * and +"
	case p.at("{"):
		return countHint
	case p.atOneOf("(;/") || p.word() != "":
		return `put "," between items that follow one another, or "|" between choices`
	}
	return ""
}

// mixedSeparatorHint is separatorHint for a model that starts with #PCDATA.
func (p *parser) mixedSeparatorHint() string {
	if p.atOneOf("?*+") && p.after("#PCDATA") {
		return "#PCDATA already allows any text or none: remove the " + p.found()
	}
	return mixedForm
}

// misplacedTextHint is for a "#" in a content model, where #PCDATA cannot stand or is misspelt.
func (p *parser) misplacedTextHint() string {
	switch {
	case p.word() == "#PCDATA":
		return "#PCDATA must come first, and only once, in the outermost parentheses: " + mixedForm
	case p.atWord("#CDATA", "#TEXT"):
		return textForm
	case p.at("# "):
		return `write #PCDATA, with no space after the "#"`
	case p.atWord("#EMPTY", "#ANY"):
		return "write " + strings.ToUpper(p.word()[1:]) + `, with no "#" and no parentheses`
	}
	return cmp.Or(p.keywordHint("#PCDATA"), mixedForm)
}

// modelEndHint is for what follows a whole content model.
func (p *parser) modelEndHint() string {
	spaced := len(p.before()) < p.pos
	switch {
	case p.at("-("):
		return sgmlOnly("an exclusion, -(...),", "leave the elements out of the content models")
	case p.at("+(") || p.at("(") && p.after("+"):
		return sgmlOnly("an inclusion, +(...),", "add the elements to the content models")
	case p.atOneOf("?+") && p.after("#PCDATA)"):
		return "(#PCDATA) already allows any text or none: remove the " + p.found()
	case p.atOneOf("?*+") && p.after(")") && spaced:
		return "remove the space before the " + p.found()
	case p.at("{"):
		return countHint
	case p.atOneOf(",|") && len(p.scratch) > 0:
		return "put one pair of parentheses around the whole content model"
	case p.at(")"):
		return `this ")" has no "(": remove it`
	case p.atOneOf("?*+,|") && len(p.scratch) == 0:
		return "EMPTY and ANY stand alone"
	}
	return ""
}
