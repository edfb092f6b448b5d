package dtd

import (
	"iter"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// finding is a validity error in a subset.
type finding struct {
	*diag.Diagnostic
	inRule bool // it concerns element or attribute rules, which -d replaces
}

// maxFindings keeps a DTD that is all errors from taking a hundred times its size in memory.
const maxFindings = 10_000

// findingList keeps up to maxFindings findings with inRule set, and as many without. They are counted apart
// because -d discards the former.
type findingList struct {
	findings      []finding
	rules, others int
}

func (l *findingList) count(inRule bool) *int {
	if inRule {
		return &l.rules
	}
	return &l.others
}

func (l *findingList) full(inRule bool) bool { return *l.count(inRule) == maxFindings }

func (l *findingList) record(f finding) {
	if l.full(f.inRule) {
		return
	}
	if *l.count(f.inRule)++; l.full(f.inRule) {
		f.Diagnostic = f.At(f.Place).Note("further errors in this DTD are not listed")
		f.HidesOthers = true
	}
	l.findings = append(l.findings, f)
}

// findingState lets the parser report each cause once.
type findingState struct {
	offsets      map[*byte]bool // the bytes at which errors were reported; all uses of an entity share its text
	names        map[string]bool
	notations    map[notationUse]bool
	declarations map[string]int              // of each notation
	undeclared   map[string]*diag.Diagnostic // by the name of a parameter entity
	suggester    suggester
}

type notationUse struct {
	name   string
	inRule bool
}

func newFindingState() findingState {
	return findingState{
		offsets: map[*byte]bool{}, names: map[string]bool{},
		notations: map[notationUse]bool{}, declarations: map[string]int{},
	}
}

// firstReport reports whether this is the first call with that name.
func (s *findingState) firstReport(name string) bool {
	seen := s.names[name]
	s.names[name] = true
	return !seen
}

// invalid records a validity error at an offset of the current frame.
func (p *parser) invalid(offset int, code, message string) {
	if p.wouldRecord(offset) {
		p.findings.offsets[&p.text[offset]] = true
		p.out.record(finding{p.placed(offset, diag.New(diag.Invalid, code, message)), p.inRule()})
	}
}

// breaksStandalone applies Standalone Document Declaration to a use of an entity whose binding declaration is
// in a parameter entity. The finding counts as inRule, so -d discards it.
func (p *parser) breaksStandalone(offset int, user string) {
	if p.inDocument() && p.doc.Standalone && !p.out.full(true) {
		d := diag.New(diag.Invalid, "standalone",
			`the document says standalone="yes", but `+user+" depends on a declaration in a parameter entity").
			WithHint(`remove standalone="yes" from the XML declaration`)
		p.out.record(finding{p.placed(offset, d), true})
	}
}

// wouldRecord reports whether an error at offset would be kept. Callers ask first, to avoid building a message
// for an error in an entity that is used a million times.
func (p *parser) wouldRecord(offset int) bool {
	return !p.out.full(p.inRule()) && !p.findings.offsets[&p.text[offset]]
}

// inRule reports whether the cursor is in a rule, which is an ELEMENT or ATTLIST declaration.
func (p *parser) inRule() bool { return p.within == inElement || p.within == inAttlist }

// suggester finds the declared name nearest to a misspelt one. Each search compares all names, so it gives up
// after a fixed number of comparisons in total.
type suggester struct{ compared int }

func (s *suggester) nearest(name string, names iter.Seq[string]) string {
	const maxCompared = 500_000
	if s.compared > maxCompared {
		return ""
	}
	return diag.Nearest(name, func(yield func(string) bool) {
		for name := range names {
			if s.compared++; !yield(name) {
				return
			}
		}
	})
}
