package content

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// undeclaredChild words a child that has no declaration.
func (s *Stack) undeclaredChild(p position, child *element.Element) *diag.Diagnostic {
	if !s.maySearch(p) {
		return s.elements.Undeclared(child, nil)
	}
	return s.elements.Undeclared(child, s.matcher(p).Expected(p.at)).Note(s.expected(p))
}

// neverAllowed words a child that its parent may hold nowhere.
func (s *Stack) neverAllowed(p position, child *element.Element) *diag.Diagnostic {
	parent := s.element(p)
	if parent.MustBeEmpty() {
		return parent.NotEmpty(diag.Tag(child.Name))
	}
	return s.contentError(p, "element-misplaced", diag.Tag(child.Name)+" is not allowed in "+diag.Tag(parent.Name)).
		WithHint(s.wrapperHint(p, func(t *grammar.Type) bool { return t.Particle != nil && t.Particle.Model().Has(child.Name) }))
}

// textHint says where text that may not come at p could go.
func (s *Stack) textHint(p position) string {
	return s.textHints.Get(p, func() string {
		return s.wrapperHint(p, func(t *grammar.Type) bool { return t.Content == grammar.Mixed })
	})
}

// wrapperHint names the elements that may come at p and whose type holds what was found there, or
// returns "". If there are many, it names those that the document has used.
func (s *Stack) wrapperHint(p position, holds func(*grammar.Type) bool) string {
	const maxShown = 3
	if !s.maySearch(p) {
		return ""
	}
	wrappers := slices.DeleteFunc(s.matcher(p).Expected(p.at), func(name string) bool {
		e := s.elements.Grammar().Find(name, s.matcher(p).Ref(p.at, name))
		return e == nil || !holds(e.Type())
	})
	if len(wrappers) > maxShown {
		wrappers = slices.DeleteFunc(wrappers, func(name string) bool { return !s.elements.Opened(name) })
	}
	if len(wrappers) == 0 {
		return ""
	}
	return "it may stand here inside " + anyOf(wrappers[:min(len(wrappers), maxShown)])
}

// tooLate words a child whose every place in its parent has been passed. Previous is the child
// before it, or "".
func (s *Stack) tooLate(p position, child *element.Element, previous string) *diag.Diagnostic {
	tag, parent := diag.Tag(child.Name), diag.Tag(s.element(p).Name)
	message := tag + " is not allowed at this point in " + parent
	if previous == child.Name {
		message = "another " + message
	} else if previous != "" {
		message = tag + " is not allowed after " + diag.Tag(previous) + " in " + parent
	}
	return s.contentError(p, "element-misplaced", message)
}

// tooEarly words a child that may come only after others.
func (s *Stack) tooEarly(p position, child *element.Element, needs []model.Need) *diag.Diagnostic {
	message := diag.Tag(child.Name) + " comes too early in " + diag.Tag(s.element(p).Name) + ": " + allOf(needs) + " must come before it"
	return s.contentError(p, "element-too-early", message)
}

// missing words an element that ends at p.
func (s *Stack) missing(p position) *diag.Diagnostic {
	message := diag.Tag(s.element(p).Name) + " ends too soon"
	if s.maySearch(p) {
		message += ": it lacks " + allOf(s.matcher(p).Missing(p.at))
	}
	return s.contentError(p, "element-missing", message)
}

func (s *Stack) contentError(p position, code, message string) *diag.Diagnostic {
	d := report.Invalid(code, message)
	if s.maySearch(p) {
		d.Note(s.expected(p))
	}
	return d.Note(s.element(p).Declaration())
}

// expected is the note that says what may come at p. As a long list is cut short, the elements
// that the document uses come first in it.
func (s *Stack) expected(p position) string {
	const long = 10
	parent, matcher := s.element(p), s.matcher(p)
	var choices, unused []string
	if parent.Type.Content == grammar.Mixed {
		choices = append(choices, "text")
	}
	if matcher.Accepts(p.at) {
		choices = append(choices, "</"+diag.Bare(parent.Name)+">")
	}
	others, names := len(choices), matcher.Expected(p.at)
	for _, name := range names {
		if len(names) > long && !s.elements.Opened(name) {
			unused = append(unused, name)
		} else {
			choices = append(choices, name)
		}
	}
	return "expected " + diag.ListOf(append(choices, unused...), "or", func(choice string) string {
		if others--; others >= 0 {
			return choice
		}
		return diag.Tag(choice)
	})
}

func anyOf(names []string) string { return diag.ListOf(names, "or", diag.Tag) }

// allOf words needs as in "<a>, (<b> or <c>) and <d>".
func allOf(needs []model.Need) string {
	return diag.ListOf(needs, "and", func(need model.Need) string {
		if len(need) > 1 && len(needs) > 1 {
			return "(" + anyOf(need) + ")"
		}
		return anyOf(need)
	})
}
