package dtd

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// subset is what an internal or external subset declares, with the entities that it pulls in.
type subset struct {
	rules      *DTD
	general    map[string]*Entity
	parameters map[string]*Entity // an external subset drops them once it has been parsed
	notations  []notation         // the first two declarations of each name
	uses       []notation         // the first use of each name in an ATTLIST, and the first after NDATA

	findingList
	listFindings  []*diag.Diagnostic // of checkAttributeLists, for an external subset by itself
	missing       *diag.Diagnostic   // the first part that was not found or not allowed
	missingLookup *failedLookup      // the search for that part
	failure       *diag.Diagnostic   // any other error that stopped the parsing of an external subset
	badName       *diag.Diagnostic   // the first name that Namespaces in XML does not allow

	usesParameters bool   // the document's own text refers to a parameter entity
	emptyFile      string // the first file with nothing in it, as messages show it

	file resolve.FileID // of an external subset
	dependencies

	witnesses []string
	fileBytes int64
	size      int64 // fileBytes plus the bytes that entities expanded to
	footprint int64 // estimated bytes of memory
}

// notation is a declaration or a use of a notation.
type notation struct {
	name   string
	place  diag.Place
	inRule bool // a use in an ATTLIST declaration
}

func newSubset() *subset {
	return &subset{
		rules:   &DTD{elements: map[string]*Element{}},
		general: map[string]*Entity{}, parameters: map[string]*Entity{},
		dependencies: dependencies{referred: map[string]*Entity{}, usedInDefaults: map[string]bool{}},
	}
}

// parserFindings returns the validity errors found while parsing. Those in ELEMENT and ATTLIST declarations are
// included only if withRules is set.
func (s *subset) parserFindings(withRules bool) (findings []*diag.Diagnostic) {
	for _, f := range s.findings {
		if withRules || !f.inRule {
			findings = append(findings, f.Diagnostic)
		}
	}
	return findings
}

// mergeRules combines the rules of the internal subset with those of the external one, if any. It also returns
// the validity errors that show only in the combination. It changes only the internal subset, because documents
// share the external one.
func mergeRules(subsets []*subset) (*DTD, []*diag.Diagnostic) {
	rules := subsets[0].rules
	if len(subsets) == 1 {
		return rules, checkAttributeLists(rules)
	}
	external := subsets[1]
	if rules.Len() == 0 {
		return external.rules, external.listFindings
	}
	var findings []*diag.Diagnostic
	for _, ext := range external.rules.order {
		e := rules.mention(ext.Name)
		if e.Declared && ext.Declared {
			if len(findings) < maxFindings {
				findings = append(findings, duplicateElement(e, ext.Place))
			}
		} else if ext.Declared {
			e.Declared, e.External, e.Content, e.Place, e.Model = true, true, ext.Content, ext.Place, ext.Model
		}
		if len(e.Attributes) == 0 {
			e.Attributes, e.byName = ext.Attributes, ext.byName
			continue
		}
		for _, a := range ext.Attributes {
			if e.Attribute(a.Name) == nil {
				e.add(a)
			}
		}
	}
	return rules, append(findings, checkAttributeLists(rules)...)
}
