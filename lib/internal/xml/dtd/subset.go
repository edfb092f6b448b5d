package dtd

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// subset is what an internal or external subset declares, with the entities that it pulls in.
type subset struct {
	rules      *DTD
	general    map[string]*Entity
	parameters map[string]*Entity // of an external subset, only while it is read
	notations  []notation         // as declared, up to the second of each name
	uses       []notation         // the first of each name in rules, and outside them

	findingList
	listFindings []*diag.Diagnostic // about an external subset's attribute lists, if nothing is added to them
	missing      *diag.Diagnostic   // the first part that was not found or not allowed
	sought       *lookup            // for that part
	failure      *diag.Diagnostic   // what stopped an external subset otherwise

	usesParameters bool   // the document's own text refers to one
	emptyFile      string // the first file with nothing in it, as messages show it

	file resolve.File // of an external subset
	dependence

	witnesses []string
	fileBytes int64
	size      int64 // fileBytes, and what entities produced
	footprint int64 // in memory
}

type notation struct {
	name   string
	place  diag.Place
	inRule bool
}

func newSubset() *subset {
	return &subset{
		rules:   &DTD{elements: map[string]*Element{}},
		general: map[string]*Entity{}, parameters: map[string]*Entity{},
		dependence: dependence{referred: map[string]*Entity{}, inDefaults: map[string]bool{}},
	}
}

// counted returns the findings of the parser, with or without those in rules.
func (s *subset) counted(rules bool) (findings []*diag.Diagnostic) {
	for _, f := range s.findings {
		if rules || !f.inRule {
			findings = append(findings, f.Diagnostic)
		}
	}
	return findings
}

// overlay returns the rules of an internal subset and of the external one, if any, and the findings
// that need all rules at once. It changes only the internal subset.
func overlay(subsets []*subset) (*DTD, []*diag.Diagnostic) {
	rules := subsets[0].rules
	if len(subsets) == 1 {
		return rules, checkLists(rules)
	}
	external := subsets[1]
	if rules.Len() == 0 {
		return external.rules, external.listFindings
	}
	var findings []*diag.Diagnostic
	for _, under := range external.rules.order {
		e := rules.mention(under.Name)
		if e.Declared && under.Declared {
			if len(findings) < mostFindings {
				findings = append(findings, elementAgain(e, under.Place))
			}
		} else if under.Declared {
			e.Declared, e.External, e.Content, e.Place, e.model = true, true, under.Content, under.Place, under.model
		}
		if len(e.Attributes) == 0 {
			e.Attributes, e.byName = under.Attributes, under.byName
			continue
		}
		for _, a := range under.Attributes {
			if e.Attribute(a.Name) == nil {
				e.add(a)
			}
		}
	}
	return rules, append(findings, checkLists(rules)...)
}

func elementAgain(first *Element, at diag.Place) *diag.Diagnostic {
	return diag.New(diag.Invalid, "dtd-duplicate-element", "element "+diag.Tag(first.Name)+" is declared twice").
		Note("the first declaration, which is the one used, is at " + first.Place.String()).At(at)
}

// checkLists applies One ID per Element Type, One Notation Per Element Type and No Notation on
// Empty Element.
func checkLists(rules *DTD) (findings []*diag.Diagnostic) {
	for _, e := range rules.order {
		if len(findings) >= mostFindings {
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
				message := "element " + diag.Tag(e.Name) + " may have only one " + t.String() + " attribute, and " + diag.Quote(a.Name) + " is a second"
				findings = append(findings, diag.New(diag.Invalid, "dtd-second-attribute", message).
					Note("the first is "+diag.Quote(first[t].Name)+", declared at "+first[t].Place.String()).At(a.Place))
			}
		}
		if a := first[NOTATION]; a != nil && e.Declared && e.Content == Empty {
			message := "element " + diag.Tag(e.Name) + " is EMPTY, so it may not have the NOTATION attribute " + diag.Quote(a.Name)
			findings = append(findings, diag.New(diag.Invalid, "dtd-notation-on-empty", message).At(a.Place))
		}
	}
	return findings
}

// repeatedNotations applies Unique Notation Name.
func repeatedNotations(subsets []*subset) (findings []*diag.Diagnostic) {
	declared := map[string]diag.Place{}
	for _, s := range subsets {
		for _, n := range s.notations {
			if first, again := declared[n.name]; !again {
				declared[n.name] = n.place
			} else if len(findings) < mostFindings {
				findings = append(findings, diag.New(diag.Invalid, "dtd-duplicate-notation", "notation "+diag.Quote(n.name)+" is declared twice").
					Note("the first declaration is at "+first.String()).At(n.place))
			}
		}
	}
	return findings
}

// undeclaredNotations applies Notation Attributes and Notation Declared. Lenders only add their
// notations. The uses in rules count if rules is set.
func undeclaredNotations(subsets, lenders []*subset, rules bool) (findings []*diag.Diagnostic) {
	known := map[string]bool{}
	for _, s := range slices.Concat(subsets, lenders) {
		for _, n := range s.notations {
			known[n.name] = true
		}
	}
	for _, s := range subsets {
		for _, use := range s.uses {
			if known[use.name] || use.inRule && !rules || len(findings) == mostFindings {
				continue
			}
			known[use.name] = true
			findings = append(findings, diag.New(diag.Invalid, "dtd-notation-undeclared", "notation "+diag.Quote(use.name)+" is not declared").
				WithHint("declare it with <!NOTATION "+diag.Bare(use.name)+` SYSTEM "...">`).At(use.place))
		}
	}
	return findings
}
