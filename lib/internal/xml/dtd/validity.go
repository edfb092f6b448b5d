package dtd

// This file checks the validity constraints that span several declarations. Comments call each constraint by
// its name in XML 1.0.

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

func duplicateElement(first *Element, at diag.Place) *diag.Diagnostic {
	return diag.New(diag.Invalid, "dtd-duplicate-element", "element "+diag.Tag(first.Name)+" is declared twice").
		Note("the first declaration, which is the one used, is at " + first.Place.String()).At(at)
}

// checkAttributeLists applies One ID per Element Type, One Notation Per Element Type and No Notation on
// Empty Element.
func checkAttributeLists(rules *DTD) (findings []*diag.Diagnostic) {
	for _, e := range rules.order {
		if len(findings) >= maxFindings {
			break
		}
		var first, second [Enumeration + 1]*Attribute
		for _, a := range e.Attributes {
			if first[a.Type] == nil {
				first[a.Type] = a
			} else if second[a.Type] == nil {
				second[a.Type] = a
			}
		}
		for _, t := range [...]Type{ID, NOTATION} {
			if a := second[t]; a != nil {
				message := "element " + diag.Tag(e.Name) + " may have only one " + t.String() +
					" attribute, and " + diag.Quote(a.Name) + " is a second"
				findings = append(findings, diag.New(diag.Invalid, "dtd-second-attribute", message).
					Note("the first is "+diag.Quote(first[t].Name)+", declared at "+first[t].Place.String()).At(a.Place))
			}
		}
		if a := first[NOTATION]; a != nil && e.Declared && e.Content == Empty {
			message := "element " + diag.Tag(e.Name) +
				" is EMPTY, so it may not have the NOTATION attribute " + diag.Quote(a.Name)
			findings = append(findings, diag.New(diag.Invalid, "dtd-notation-on-empty", message).At(a.Place))
		}
	}
	return findings
}

// duplicateNotations applies Unique Notation Name.
func duplicateNotations(subsets []*subset) (findings []*diag.Diagnostic) {
	declared := map[string]diag.Place{}
	for _, s := range subsets {
		for _, n := range s.notations {
			if first, again := declared[n.name]; !again {
				declared[n.name] = n.place
			} else if len(findings) < maxFindings {
				findings = append(findings, diag.New(diag.Invalid, "dtd-duplicate-notation",
					"notation "+diag.Quote(n.name)+" is declared twice").
					Note("the first declaration is at "+first.String()).At(n.place))
			}
		}
	}
	return findings
}

// undeclaredNotations applies Notation Attributes and Notation Declared to the notations that subsets use. A
// declaration in alsoDeclaring counts too, but the uses there are not checked. Uses in ATTLIST declarations are
// checked only if withRules is set.
func undeclaredNotations(subsets, alsoDeclaring []*subset, withRules bool) (findings []*diag.Diagnostic) {
	known := map[string]bool{}
	for _, s := range slices.Concat(subsets, alsoDeclaring) {
		for _, n := range s.notations {
			known[n.name] = true
		}
	}
	for _, s := range subsets {
		for _, use := range s.uses {
			if known[use.name] || use.inRule && !withRules || len(findings) == maxFindings {
				continue
			}
			known[use.name] = true
			findings = append(findings, diag.New(diag.Invalid, "dtd-notation-undeclared",
				"notation "+diag.Quote(use.name)+" is not declared").
				WithHint("declare it with <!NOTATION "+diag.Bare(use.name)+` SYSTEM "...">`).At(use.place))
		}
	}
	return findings
}
