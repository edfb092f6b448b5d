package dtd

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// entityDecl reads the body of production 71 or 72.
func (p *parser) entityDecl(at declarationSite) {
	parameter := p.take("%")
	if parameter {
		p.needSpace()
	}
	name := p.ncName("entity", "an entity name")
	en := Entity{Place: at.place, parameter: parameter}
	if at.external {
		en.Origin = DeclaredExternally
	}
	p.needSpace()
	p.scratch, p.blank = p.scratch[:0], blankReference{}
	if p.atQuote() {
		// If the closing quote has not arrived yet, a bad character in the value must not be reported: with the
		// whole value, the parser may find an earlier error in it.
		p.openValueStart = p.pos
		start, end := p.literal("a quoted value")
		p.openValueStart, p.pos = 0, start
		p.entityValue(end)
		p.pos = end + 1
	} else {
		en.IsFile, en.file = true, &resolve.Request{From: at.folder, Given: p.given}
		en.file.Public, en.file.System = p.externalID("a quoted value, SYSTEM or PUBLIC", false)
		if !parameter && p.skipSpace() && p.keyword("NDATA") {
			p.needSpace()
			en.Notation = string(p.notationName(false))
		}
	}
	table := p.out.general
	if parameter {
		table = p.out.parameters
	}
	// The first declaration is binding. After a missing file, an earlier one may have been in that file, so
	// this one is ignored, unless it is in the text of a standalone document (section 5.1).
	trusted := p.out.missing == nil || p.inDocument() && p.doc.Standalone
	switch binding := table[string(name)]; {
	case binding != nil && binding.Origin == DeclaredExternally && en.Origin == DeclaredInternally:
		binding.Origin, p.entities.summaries = RedeclaredInternally, nil
	case binding == nil && trusted:
		kept := en
		kept.Name, kept.Text = string(name), bytes.Clone(p.scratch)
		table[kept.Name] = &kept
		if parameter {
			p.parameterDeclared(&kept)
		}
		if p.staleSummaries && !parameter {
			p.entities.summaries, p.staleSummaries = nil, false
		}
	}
}

// endsValueRun marks the bytes of an entity's value that cannot just be copied.
var endsValueRun = [256]bool{'%': true, '&': true, '\r': true}

// entityValue appends to p.scratch the replacement text (section 4.5) of the frame up to end. The text of a
// parameter entity is processed in the same way, as if it stood in place of the reference.
func (p *parser) entityValue(end int) {
	for {
		text, i := p.text[:end], p.pos
		for i < len(text) && !endsValueRun[text[i]] {
			i++
		}
		p.scratch = append(p.scratch, text[p.pos:i]...)
		p.pos = i
		switch {
		case i == end:
			return
		case text[i] == '&':
			p.valueReference()
		case text[i] == '\r':
			p.valueCarriageReturn()
		default:
			p.valueParameter()
		}
	}
}

// valueParameter expands a reference to a parameter entity.
func (p *parser) valueParameter() {
	start, length := p.pos, len(p.scratch)
	declared := p.referenceInDeclaration()
	if declared {
		p.entityValue(len(p.text))
		p.pop()
	}
	if isBlank(p.scratch[length:]) {
		p.blank = blankReference{p.intern(p.text[start+1 : p.pos-1]).text, declared}
	}
}

// valueReference expands a character reference, and keeps any other as it is.
func (p *parser) valueReference() {
	start := p.pos
	ref, failure := syntax.ReadReference(p.text, start)
	p.pos = ref.End
	switch {
	case failure != nil:
		p.fail(start, failure)
	case p.text[start+1] == '#':
		p.scratch = utf8.AppendRune(p.scratch, ref.Char)
	default:
		p.noteColon(start, "entity", ref.Name)
		p.scratch = append(p.scratch, p.text[start:ref.End]...)
	}
}

// valueCarriageReturn normalises a line end that starts with CR.
func (p *parser) valueCarriageReturn() {
	if !p.fromFile {
		p.scratch = append(p.scratch, '\r')
	} else if !isCRLF(p.text, p.pos) {
		p.scratch = append(p.scratch, '\n')
	}
	p.pos++
}

// externalID reads production 75, or 83 too if a public identifier may stand alone.
func (p *parser) externalID(what string, publicAlone bool) (public, system string) {
	switch {
	case p.keyword("SYSTEM"):
		p.needSpace()
	case p.keyword("PUBLIC"):
		p.needSpace()
		public = p.publicID()
		spaced := p.skipSpace()
		if publicAlone && !p.atQuote() {
			return public, ""
		}
		if !p.atQuote() && resolve.NamedAsDTD(public) {
			p.reject("a quoted system identifier", "write SYSTEM in place of PUBLIC before a file name or URL")
		}
		if !p.atQuote() {
			p.reject("a quoted system identifier",
				`XML, unlike SGML, needs a quoted file name or URL after the public identifier: `+
					`PUBLIC "..." "file.dtd"`)
		}
		if !spaced {
			p.expected("white space")
		}
	default:
		p.reject(what, p.externalIDHint())
	}
	start, end := p.literal("a quoted system identifier")
	p.lastQuotation.identifier = true
	system = string(p.text[start:end])
	if p.fromFile {
		system = strings.ReplaceAll(strings.ReplaceAll(system, "\r\n", "\n"), "\r", "\n")
	}
	return public, system
}

// publicID reads production 12 and normalises its white space.
func (p *parser) publicID() string {
	start, end := p.literal("a quoted public identifier")
	p.lastQuotation.identifier = true
	id := string(p.text[start:end])
	for i, r := range id {
		if !(r < utf8.RuneSelf && syntax.IsNameChar(r) || strings.ContainsRune(" \r\n'()+,/=?;!*#@$%", r)) {
			p.fail(start+i, malformed("a public identifier may not hold "+diag.Char(r)).
				Note("it may hold only ASCII letters, digits, spaces and -'()+,./:=?;!*#@$_%").WithHint(diag.CharHint(r)))
		}
	}
	return strings.Join(strings.Fields(id), " ")
}

// notationDecl reads the body of production 82.
func (p *parser) notationDecl(at declarationSite) {
	name := string(p.ncName("notation", "a notation name"))
	p.needSpace()
	p.externalID("SYSTEM or PUBLIC", true)
	if p.findings.declarations[name]++; p.findings.declarations[name] <= 2 {
		p.out.notations = append(p.out.notations, notation{name: name, place: at.place})
	}
}

// notationName reads the name of a notation that must be declared somewhere in the DTD.
func (p *parser) notationName(inRule bool) []byte {
	start := p.pos
	name := p.ncName("notation", "a notation name")
	use := notationUse{p.intern(name).text, inRule}
	if !p.findings.notations[use] {
		p.findings.notations[use] = true
		p.out.uses = append(p.out.uses, notation{use.name, p.placeOf(start), inRule})
	}
	return name
}
