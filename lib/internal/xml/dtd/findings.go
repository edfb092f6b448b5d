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

// mostFindings keeps a DTD that is all errors from taking a hundred times its size in memory.
const mostFindings = 10_000

// findingList keeps the first mostFindings that are in rules, and as many that are not.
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

func (l *findingList) full(inRule bool) bool { return *l.count(inRule) == mostFindings }

func (l *findingList) record(f finding) {
	if l.full(f.inRule) {
		return
	}
	if *l.count(f.inRule)++; l.full(f.inRule) {
		f.Diagnostic = f.At(f.Place).Note("further errors in this DTD are not listed")
	}
	l.findings = append(l.findings, f)
}

// findingState lets the parser report each cause once.
type findingState struct {
	offsets      map[*byte]bool // an entity's text is the same at each use
	names        map[string]bool
	notations    map[notationUse]bool
	declarations map[string]int              // of each notation
	undeclared   map[string]*diag.Diagnostic // by the name of a parameter entity
	speller      speller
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

// first reports whether this is the first call with that name.
func (s *findingState) first(name string) bool {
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

// breaksStandalone applies Standalone Document Declaration to the use of an entity whose binding
// declaration is in a parameter entity. Like the rules, that is not checked under -d.
func (p *parser) breaksStandalone(offset int, user string) {
	if p.inDocument() && p.doc.Standalone && !p.out.full(true) {
		d := diag.New(diag.Invalid, "standalone", `the document says standalone="yes", but `+user+" depends on a declaration in a parameter entity").
			WithHint(`remove standalone="yes" from the XML declaration`)
		p.out.record(finding{p.placed(offset, d), true})
	}
}

// wouldRecord spares the wording of an error that an entity repeats a million times.
func (p *parser) wouldRecord(offset int) bool {
	return !p.out.full(p.inRule()) && !p.findings.offsets[&p.text[offset]]
}

func (p *parser) inRule() bool { return p.within == inElement || p.within == inAttlist }

// speller suggests names, but not without end: each suggestion costs a pass over all names.
type speller struct{ compared int }

func (s *speller) nearest(name string, names iter.Seq[string]) string {
	const most = 500_000
	if s.compared > most {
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
