// Package valid validates a document with a stack of its open elements.
//
// The work is split in two. skim is one tight loop that passes the tokens whose like it has seen
// before, by tables that belong to the document: for each label, the state in which its element
// starts and the state that follows it in each state of a parent. A state carries in its low bits
// all that would be wrong in it, so text and end tags cost one test. Whatever skim cannot pass
// goes to step, which does the same job in full, words what is wrong and fills in the tables.
// Nothing that has a message is ever entered in them. Attributes owe nothing to the state, so
// package check passes them in a loop of its own that runs ahead.
//
// The stack holds, for each open element, the state of its parent once it has ended. A state tells
// whose it is, so a level takes four bytes. The cold part of the stack spills.
package valid

import (
	"errors"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
)

// NewStack returns a validator for parser batches, token tapes and FCNS streams alike.
func NewStack(j *job.Job, o check.Options) event.Sink {
	v := &validator{job: j, check: check.New(j, o), cold: spill.NewStack[state](j)}
	v.check.Path = v.path
	return v
}

// NewWellFormed returns a sink that judges only the references that the parser leaves open.
func NewWellFormed(j *job.Job, o check.Options) event.Sink { return check.NewWellFormed(j, o) }

type validator struct {
	job   *job.Job
	check *check.Checker
	names *event.Names

	state state   // of the innermost open element
	stack []state // its length is the most that it has held, and skim does not go beyond that
	depth int     // how much of stack is in use
	cold  *spill.Stack[state]

	*automaton // from Begin to End
}

func (v *validator) Begin(doc *event.Document) error {
	v.names, v.state, v.depth = doc.Names, outside, 0
	v.automaton = spare.Get().(*automaton)
	return v.check.Begin(doc)
}

func (v *validator) Batch(b *event.Batch) error {
	v.check.Start(b)
	i, attrs := 0, b.Attrs
	for i < len(b.Tokens) && !v.check.Over() {
		var doubtful int
		doubtful, attrs = v.check.PassAttributes(i, attrs)
		if i = v.walk(b.Tokens[:doubtful], i); i == doubtful && i < len(b.Tokens) {
			t := &b.Tokens[i]
			v.step(t, i, attrs[:t.Attrs])
			i, attrs = i+1, attrs[t.Attrs:]
		}
	}
	v.shed()
	return v.check.Rest(i)
}

// walk takes the tokens from number i on, whose attributes have passed, until validation is over.
// It returns the number of the first that is left.
func (v *validator) walk(tokens []event.Token, i int) int {
	for i < len(tokens) && !v.check.Over() {
		if i += v.skim(tokens[i:]); i < len(tokens) {
			v.step(&tokens[i], i, nil)
			i++
		}
	}
	return i
}

func (v *validator) End(failure *diag.Diagnostic) error {
	v.check.Fail(v.cold.Close())
	err := v.check.End(failure)
	v.release()
	v.automaton = nil
	return err
}

// Abort does nothing, since the failure concerns no document.
func (v *validator) Abort(*diag.Diagnostic) error { return nil }

// Close releases temporary files.
func (v *validator) Close() error {
	return errors.Join(v.cold.Close(), v.check.Close())
}
