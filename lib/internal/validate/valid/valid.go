// Package valid is the validator that keeps a stack of the open elements. It takes the tokens of
// documents, from the parser or from any tape that has them in order, and reports every error in the
// order of the document; only those of IDs come at its end.
//
// Each batch goes through two fast paths, which know from tables what was valid earlier in the
// document: first attribute.Checker.Pass, then content.Stack.Pass. A token at which either stops goes
// to step, which has it checked in full, and that fills in the tables. The attributes have a loop of
// their own because they seldom depend on the parent, and one loop for both would not fit in registers.
package valid

import (
	"errors"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
	"github.com/fcnstools/fcnstools/lib/internal/validate/content"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
)

// NewStack returns a validator.
func NewStack(j *job.Job, o prolog.Options) event.Sink { return newValidator(j, o) }

func newValidator(j *job.Job, o prolog.Options) *validator {
	c := check.New(j, o)
	v := &validator{check: c, stack: content.NewStack(c.Report, c.Elements, c.Text)}
	c.Report.Path = v.stack.Path
	return v
}

type validator struct {
	check *check.Checker
	stack *content.Stack
}

func (v *validator) Begin(doc *event.Document) error {
	v.stack.Begin()
	return v.check.Begin(doc)
}

func (v *validator) Batch(b *event.Batch) error {
	v.check.Start(b)
	v.Tokens(0, len(b.Tokens), b.Attrs)
	v.stack.Spill()
	return v.check.Report.Err()
}

// Tokens checks the tokens of the current batch from index first up to end, which have the attributes all.
func (v *validator) Tokens(first, end int, all []event.Attr) {
	tokens, i, attrs := v.check.Report.Batch.Tokens[:end], first, all
	for i < end && !v.check.Done() {
		var next int
		next, attrs = v.check.Attributes.Pass(i, attrs)
		if i = v.walk(tokens[:min(next, end)], i); i == next && i < end {
			t := &tokens[i]
			v.step(t, i, attrs[:t.Attrs])
			i, attrs = i+1, attrs[t.Attrs:]
		}
	}
	if i < end {
		for _, t := range tokens[first:i] {
			all = all[t.Attrs:]
		}
		v.check.Checker.Tokens(i, end, all)
	}
}

// walk takes the tokens from index i on, whose attributes have passed, until validation is done.
// It returns the index of the first that is left.
func (v *validator) walk(tokens []event.Token, i int) int {
	for i < len(tokens) && !v.check.Done() {
		if i += v.stack.Pass(tokens[i:]); i < len(tokens) {
			v.step(&tokens[i], i, nil)
			i++
		}
	}
	return i
}

// step does all that t, which is token i, calls for. Its attributes are nil if they have passed.
func (v *validator) step(t *event.Token, i int, attrs []event.Attr) {
	v.stack.Gap(i)
	switch {
	case v.check.Done():
		v.check.Token(i, attrs)
	case t.Kind == event.Open || t.Kind == event.Leaf:
		v.startTag(t, i, attrs)
	case t.Kind == event.End:
		v.stack.EndTag(i)
	case t.Kind == event.Ref:
		holds, passes := v.check.Entities.Check(i)
		v.stack.Reference(i, holds, passes)
	default:
		v.check.Token(i, attrs)
	}
}

// startTag reports in the order in which a reader meets things: the name, the attributes, the content.
func (v *validator) startTag(t *event.Token, i int, attrs []event.Attr) {
	var child content.Child
	if v.stack.InRoot() {
		child = v.stack.Child(i)
	} else if root := v.check.Root(i); root != nil {
		child = v.stack.Root(i, root)
	}
	if len(attrs) == int(t.Attrs) {
		v.check.Attributes.Check(child.Element, i, attrs)
	}
	if v.check.Report.Validating() {
		v.stack.Enter(i, child, v.check.Attributes.NeedsAttributes(child.Element))
	}
}

func (v *validator) End(failure *diag.Diagnostic) error {
	v.check.Report.Fail(v.stack.End())
	return v.check.End(failure)
}

func (v *validator) Abort(*diag.Diagnostic) error { return nil }

func (v *validator) Close() error { return errors.Join(v.stack.Close(), v.check.Close()) }
