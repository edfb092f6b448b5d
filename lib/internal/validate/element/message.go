package element

import (
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// Declaration is a note that says where e is declared and, if that is brief, as what.
func (e *Element) Declaration() string {
	const longest = 100
	note := diag.Tag(e.Name) + " is declared at " + e.Decl.Place.String()
	if e.Type.Content != grammar.ElementOnly {
		return note
	}
	if text, whole := e.Particle.Text(longest); whole {
		note += " as " + text
	}
	if e.Type.Mistake != nil {
		if mistake := e.Type.Mistake(); mistake != "" {
			note += "; " + mistake
		}
	}
	return note
}

// Ambiguity returns the warning for a content model that is not deterministic, or nil.
func (e *Element) Ambiguity() *diag.Diagnostic {
	if e.Type.Content != grammar.ElementOnly {
		return nil
	}
	name := e.Particle.Model().Ambiguous()
	if name == "" {
		return nil
	}
	return diag.New(diag.OK, "model-ambiguous", "the content model of "+diag.Tag(e.Name)+" is not deterministic").
		Note("a child " + diag.Tag(name) + " can match more than one place in it").
		Note(e.Declaration()).
		WithHint("it is matched exactly here, but other validators may refuse it")
}

// MustBeEmpty reports whether e is declared to hold nothing at all.
func (e *Element) MustBeEmpty() bool { return e.Declared() && e.Type.Content == grammar.Empty }

// NotEmpty words the presence of something in an element that must be empty.
func (e *Element) NotEmpty(what string) *diag.Diagnostic {
	return report.Invalid("element-not-empty", diag.Tag(e.Name)+" is declared EMPTY, but holds "+what).
		Note(e.Declaration()).
		WithHint("write it as <" + diag.Bare(e.Name) + "/>, or leave nothing between its tags")
}

// Undeclared words the use of an element that is not declared. The names that were expected in its
// place, if they are known, are the first choice for a near name.
func (t *Table) Undeclared(e *Element, expected []string) *diag.Diagnostic {
	d := report.Invalid("element-unknown", "element "+diag.Tag(e.Name)+" is not declared")
	near := t.report.Nearest(e.Name, slices.Values(expected), len(expected))
	if near == "" {
		near = t.report.Nearest(e.Name, t.globalNames, t.grammar.Len())
	}
	_, local, prefixed := strings.Cut(e.Name, ":")
	switch {
	case e.Name == "xi:include" && t.report.Doc.Inclusions != nil:
		d.Hint = `its prefix is undeclared in this file, or stands for another namespace: give it xmlns:xi="http://www.w3.org/2001/XInclude"`
	case e.Name == "xi:include":
		d.Hint = "to carry out inclusions, give --xinclude (to xml2fcns, for a tape)"
	case prefixed && t.grammar.Find(local, model.Global) != nil:
		d.Hint = "did you mean " + diag.Tag(local) + "? To a DTD a prefix is part of the name"
	case near != "":
		d.Hint = "did you mean " + diag.Tag(near) + "?"
	case t.report.MaySearch(t.grammar.Len()) && !t.hasGlobals():
		d.Hint = "the DTD declares no elements at all; name another with -d FILE"
	}
	return d.NoteConfusable(e.Name, near)
}

// ReportUndeclared reports that e, which token i starts, is not declared.
func (t *Table) ReportUndeclared(i int, e *Element) {
	t.report.At(i, t.undeclaredFindings.Get(e, func() *diag.Diagnostic { return t.Undeclared(e, nil) }))
}

func (t *Table) globalNames(yield func(string) bool) {
	for e := range t.grammar.Elements() {
		if e.Scope == grammar.Global && !yield(e.Name) {
			return
		}
	}
}

func (t *Table) hasGlobals() bool {
	for range t.globalNames {
		return true
	}
	return false
}
