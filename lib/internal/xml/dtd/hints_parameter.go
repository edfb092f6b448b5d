package dtd

// This file has the hints and notes for errors that involve a parameter entity.

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// inQuotation reports whether the cursor is in an entity's value.
func (p *parser) inQuotation() bool {
	return p.within == inEntity &&
		(p.lastQuotation.serial != 0 && p.lastQuotation.serial != p.serial || p.pos < p.lastQuotation.end)
}

// percentHint is for a "%" that no name follows.
func (p *parser) percentHint() string {
	return either(p.inQuotation(), "in an entity's value, write &#37; for a percent sign",
		"write a reference as %name; with no space in it")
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
	return either(p.inQuotation(), `add the ";", or in an entity's value write &#37; for a percent sign`,
		`add the ";", which only SGML lets you leave out`)
}

// blankReference is a reference, in an entity's value, to a parameter entity that added nothing to it.
type blankReference struct {
	name     string
	declared bool
}

func (b blankReference) note(user *Entity) string {
	reason := "is empty"
	if !b.declared {
		reason = "is not declared before it"
	}
	return "the value of %" + diag.Bare(user.Name) + "; uses %" + diag.Bare(b.name) + ";, which " + reason
}

// precedingReference adds a note to d with the replacement text of the parameter entity just before the cursor,
// which the user cannot see at the place of the error. It returns a hint or "".
func (p *parser) precedingReference(d *diag.Diagnostic) (hint string) {
	text, ok := bytes.CutSuffix(p.before(), []byte(";"))
	name := string(lastName(text))
	if !ok || p.within == inSubset || !bytes.HasSuffix(text, []byte("%"+name)) {
		if p.lastUndeclared != "" {
			p.noteUndeclared(d, p.lastUndeclared)
		}
		return ""
	}
	en, reference := p.parameter([]byte(name)), "%"+diag.Bare(name)+";"
	if en == nil {
		return p.noteUndeclared(d, name)
	}
	p.out.citesDocument = p.out.citesDocument || p.out.referred[name] != nil
	value := en.Text
	if en.IsFile {
		m := p.files[p.located[en].Path]
		value = m.text[m.start:]
	}
	if isBlank(value) {
		d.Note(reference + " is empty, so it stands for nothing here")
		hint = "give " + reference + " a value, or remove it with the marks that need it"
	} else {
		d.Note(reference + " stands for " + quoteEnd(value))
		if p.within == inElement && p.atOneOf("?*+") {
			hint = "white space follows the text of a parameter entity, so write (" + reference + ")" + string(p.peek())
		}
	}
	if declaredAt(d, en); p.blanks[en].name != "" {
		d.Note(p.blanks[en].note(en))
	}
	return hint
}

// noteUndeclared adds a note to d that a parameter entity is not declared, and returns a hint.
func (p *parser) noteUndeclared(d *diag.Diagnostic, name string) (hint string) {
	d.Note("parameter entity " + diag.Quote(name) + " is not declared, so it stands for nothing here")
	if at, ok := p.laterDeclaration(name); ok {
		d.Note("its declaration comes only later, at " + at.String())
		return "move the declaration before its first use"
	}
	if earlier := p.findings.undeclared[name]; earlier != nil {
		d.Notes = append(d.Notes, earlier.Notes...)
		return earlier.Hint
	}
	return "declare it before its first use"
}

// laterDeclaration searches the rest of the open files for the declaration of a parameter entity. It skips the
// document itself, so that the message does not depend on how much of it has arrived.
func (p *parser) laterDeclaration(name string) (diag.Place, bool) {
	const keyword = "<!ENTITY"
	for depth := len(p.frames) - 1; depth >= 0; depth-- {
		f := &p.frames[depth]
		for i := f.pos; f.fromFile && f.external; i += len(keyword) {
			length := bytes.Index(f.text[i:], []byte(keyword))
			if length < 0 {
				break
			}
			i += length
			rest, percent := bytes.CutPrefix(f.text[syntax.SkipSpace(f.text, i+len(keyword)):], []byte("%"))
			if start := syntax.SkipSpace(rest, 0); percent && string(rest[start:syntax.Name(rest, start)]) == name {
				return p.placeIn(depth, i), true
			}
		}
	}
	return diag.Place{}, false
}
