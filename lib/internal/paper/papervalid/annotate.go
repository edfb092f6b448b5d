package papervalid

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
)

// Annotator is an event.Sink that copies an FCNS stream and adds what A1 makes of each run of closing
// tags. It keeps no stack and validates nothing: it only has to find the DTD.
type Annotator struct {
	next  *tapeio.Writer
	check *check.Checker
	rules rules
	out   splicer
	annotatorState
}

// annotatorState is what an Annotator forgets between documents.
type annotatorState struct {
	doc     *event.Document
	sawRoot bool
	problem *diag.Diagnostic // why there is no DTD, or a worse fault found since
	due     annotations
}

// NewAnnotator returns an Annotator that writes to a tape of kind Annotated.
func NewAnnotator(j *job.Job, o prolog.Options, next *tapeio.Writer) *Annotator {
	a := &Annotator{next: next, out: splicer{next: next}}
	quiet := *j
	quiet.Report = diag.Reporter{Emit: func(d *diag.Diagnostic) {
		if d.Status > diag.Invalid || d.Status == diag.Invalid && a.check.Prolog.Grammar() == nil {
			a.problem = d
			j.Report.Report(d)
		}
	}}
	a.check = check.New(&quiet, o)
	a.rules = newRules(j, a.check)
	return a
}

// Begin starts a document.
func (a *Annotator) Begin(doc *event.Document) error {
	a.annotatorState = annotatorState{doc: doc}
	a.rules.begin(doc)
	if err := a.check.Begin(doc); err != nil {
		return err
	}
	return a.next.Begin(doc)
}

// Batch annotates and writes b. A document with no DTD is only read on, since a reference may yet
// show that it is not even well-formed.
func (a *Annotator) Batch(b *event.Batch) error {
	if a.problem != nil {
		return a.check.Batch(b)
	}
	if !a.sawRoot {
		if err := a.findDTD(b); err != nil || a.problem != nil {
			return err
		}
	}
	hasGrammar := a.check.Prolog.Grammar() != nil
	if hasGrammar {
		a.rules.prepare()
	}
	a.out.begin(a.doc, b)
	for i := range b.Tokens {
		if hasGrammar {
			a.out.insert(a.due.before(&b.Tokens[i], &a.rules))
		}
		if err := a.out.copy(i); err != nil {
			return err
		}
	}
	return a.out.flush()
}

// findDTD reads as much of the prolog as b holds.
func (a *Annotator) findDTD(b *event.Batch) error {
	root := slices.IndexFunc(b.Tokens, func(t event.Token) bool { return t.Kind == event.Open || t.Kind == event.Leaf })
	head := *b
	if a.sawRoot = root >= 0; a.sawRoot {
		head.Tokens, head.Attrs = b.Tokens[:root], nil
	}
	err := a.check.Batch(&head)
	if a.sawRoot {
		a.check.Start(b)
		if a.check.Root(root); a.problem != nil {
			err = a.check.Rest(root)
		}
	}
	return err
}

// End ends the document, with the worse of its own failure and its DTD's.
func (a *Annotator) End(failure *diag.Diagnostic) error {
	if a.problem != nil && (failure == nil || failure.Status != diag.Failed && a.problem.Status != diag.Invalid) {
		failure = a.problem
	}
	return a.next.End(failure)
}

// Abort passes on a failure from outside any document.
func (a *Annotator) Abort(failure *diag.Diagnostic) error { return a.next.Abort(failure) }

// Close releases temporary files.
func (a *Annotator) Close() error {
	a.rules.release()
	return cmp.Or(a.check.Close(), a.next.Close())
}
