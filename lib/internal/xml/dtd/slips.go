package dtd

// This file names the common slips in each construct. Each function looks at the token that the
// parser has refused, and returns a hint or "".

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

const (
	mixedForm = "text mixes with elements only in the form (#PCDATA | a | b)*"
	textForm  = "write (#PCDATA) for an element that holds text"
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

// keywordHint offers the keyword for which the word at the cursor is a slip.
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

func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

// markupHint is for text between declarations.
func (p *parser) markupHint() string {
	word := p.word()
	switch {
	case p.atWord("<!SGML", "<!SHORTREF", "<!USEMAP", "<!LINKTYPE"):
		return sgmlOnly(diag.Quote(word), "remove the declaration")
	case p.at("<!>"):
		return sgmlOnly(`the empty comment "<!>"`, "remove it")
	case p.atWord("<!DOCTYPE"):
		return either(p.inDocument(), "a document has only one DOCTYPE", "a DTD holds only declarations, with no DOCTYPE around them")
	case p.at("<! "):
		return `remove the space after "<!"`
	case p.at("<!-") || p.at("<--"):
		return `a comment starts with "<!--"`
	case p.at("]]>"):
		return `no conditional section is open here: remove this "]]>"`
	case p.at("]"):
		return `a DTD file holds only declarations: remove the "]>" that ended the DOCTYPE`
	case p.at("&"):
		return `in a DTD, refer to a parameter entity, as %name;`
	case p.at("#") || p.at("//") || p.at("/*"):
		return "write a comment as <!-- ... -->"
	case p.at(">") && p.inDocument():
		return `remove this ">", or if the DOCTYPE ends here, close it with "]>"`
	case p.atOneOf(">;"):
		return "remove it"
	}
	for _, keyword := range declarationKeywords {
		if strings.HasPrefix(word, keyword) {
			return "write " + keyword + " and then white space"
		}
		if "<!"+strings.TrimPrefix(word, "<") == keyword || p.at(keyword[1:]) {
			return "write " + keyword + `, with "<!" before the keyword`
		}
	}
	switch {
	case p.at("<!"):
		return cmp.Or(p.keywordHint(declarationKeywords...), "a declaration starts with "+diag.List(declarationKeywords, "or"))
	case p.atAttribute():
		return `this looks like an attribute: remove the ">" that ends its ATTLIST too soon, or start a new ATTLIST`
	case p.inDocument():
		return `if the DOCTYPE ends here, close it with "]>"`
	case p.at("<"):
		return "a DTD holds only declarations, comments and processing instructions: remove this tag"
	}
	return "remove this text, or make it a comment, as <!-- ... -->"
}

// atAttribute reports whether a name and an attribute's type are at the cursor.
func (p *parser) atAttribute() bool {
	start := p.pos
	defer func() { p.pos = start }()
	if p.pos = p.endOf(syntax.Name(p.text, start)); p.pos == start {
		return false
	}
	p.pos = syntax.SkipSpace(p.text, p.pos)
	return p.at("(") || slices.Contains(typeNames[:Enumeration], p.word())
}

// hyphensInComment words the "--" before the cursor, in the comment that starts at start.
func (p *parser) hyphensInComment(start int) *diag.Diagnostic {
	d := malformed(`a comment may not hold "--"`).WithHint(`part the hyphens, as in "- -", or end the comment with exactly "-->"`)
	opened := p.placeOf(start)
	if p.pos-len("<!--") > start && bytes.HasSuffix(p.text[:p.pos], []byte("<!--")) {
		d.Hint = `comments do not nest: end the one that starts at ` + opened.String() + ` with "-->" before this one`
	} else if opened.Line != p.placeOf(p.pos).Line {
		d.Note("the comment starts at " + opened.String())
	}
	return d
}

// doctypeEndHint is for what stands in place of the ">" of the DOCTYPE.
func (p *parser) doctypeEndHint(h head) string {
	switch {
	case p.at("<!") && !p.at("<!--") && !p.after("]"):
		return `put the declarations of a DOCTYPE between "[" and "]>"`
	case p.at("<") || p.pos == len(p.text):
		return `end the DOCTYPE with ">"`
	case p.at("/"):
		return `end the DOCTYPE with ">" alone`
	case p.atQuote() && h.external != nil && h.external.Public == "":
		return "SYSTEM takes one identifier; for a public identifier and a file, write PUBLIC"
	case p.after("]") && p.atWord("SYSTEM", "PUBLIC"):
		return `put the identifier before the "["`
	case p.atQuote() && h.external == nil && (h.root == "SYSTEM" || h.root == "PUBLIC"):
		return p.externalIDHint()
	}
	return ""
}

// externalIDHint is for what stands in place of SYSTEM or PUBLIC.
func (p *parser) externalIDHint() string {
	switch {
	case p.atQuote() && (p.after(" SYSTEM") || p.after(" PUBLIC")):
		return "a name must come before the keyword" + either(p.within == inDoctype, ": that of the root element", "")
	case p.atQuote():
		return "write SYSTEM before a file name or URL, or PUBLIC before a public identifier"
	case p.within == inDoctype && p.at("<"):
		return p.doctypeEndHint(head{})
	case p.within == inEntity && p.atWord("CDATA", "SDATA", "PI", "STARTTAG", "ENDTAG", "MS", "MD"):
		return sgmlOnly("an entity of type "+p.word(), `give the text alone, as in <!ENTITY eacute "&#233;">`)
	case p.at("="):
		return `remove the "="`
	}
	return cmp.Or(p.keywordHint("SYSTEM", "PUBLIC"), either(p.within == inEntity, "put the entity's text in quotes", ""))
}

// declarationEndHint is for what stands in place of the ">" of a declaration.
func (p *parser) declarationEndHint() string {
	switch {
	case p.within == inElement:
		return p.modelEndHint()
	case p.within != inEntity:
		return ""
	case p.word() == "NDATA":
		return "NDATA follows white space, and only the SYSTEM or PUBLIC identifier of a general entity"
	case p.atWord("CDATA", "SDATA", "SUBDOC"):
		return sgmlOnly("an entity of type "+p.word(), "write NDATA for data that is not XML")
	}
	return p.keywordHint("NDATA")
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
	return cmp.Or(p.keywordHint("EMPTY", "ANY"), either(p.word() != "", "put the children in parentheses, as in ("+diag.Bare(p.word())+")", ""))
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

// spaceHint is for a token that needs white space before it.
func (p *parser) spaceHint() string {
	switch {
	case p.at("="):
		return `write a space in place of the "="`
	case p.atOneOf(",|") && p.inRule():
		return "each name needs a declaration of its own"
	case p.atOneOf(`("'#%`):
		return "put a space before it"
	}
	return ""
}

// nameHint is for what stands in place of a name, or of a value in a list.
func (p *parser) nameHint() string {
	inList := p.after("(") || p.after("|") || p.after(",")
	switch {
	case p.atQuote() && p.within == inAttlist && (p.after("#REQUIRED") || p.after("#IMPLIED")):
		return "an attribute has #REQUIRED, #IMPLIED or a default, but only one of them"
	case p.atQuote() && inList && p.within == inElement:
		return "name child elements without quotes; a DTD can list the values of an attribute, but not of text, for which write (#PCDATA)"
	case p.atQuote() && (inList || p.within != inEntity):
		return "remove the quotes"
	case p.within == inAttlist && p.atWord("#PCDATA", "#CDATA"):
		return "write CDATA, with no parentheses, for an attribute that holds any text"
	case p.at("(") && p.inRule() && p.subject == "":
		return sgmlOnly("a group of names in one declaration", "declare each element by itself")
	case p.at("(") && p.within == inElement, p.at("#PCDATA") && p.within == inElement && inList:
		return mixedForm
	case p.at(")") && p.after("(") && p.within == inElement:
		return "write EMPTY, with no parentheses, for an element that holds nothing"
	case p.atOneOf(")|,") && inList:
		return "remove the separator that has nothing beside it"
	case p.at("&"):
		return either(p.after("<!ENTITY"), `declare the name without "&" and ";"`, "in a DTD, refer to a parameter entity, as %name;")
	case p.atWord("#DEFAULT") && p.within == inEntity, p.atWord("#NOTATION"):
		return sgmlOnly(p.word(), "remove the declaration")
	case p.within == inAttlist && p.atWord(defaultKeywords...):
		return `an attribute takes only one of these: #REQUIRED, #IMPLIED, a quoted default, or #FIXED before a quoted value`
	case p.within == inAttlist && p.at(",") && !inList:
		return p.attributeEndHint()
	case p.within == inElement && p.at("<") && len(p.word()) > 1:
		return `write an element's name without "<" and ">"`
	case p.atOneOf("0123456789-."):
		return "a name may not start with a digit, a hyphen or a full stop"
	}
	return ""
}

// unquotedHint is for what stands in place of a quotation.
func (p *parser) unquotedHint() string {
	switch {
	case p.after("#FIXED") && p.at(">"):
		return `#FIXED needs its value, as in #FIXED "yes"`
	case p.at("="):
		return `remove the "="`
	case p.at(`\`):
		return "remove the backslashes before the quotation marks"
	case p.word() != "" && !p.at("<") || p.at("/"):
		return "put it in quotes"
	}
	return ""
}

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
	return `part the values with "|"; each may hold only letters, digits and . - _ : and no space, so other values need the type CDATA`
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

// inQuotation reports whether the cursor is in an entity's value.
func (p *parser) inQuotation() bool {
	return p.within == inEntity && (p.lastQuotation.serial != 0 && p.lastQuotation.serial != p.serial || p.pos < p.lastQuotation.end)
}

// percentHint is for a "%" that no name follows.
func (p *parser) percentHint() string {
	return either(p.inQuotation(), "in an entity's value, write &#37; for a percent sign", "write a reference as %name; with no space in it")
}

// semicolonHint is for the reference from start to the cursor, which no ";" follows.
func (p *parser) semicolonHint(start int) string {
	if bytes.HasSuffix(bytes.TrimRight(p.text[:start], syntax.WhiteSpace), []byte("<!ENTITY")) {
		return `to declare a parameter entity, put a space after the "%"`
	}
	// The Greek question mark ends a name, and the full-width semicolon is part of one.
	for _, r := range string(p.text[start:p.pos]) + p.nextChar() {
		if plain, _ := diag.LookAlike(r); plain == ";" {
			return `write ";" in place of ` + diag.Char(r)
		}
	}
	return either(p.inQuotation(), `add the ";", or in an entity's value write &#37; for a percent sign`, `add the ";", which only SGML lets you leave out`)
}
