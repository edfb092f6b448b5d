package dtd

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// elementDecl reads the body of production 45. The model is collected in p.scratch.
func (p *parser) elementDecl(at declarationSite) {
	name := p.intern(p.name("an element name")).text
	p.elementName = name
	p.needSpace()
	p.scratch = p.scratch[:0]
	content := p.contentSpec()
	e := p.out.rules.mention(name)
	if e.Declared {
		if !p.out.full(true) {
			p.out.record(finding{duplicateElement(e, at.place), true})
		}
		return
	}
	e.Declared, e.External, e.Content, e.Place = true, at.external, content, at.place
	if len(p.scratch) > 0 {
		e.Model = &ContentModel{Text: string(p.scratch)}
	}
}

func (p *parser) contentSpec() Content {
	switch {
	case p.keyword("EMPTY"):
		return Empty
	case p.keyword("ANY"):
		return Any
	case p.peek() != '(':
		p.reject(`EMPTY, ANY or "("`, p.contentSpecHint())
	}
	serial := p.openGroup()
	if p.keyword("#PCDATA") {
		p.mixed(serial)
		return Mixed
	}
	p.group(serial, 1)
	return Children
}

// openGroup takes a "(" and returns the serial number of its frame.
func (p *parser) openGroup() int {
	serial := p.serial
	p.pos++
	p.scratch = append(p.scratch, '(')
	p.skipSpace()
	return serial
}

// closeGroup takes a ")" if there is one.
func (p *parser) closeGroup(serial int) bool {
	if p.peek() != ')' {
		return false
	}
	p.checkNesting(serial, p.pos, `the "(" and ")" of this group`)
	p.pos++
	p.scratch = append(p.scratch, ')')
	return true
}

// mixed reads production 51 from just after "#PCDATA".
func (p *parser) mixed(serial int) {
	p.listSerial++
	names := 0
	for p.skipSpace(); !p.closeGroup(serial); p.skipSpace() {
		if !p.take("|") {
			p.reject(`"|" or ")"`, p.mixedSeparatorHint())
		}
		p.skipSpace()
		if name, fresh := p.addToList(p.name("an element name"), "this mixed content model"); fresh {
			if names++; names > 1 {
				p.scratch = append(p.scratch, '|')
			}
			p.scratch = append(p.scratch, name...)
		}
	}
	if !p.take("*") && names > 0 {
		p.reject(`"*"`, `put "*" right after the ")": `+mixedForm)
	}
}

// group reads production 49 or 50 from just after its "(", and its suffix.
func (p *parser) group(serial int, depth int64) {
	if depth > p.limits[limit.ModelNesting] {
		p.fail(p.pos, p.limits.Refuse(limit.ModelNesting, "this content model"))
	}
	var separator byte
	for p.particle(depth); !p.closeGroup(serial); p.particle(depth) {
		c := p.peek()
		if c != ',' && c != '|' {
			p.reject(`",", "|" or ")"`, p.separatorHint())
		}
		if separator != 0 && c != separator {
			p.fail(p.pos, malformed(`one group may not mix "," and "|"`).WithHint("add parentheses, as in (a, (b | c))"))
		}
		separator = c
		p.pos++
		p.scratch = append(p.scratch, c)
		p.skipSpace()
	}
	p.suffix()
}

func (p *parser) particle(depth int64) {
	switch p.peek() {
	case '(':
		p.group(p.openGroup(), depth+1)
	case '#':
		p.reject(`an element name or "("`, p.misplacedTextHint())
	default:
		p.scratch = append(p.scratch, p.name(`an element name or "("`)...)
		p.suffix()
	}
	p.skipSpace()
}

func (p *parser) suffix() {
	if c := p.peek(); c == '?' || c == '*' || c == '+' {
		p.pos++
		p.scratch = append(p.scratch, c)
	}
}
