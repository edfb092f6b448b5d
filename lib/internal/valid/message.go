package valid

import (
	"github.com/fcnstools/fcnstools/lib/internal/check"
	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/model"
)

// reportUnknown is for a child that the DTD does not declare.
func (v *validator) reportUnknown(i int, p point) {
	parent := v.element(p)
	if parent.Particle == nil {
		v.check.Undeclared(i, nil)
		return
	}
	v.check.Undeclared(i, v.matchers[p.label].Expected(p.at), v.expected(p))
}

// reportForeign is for a child that its parent may hold nowhere.
func (v *validator) reportForeign(i int, p point, child *check.Element) {
	parent := v.element(p)
	if parent.Decl.Content == dtd.Empty {
		v.check.ReportAt(i, parent.NotEmpty(diag.Tag(child.Name)))
		return
	}
	d := v.contentError(p, "element-misplaced", diag.Tag(child.Name)+" is not allowed in "+diag.Tag(parent.Name))
	if wrappers := v.wrappers(p, child); len(wrappers) > 0 {
		d.Hint = "it may stand here inside " + anyOf(wrappers)
	}
	v.check.ReportAt(i, d)
}

// wrappers returns the elements that may come at p and hold child, if they are few.
func (v *validator) wrappers(p point, child *check.Element) []string {
	const mostTried, mostShown = 200, 3
	var found []string
	expected := v.matchers[p.label].Expected(p.at)
	if len(expected) > mostTried {
		return nil
	}
	for _, name := range expected {
		e := v.check.DTD().Element(name)
		if e != nil && e.Declared && e.Particle() != nil && e.Particle().Model().Has(child.Name) {
			if found = append(found, name); len(found) > mostShown {
				return nil
			}
		}
	}
	return found
}

// reportLate is for a child whose every place in its parent has been passed.
func (v *validator) reportLate(i int, p point, child *check.Element) {
	tag, parent := diag.Tag(child.Name), diag.Tag(v.element(p).Name)
	message := tag + " is not allowed at this point in " + parent
	if previous := v.matchers[p.label].Matched(p.at); previous == child.Name {
		message = "another " + message
	} else if previous != "" {
		message = tag + " is not allowed after " + diag.Tag(previous) + " in " + parent
	}
	v.check.ReportAt(i, v.contentError(p, "element-misplaced", message))
}

// reportEarly is for a child that may come only after others.
func (v *validator) reportEarly(i int, p point, child *check.Element, needs []model.Need) {
	parent := v.element(p)
	message := diag.Tag(child.Name) + " comes too early in " + diag.Tag(parent.Name) + ": " + allOf(needs) + " must come before it"
	v.check.ReportAt(i, v.contentError(p, "element-too-early", message))
}

// reportMissing is for an element that ends at p, with token i.
func (v *validator) reportMissing(i int, p point) {
	needs := v.matchers[p.label].Missing(p.at)
	message := diag.Tag(v.element(p).Name) + " ends too soon: it lacks " + allOf(needs)
	v.check.ReportAtEnd(i, v.contentError(p, "element-missing", message))
}

func (v *validator) contentError(p point, code, message string) *diag.Diagnostic {
	return diag.New(diag.Invalid, code, message).Note(v.expected(p)).Note(v.element(p).Declaration())
}

// expected is the note that says what may come at p.
func (v *validator) expected(p point) string {
	parent, matcher := v.element(p), &v.matchers[p.label]
	var choices []string
	if parent.Decl.Content == dtd.Mixed {
		choices = append(choices, "text")
	}
	if matcher.Accepts(p.at) {
		choices = append(choices, "</"+diag.Bare(parent.Name)+">")
	}
	return "expected " + diag.List(append(choices, tags(matcher.Expected(p.at))...), "or")
}

func tags(names []string) []string {
	list := make([]string, len(names))
	for i, name := range names {
		list[i] = diag.Tag(name)
	}
	return list
}

func anyOf(names []string) string { return diag.List(tags(names), "or") }

// allOf words needs as in "<a>, (<b> or <c>) and <d>".
func allOf(needs []model.Need) string {
	parts := make([]string, len(needs))
	for i, need := range needs {
		if parts[i] = anyOf(need); len(need) > 1 && len(needs) > 1 {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	return diag.List(parts, "and")
}
