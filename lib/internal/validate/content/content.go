// Package content takes the tags and text of a document, and checks them against the content models
// of a grammar, with a stack of the open elements. For each start tag it gives the declaration that
// applies there, which may depend on the parent.
//
// The content models that a document uses are joined into one deterministic automaton, which is built
// as far as the document runs it. A transition gives two states: that in which the child starts, and
// that of the parent after the child. A state tells which element it belongs to, so the stack needs
// only four bytes a level: the state to return to. The lower part of a deep stack spills to disk.
//
// Pass is the fast path, and follows the transitions that are in the tables. The other methods do the
// same work in full, report what is wrong, and fill in the tables. A transition that needs a message
// is never entered in them.
package content

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
	"github.com/fcnstools/fcnstools/lib/internal/validate/text"
)

// Stack validates the content of one document after another.
type Stack struct {
	report   *report.Reporter
	elements *element.Table
	text     *text.Checker

	state   state   // of the innermost open element
	top     []state // its length is the most that it has held, and Pass does not go beyond that
	depth   int     // how much of top is in use
	spilled *spill.Stack[state]

	*automaton // from Begin to End
}

// NewStack returns a Stack that works with the given parts.
func NewStack(r *report.Reporter, elements *element.Table, text *text.Checker) *Stack {
	return &Stack{report: r, elements: elements, text: text, spilled: spill.NewStack[state](r.Job)}
}

// Begin starts a document.
func (s *Stack) Begin() {
	s.state, s.depth = outside, 0
	s.automaton = spareAutomata.Get().(*automaton)
}

// End ends a document.
func (s *Stack) End() error {
	s.release()
	s.automaton = nil
	return s.Close()
}

// Close releases the temporary file.
func (s *Stack) Close() error { return s.spilled.Close() }
