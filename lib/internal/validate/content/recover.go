package content

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
)

// earlierErrors says what has been reported in an element, so that its consequences are not.
// It has 32 bits so that a position has no padding, which lets a map hash it in one step.
type earlierErrors uint32

const (
	// skippedChild follows a child that was skipped. It may have been meant as a required one, so
	// the next child may come early, or the element may end.
	skippedChild earlierErrors = 1 << iota
	// earlyChild follows a child that came too early, and lasts to the end of the element: those that
	// should have come before it may yet turn up.
	earlyChild
	// notEmpty follows anything in an element that must be empty. All else in it passes.
	notEmpty
)

// mismatch is a child, or an end tag, that may not come at a position.
type mismatch struct {
	at    position
	child uint32 // its label
	isEnd bool
}

// recovery is how validation goes on after a mismatch.
type recovery struct {
	next    position
	finding *diag.Diagnostic // nil if the mismatch only follows from an earlier one
}

// recover finds the most plausible position after a child that may not come at p.
func (s *Stack) recover(p position, child *element.Element) recovery {
	parent := s.element(p)
	switch {
	case !child.Declared():
		return recovery{skip(p, parent), s.undeclaredChild(p, child)}
	case !parent.Particle.Model().Has(child.Name):
		return recovery{skip(p, parent), s.neverAllowed(p, child)}
	case !s.maySearch(p):
		return recovery{skip(p, parent), s.tooLate(p, child, "")}
	}
	needs, at, ahead := s.matcher(p).Ahead(p.at, child.Name)
	switch {
	case ahead && p.errors&skippedChild != 0:
		return recovery{next: p.movedTo(at, p.errors&^skippedChild)}
	case ahead:
		return recovery{p.movedTo(at, earlyChild), s.tooEarly(p, child, needs)}
	case p.errors&earlyChild != 0:
		return recovery{next: p}
	}
	return recovery{skip(p, parent), s.tooLate(p, child, s.matcher(p).Matched(p.at))}
}

// skip returns the position after a child that is passed over.
func skip(p position, parent *element.Element) position {
	if parent.MustBeEmpty() {
		return p.movedTo(p.at, notEmpty)
	}
	return p.movedTo(p.at, p.errors|skippedChild)
}

// maySearch reports whether a message may search the content model that p is in.
func (s *Stack) maySearch(p position) bool {
	particle := s.element(p).Particle
	return particle != nil && s.report.MaySearch(particle.Model().Size())
}

// reportMissing is for an element that ends at p, with token i.
func (s *Stack) reportMissing(i int, p position) {
	r := s.recoveries.Get(mismatch{at: p, isEnd: true}, func() recovery { return recovery{finding: s.missing(p)} })
	s.report.AtEndTag(i, r.finding)
}
