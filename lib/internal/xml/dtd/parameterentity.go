package dtd

import (
	"maps"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// referenceBetweenDeclarations reads a parameter-entity reference between declarations, and the declarations in
// the entity.
func (p *parser) referenceBetweenDeclarations() {
	start, name := p.reference()
	if !p.inDocument() {
		p.includeDeclarations(start, name)
		return
	}
	p.out.usesParameters = true
	if p.out.missing != nil {
		return
	}
	// A missing file abandons all open entities, but parsing goes on, to find the end of the DOCTYPE.
	if failure := catch(func() { p.includeDeclarations(start, name) }); failure != nil {
		if p.out.missing == nil {
			panic(bailout{failure})
		}
		p.frames, p.frame, p.baseDepth = p.frames[:1], &p.frames[0], 1
	}
}

func (p *parser) includeDeclarations(start int, name []byte) {
	if p.enter(start, name) {
		p.declarations()
		p.pop()
	}
}

// referenceInDeclaration reads a parameter-entity reference inside a declaration, and reports whether it
// entered the entity.
func (p *parser) referenceInDeclaration() bool {
	start, name := p.reference()
	if !p.external {
		p.fail(start, diag.New(diag.Malformed, "dtd-parameter",
			diag.Quote(p.text[start:p.pos])+" stands inside a declaration, which the internal subset does not allow").
			WithHint("write its text out, or move the declaration into a DTD file"))
	}
	return p.enter(start, name)
}

// reference reads "%name;" and returns its offset and the name.
func (p *parser) reference() (start int, name []byte) {
	start = p.pos
	p.pos = p.endOf(syntax.Name(p.text, start+1))
	name = p.text[start+1 : p.pos]
	if len(name) == 0 {
		p.fail(start, diag.New(diag.Malformed, "dtd-parameter", `"%" does not start a reference`).
			WithHint(p.percentHint()))
	}
	if !p.take(";") {
		p.fail(start, diag.New(diag.Malformed, "dtd-parameter",
			"reference "+diag.Quote(p.text[start:p.pos])+` lacks its ";"`).
			WithHint(p.semicolonHint(start)))
	}
	p.noteColon(start, "entity", name)
	return start, name
}

// enter pushes the parameter entity that is referred to at start, unless it is not declared.
func (p *parser) enter(start int, name []byte) bool {
	en := p.parameter(name)
	if en == nil {
		p.undeclaredParameter(start, string(name))
		return false
	}
	if en.Origin != DeclaredInternally {
		p.breaksStandalone(start, en.what())
	}
	for i := range p.frames {
		if p.frames[i].entity == en {
			p.fail(start, recursion(en))
		}
	}
	if int64(len(p.frames)) > p.limits[limit.EntityNesting] {
		p.fail(start, p.limits.Refuse(limit.EntityNesting, "the nesting of parameter entities"))
	}
	f := frame{text: en.Text, external: p.external, folder: p.folder}
	if en.IsFile {
		f = p.openEntity(en, start)
	} else {
		p.countExpansion(start, int64(len(en.Text)))
	}
	f.entity, f.referenceAt = en, start
	p.push(f)
	return true
}

// parameter returns the binding declaration, or nil, and notes that the subset depends on it.
func (p *parser) parameter(name []byte) *Entity {
	if p.internal != nil {
		if en := p.internal.parameters[string(name)]; en != nil {
			if p.out.referred[en.Name] == nil {
				p.out.referred[en.Name] = en
				p.out.overrides++
				p.overrideBytes += int64(len(en.Text))
			}
			return en
		}
	}
	en := p.out.parameters[string(name)]
	switch {
	case !p.frames[0].external: // only an external subset is shared
	case en != nil:
		p.out.referred[en.Name] = nil
	default:
		p.out.referred[string(name)] = nil
	}
	return en
}

// undeclaredParameter reports a reference to an undeclared parameter entity (production 69). That is a validity
// error, except in the text of a standalone document, where Entity Declared is a well-formedness constraint.
func (p *parser) undeclaredParameter(start int, name string) {
	p.lastUndeclared = name
	fatal := p.inDocument() && p.doc.Standalone
	if !fatal && (p.out.full(false) || !p.findings.firstReport("%"+name)) {
		return
	}
	d := undeclared("parameter entity", name).WithHint("declare it before its first use")
	if near := p.findings.suggester.nearest(name, maps.Keys(p.out.parameters)); near != "" {
		d.Hint = "did you mean %" + near + ";?"
		noteLookAlike(d, name, near)
	} else if general := p.out.general[name]; general != nil {
		d.Note("a general entity of that name is declared at " + general.Place.String())
		d.Hint = `to declare a parameter entity, write "<!ENTITY % ` + diag.Bare(name) + `"`
	} else if p.inDocument() && p.hasExternal {
		d.Hint += " here, as the internal subset is read before the DTD's file"
	}
	if fatal {
		d.Status = diag.Malformed
		p.fail(start, d)
	}
	d = p.placed(start, d)
	if p.findings.undeclared == nil {
		p.findings.undeclared = map[string]*diag.Diagnostic{}
	}
	p.findings.undeclared[name] = d
	p.out.record(finding{Diagnostic: d})
}

// parameterDeclared keeps what messages need to know about a new parameter entity.
func (p *parser) parameterDeclared(en *Entity) {
	if p.blank.name != "" {
		if p.blanks == nil {
			p.blanks = map[*Entity]blankReference{}
		}
		p.blanks[en] = p.blank
	}
	if d := p.findings.undeclared[en.Name]; d != nil {
		d.Note("its declaration comes only later, at " + en.Place.String()).
			WithHint("move the declaration before its first use")
	}
}

// countExpansion adds the bytes that the references at offset produce, and checks the limits. They count
// towards the size of the DTD too, because the parser may keep all of them.
func (p *parser) countExpansion(offset int, bytes int64) {
	p.expanded += bytes
	if p.limits.OverExpansion(p.expanded, p.out.fileBytes+p.documentBytes()) {
		p.fail(offset, p.limits.Refuse(limit.Expansion, "the expansion of entities in the DTD"))
	}
	if p.out.size += bytes; p.out.size > p.limits[limit.DTDSize] {
		p.fail(offset, p.limits.Refuse(limit.DTDSize, "the DTD, with its entities expanded,"))
	}
}

// documentBytes returns how many bytes of the document count as input for the limit on expansion.
func (p *parser) documentBytes() int64 {
	if !p.frames[0].external {
		return int64(p.frames[0].pos)
	}
	return p.overrideBytes
}
