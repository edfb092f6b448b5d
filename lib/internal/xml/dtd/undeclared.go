package dtd

// This file builds the message for a reference to a general entity that is not declared.

import (
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// UndeclaredStatus returns the Status that Undeclared gives, without the cost of wording a finding.
func (e *Entities) UndeclaredStatus() diag.Status {
	switch {
	case e.undeclaredIsFatal:
		return diag.Malformed
	case e.doc != nil && e.doc.unread != nil:
		return diag.Failed
	}
	return diag.Invalid
}

// Undeclared returns the finding for a reference to a name that Lookup does not know. Its status depends on the
// DOCTYPE: not well-formed, invalid, or undecided because a file was not read. It has no place yet.
func (e *Entities) Undeclared(name string) *diag.Diagnostic {
	// A standalone document must declare its entities itself, whatever was not read.
	if e.UndeclaredStatus() == diag.Failed {
		d := diag.New(diag.Failed, "entity-unknown",
			"entity "+diag.Quote(name)+" may be declared in a part of the DTD that was not read").
			Note(e.doc.unread.Message).WithHint(e.doc.unread.Hint)
		if references := diag.HTMLEntity(name); references != "" {
			d.Note("if it is HTML's entity, " + references + " can stand for it and needs no declaration")
		}
		return d
	}
	d := undeclared("entity", name)
	if e.undeclaredIsFatal {
		d.Status = diag.Malformed
	}
	near, character := e.suggester.nearest(name, e.names), characterHint(name)
	switch {
	case near != "" && (character == "" || strings.EqualFold(near, name) && diag.HTMLEntity(near) == ""):
		noteLookAlike(d, name, near)
		d.Hint = "did you mean &" + near + ";?"
		if references := diag.HTMLEntity(name); references != "" && character != "" {
			d.Note("HTML's entity of this name is written " + references + " in XML")
		}
	case character != "":
		if d.Hint = character; near != "" && syntax.Predefined([]byte(near)) == 0 && diag.HTMLEntity(near) == "" {
			d.Hint = "did you mean &" + near + ";? If not, " + character
		}
	case e.parameter(name) != nil:
		d.Note("a parameter entity of that name is declared at " + e.parameter(name).Place.String())
		d.Hint = `a parameter entity serves only inside the DTD: declare this one without the "%"`
	case len(e.subsets) == 0:
		d.Hint = "XML itself has only &amp; &lt; &gt; &quot; and &apos;: write the character, or give a DTD with -d"
	default:
		d.Hint = "declare it in the DTD with <!ENTITY " + diag.Bare(name) + ` "...">, or write the text itself`
	}
	return d
}

func undeclared(kind, name string) *diag.Diagnostic {
	return diag.New(diag.Invalid, "entity-undeclared", kind+" "+diag.Quote(name)+" is not declared")
}

// characterHint says what to write for a name that seems to mean one character, or returns "".
func characterHint(name string) string {
	lower := strings.ToLower(name)
	exact := diag.HTMLEntity(name)
	// In HTML, &LT; is "<", but &Lt; is another character.
	if syntax.Predefined([]byte(lower)) != 0 {
		hint := "did you mean &" + lower + ";? XML's own entities are in lower case"
		if exact != "" && exact != diag.HTMLEntity(lower) {
			hint += "; HTML's &" + name + "; is written " + exact
		}
		return hint
	}
	for _, known := range [...]string{name, name[:1] + strings.ToLower(name[1:]), lower} {
		if references := diag.HTMLEntity(known); references != "" {
			return "write " + references + " instead: &" + known +
				"; belongs to HTML, and XML has it only if a DTD declares it"
		}
	}
	if digits, ok := strings.CutPrefix(lower, "x"); ok && len(digits) > 1 {
		if code, err := strconv.ParseUint(digits, 16, 21); err == nil && syntax.IsChar(rune(code)) {
			return `a character reference starts with "#": write &#x` + diag.Bare(name[1:]) + ";"
		}
	}
	return ""
}

// noteLookAlike adds a note to d if name and near look the same but differ in a character, such as a Cyrillic
// "а" for a Latin "a".
func noteLookAlike(d *diag.Diagnostic, name, near string) {
	if r, ok := diag.ConfusableDifference(name, near); ok {
		d.Note("this name holds " + diag.Char(r))
	} else if r, ok := diag.ConfusableDifference(near, name); ok {
		d.Note("the declared name holds " + diag.Char(r))
	}
}

// parameter returns the internal subset's parameter entity of that name, or nil.
func (e *Entities) parameter(name string) *Entity {
	if e.doc == nil {
		return nil
	}
	return e.doc.subsets[0].parameters[name]
}

func (e *Entities) names(yield func(string) bool) {
	for _, name := range [...]string{"amp", "lt", "gt", "quot", "apos"} {
		if !yield(name) {
			return
		}
	}
	for _, s := range e.subsets {
		for name := range s.general {
			if !yield(name) {
				return
			}
		}
	}
}
