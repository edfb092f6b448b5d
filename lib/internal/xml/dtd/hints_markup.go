package dtd

// This file has the hints for errors between declarations, in the DOCTYPE, and in the tokens that several
// kinds of declaration share.

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// markupHint is for text between declarations.
func (p *parser) markupHint() string {
	word := p.word()
	switch {
	case p.atWord("<!SGML", "<!SHORTREF", "<!USEMAP", "<!LINKTYPE"):
		return sgmlOnly(diag.Quote(word), "remove the declaration")
	case p.at("<!>"):
		return sgmlOnly(`the empty comment "<!>"`, "remove it")
	case p.atWord("<!DOCTYPE"):
		return either(p.inDocument(), "a document has only one DOCTYPE",
			"a DTD holds only declarations, with no DOCTYPE around them")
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
		return cmp.Or(p.keywordHint(declarationKeywords...),
			"a declaration starts with "+diag.List(declarationKeywords, "or"))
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
	d := malformed(`a comment may not hold "--"`).
		WithHint(`part the hyphens, as in "- -", or end the comment with exactly "-->"`)
	opened := p.placeOf(start)
	if p.pos-len("<!--") > start && bytes.HasSuffix(p.text[:p.pos], []byte("<!--")) {
		d.Hint = `comments do not nest: end the one that starts at ` + opened.String() + ` with "-->" before this one`
	} else if opened.Line != p.placeOf(p.pos).Line {
		d.Note("the comment starts at " + opened.String())
	}
	return d
}

// doctypeEndHint is for what stands in place of the ">" of the DOCTYPE.
func (p *parser) doctypeEndHint(h doctypeHeader) string {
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
		return p.doctypeEndHint(doctypeHeader{})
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
		return "name child elements without quotes; a DTD can list the values of an attribute, " +
			"but not of text, for which write (#PCDATA)"
	case p.atQuote() && (inList || p.within != inEntity):
		return "remove the quotes"
	case p.within == inAttlist && p.atWord("#PCDATA", "#CDATA"):
		return "write CDATA, with no parentheses, for an attribute that holds any text"
	case p.at("(") && p.inRule() && p.elementName == "":
		return sgmlOnly("a group of names in one declaration", "declare each element by itself")
	case p.at("(") && p.within == inElement, p.at("#PCDATA") && p.within == inElement && inList:
		return mixedForm
	case p.at(")") && p.after("(") && p.within == inElement:
		return "write EMPTY, with no parentheses, for an element that holds nothing"
	case p.atOneOf(")|,") && inList:
		return "remove the separator that has nothing beside it"
	case p.at("&"):
		return either(p.after("<!ENTITY"), `declare the name without "&" and ";"`,
			"in a DTD, refer to a parameter entity, as %name;")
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
