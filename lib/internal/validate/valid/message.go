package valid

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// unknown words a child that the DTD does not declare.
func (v *validator) unknown(p point, child *check.Element) *diag.Diagnostic {
	if !v.affordsModel(p) {
		return v.check.Undeclared(child, nil)
	}
	return v.check.Undeclared(child, v.matchers.At(p.label).Expected(p.at)).Note(v.expected(p))
}

// foreign words a child that its parent may hold nowhere.
func (v *validator) foreign(p point, child *check.Element) *diag.Diagnostic {
	parent := v.element(p)
	if parent.Decl.Content == dtd.Empty {
		return parent.NotEmpty(diag.Tag(child.Name))
	}
	return v.contentError(p, "element-misplaced", diag.Tag(child.Name)+" is not allowed in "+diag.Tag(parent.Name)).
		WithHint(v.wrapperHint(p, func(e *dtd.Element) bool { return e.Particle() != nil && e.Particle().Model().Has(child.Name) }))
}

// textHint says where text that may not come at p could go.
func (v *validator) textHint(p point) string {
	return v.textHints.Get(p, func() string {
		return v.wrapperHint(p, func(e *dtd.Element) bool { return e.Content == dtd.Mixed })
	})
}

// wrapperHint names the elements that may come at p and can hold something, or returns "". Of
// many it names those that the document uses.
func (v *validator) wrapperHint(p point, holds func(*dtd.Element) bool) string {
	const mostShown = 3
	if !v.affordsModel(p) {
		return ""
	}
	wrappers := slices.DeleteFunc(v.matchers.At(p.label).Expected(p.at), func(name string) bool {
		e := v.check.DTD().Element(name)
		return e == nil || !e.Declared || !holds(e)
	})
	if len(wrappers) > mostShown {
		wrappers = slices.DeleteFunc(wrappers, func(name string) bool { return !v.check.Uses(name) })
	}
	if len(wrappers) == 0 {
		return ""
	}
	return "it may stand here inside " + anyOf(wrappers[:min(len(wrappers), mostShown)])
}

// late words a child whose every place in its parent has been passed. Previous is the child
// before it, or "".
func (v *validator) late(p point, child *check.Element, previous string) *diag.Diagnostic {
	tag, parent := diag.Tag(child.Name), diag.Tag(v.element(p).Name)
	message := tag + " is not allowed at this point in " + parent
	if previous == child.Name {
		message = "another " + message
	} else if previous != "" {
		message = tag + " is not allowed after " + diag.Tag(previous) + " in " + parent
	}
	return v.contentError(p, "element-misplaced", message)
}

// early words a child that may come only after others.
func (v *validator) early(p point, child *check.Element, needs []model.Need) *diag.Diagnostic {
	message := diag.Tag(child.Name) + " comes too early in " + diag.Tag(v.element(p).Name) + ": " + allOf(needs) + " must come before it"
	return v.contentError(p, "element-too-early", message)
}

// missing words an element that ends at p.
func (v *validator) missing(p point) *diag.Diagnostic {
	message := diag.Tag(v.element(p).Name) + " ends too soon"
	if v.affordsModel(p) {
		message += ": it lacks " + allOf(v.matchers.At(p.label).Missing(p.at))
	}
	return v.contentError(p, "element-missing", message)
}

func (v *validator) contentError(p point, code, message string) *diag.Diagnostic {
	d := diag.New(diag.Invalid, code, message)
	if v.affordsModel(p) {
		d.Note(v.expected(p))
	}
	return d.Note(v.element(p).Declaration())
}

// expected is the note that says what may come at p. As a long list is cut short, the elements
// that the document uses come first in it.
func (v *validator) expected(p point) string {
	const long = 10
	parent, matcher := v.element(p), v.matchers.At(p.label)
	var choices, unused []string
	if parent.Decl.Content == dtd.Mixed {
		choices = append(choices, "text")
	}
	if matcher.Accepts(p.at) {
		choices = append(choices, "</"+diag.Bare(parent.Name)+">")
	}
	others, names := len(choices), matcher.Expected(p.at)
	for _, name := range names {
		if len(names) > long && !v.check.Uses(name) {
			unused = append(unused, name)
		} else {
			choices = append(choices, name)
		}
	}
	return "expected " + check.List(append(choices, unused...), "or", func(choice string) string {
		if others--; others >= 0 {
			return choice
		}
		return diag.Tag(choice)
	})
}

func anyOf(names []string) string { return check.List(names, "or", diag.Tag) }

// allOf words needs as in "<a>, (<b> or <c>) and <d>".
func allOf(needs []model.Need) string {
	return check.List(needs, "and", func(need model.Need) string {
		if len(need) > 1 && len(needs) > 1 {
			return "(" + anyOf(need) + ")"
		}
		return anyOf(need)
	})
}
