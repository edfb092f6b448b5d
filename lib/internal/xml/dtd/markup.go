package dtd

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// sections is the stack of open INCLUDE sections.
type sections struct {
	serials   []int // of the frames that hold their "<!["
	outermost diag.Place
}

// declarations reads to the end of the current frame, or to the "]" that ends the internal subset.
func (p *parser) declarations() {
	outer := p.baseDepth
	p.baseDepth = len(p.frames)
	var open sections
	for p.nextMarkup() {
		p.markup(&open)
	}
	if len(open.serials) > 0 {
		failAt(open.outermost, malformed(`this conditional section lacks its "]]>"`))
	}
	p.baseDepth = outer
}

// nextMarkup steps over white space and reports whether the declarations go on.
func (p *parser) nextMarkup() bool {
	p.within, p.elementName, p.lastUndeclared, p.lastQuotation = inSubset, "", "", quotation{}
	for {
		p.pos = syntax.SkipSpace(p.text, p.pos)
		if p.pos < len(p.text) {
			return p.peek() != ']' || !p.inDocument()
		}
		if len(p.frames) == p.baseDepth {
			return false
		}
		p.pop()
	}
}

func (p *parser) markup(open *sections) {
	start := p.pos
	switch {
	case p.peek() == '%':
		p.referenceBetweenDeclarations()
	case p.take("<!--"):
		p.comment(start)
	case p.keyword("<!ENTITY"):
		p.declaration(start, inEntity, (*parser).entityDecl)
	case p.keyword("<!ATTLIST"):
		p.declaration(start, inAttlist, (*parser).attlistDecl)
	case p.keyword("<!ELEMENT"):
		p.declaration(start, inElement, (*parser).elementDecl)
	case p.keyword("<!NOTATION"):
		p.declaration(start, inNotation, (*parser).notationDecl)
	case p.take("<?"):
		p.instruction(start)
	case p.take("<!["):
		p.section(start, open)
	case len(open.serials) > 0 && p.take("]]>"):
		last := len(open.serials) - 1
		p.checkNesting(open.serials[last], start, `the "<![" and "]]>" of this conditional section`)
		open.serials = open.serials[:last]
	default:
		p.reject("a declaration", p.markupHint())
	}
}

// declaration reads a markup declaration whose keyword has been taken.
func (p *parser) declaration(start int, kind construct, body func(p *parser, at declarationSite)) {
	serial := p.serial
	p.within = kind
	p.declarationStart = p.placeOf(start)
	at := declarationSite{p.declarationStart, !p.inDocument(), p.folder}
	p.needSpace()
	body(p, at)
	p.skipSpace()
	if !p.take(">") {
		p.reject(`">"`, p.declarationEndHint())
	}
	p.checkNesting(serial, p.pos-1, `the "<" and ">" of this declaration`)
}

// declarationSite is where a declaration starts.
type declarationSite struct {
	place    diag.Place
	external bool // in the external subset or in a parameter entity
	folder   resolve.Folder
}

// checkNesting records a validity error if the closing delimiter at offset is not in the same frame as the
// opening one, whose frame had the given serial number.
func (p *parser) checkNesting(serial, offset int, delimiters string) {
	if serial != p.serial {
		p.invalid(offset, "dtd-nesting", delimiters+" are not in the same parameter entity")
	}
}

func (p *parser) comment(start int) {
	p.skipPast("--", start, "this comment")
	if p.pos == len(p.text) {
		p.unclosed(start, "this comment", `end it with "-->"`)
	}
	if !p.take(">") {
		p.fail(p.pos-len("--"), p.hyphensInComment(start))
	}
}

func (p *parser) instruction(start int) {
	p.within = inPI
	if bytes.EqualFold(p.ncName("processing instruction", "a name"), []byte("xml")) {
		p.fail(start, malformed(`"<?xml" may stand only at the very start of a file`).
			WithHint("remove it, or all that comes before it in its file, blank lines too"))
	}
	if p.take("?>") {
		return
	}
	if !syntax.IsSpace(p.peek()) {
		p.expected(`white space or "?>"`)
	}
	p.skipPast("?>", start, "this processing instruction")
}

// section reads the head of a conditional section, and the rest too if it is ignored.
func (p *parser) section(start int, open *sections) {
	if !p.external { // nor in an internal entity that the internal subset refers to (section 3.4)
		p.fail(start, malformed(`"<![" may not stand in the internal subset`).
			WithHint("move conditional sections into a DTD file"))
	}
	p.within = inSection
	serial, at := p.serial, p.placeOf(start)
	p.skipSpace()
	include := p.keyword("INCLUDE")
	if !include && !p.keyword("IGNORE") {
		p.reject("INCLUDE or IGNORE", p.keywordHint("INCLUDE", "IGNORE"))
	}
	p.skipSpace()
	if !p.take("[") {
		p.expected(`"["`)
	}
	p.checkNesting(serial, p.pos-1, `the "<![" and "[" of this conditional section`)
	if !include {
		p.ignore(at)
		return
	}
	if len(open.serials) == 0 {
		open.outermost = at
	}
	open.serials = append(open.serials, serial)
}

// ignore steps over the rest of an ignored section, in which only nested sections are recognised.
func (p *parser) ignore(at diag.Place) {
	for depth := 1; depth > 0; {
		length := bytes.Index(p.text[p.pos:], []byte("]]>"))
		if length >= 0 {
			depth += bytes.Count(p.text[p.pos:p.pos+length], []byte("<![")) - 1
			p.pos += length + len("]]>")
			continue
		}
		if len(p.frames) == p.baseDepth {
			failAt(at, malformed(`this conditional section lacks its "]]>"`))
		}
		depth += bytes.Count(p.text[p.pos:], []byte("<!["))
		p.pop()
	}
}
