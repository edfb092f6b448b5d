// Package papervalid holds the validators of Konrad and Magniez, which keep no stack of open
// elements. They take FCNS streams or binary trees, and give the verdict of the stack validator, with
// a message for each element whose content is wrong. They need a grammar in which the name of an
// element decides its declaration, as in a DTD. docs/algorithms.md explains them.
//
// All of them read the tags of a binary tree: either a document whose elements have at most two
// children (binary.go), or the FCNS encoding of any document (encoded.go). Everything about an
// element's children is known at one point of the stream, its junction, which lies between its
// left and right subtrees. The difficulty is to bring that together with the element's name, which
// stands only in its opening and closing tags, perhaps far away (algorithm.go).
//
//   - One pass remembers the latest opening tags in a window. If the element's is gone, its
//     children wait in a backlog for its closing tag.
//   - Two passes use the backlog alone, and drop from it the elements that the pass in the other
//     direction is sure to check.
//
// Attributes, IDs and entities are left to package check.
package papervalid

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
)

// NewOnePass validates an FCNS stream by Algorithm 1. It ignores annotations.
func NewOnePass(j *job.Job, o prolog.Options) *Validator {
	return newValidator(j, o, &encoded{}, nil)
}

// NewTwoPass validates an FCNS stream by Algorithms 2 and 3. It ignores annotations.
// If stored is nil, each document is copied to a temporary file for the second pass.
func NewTwoPass(j *job.Job, o prolog.Options, stored *Stored) *Validator {
	return newValidator(j, o, &encoded{}, newRewinder(j, stored, tapeio.Annotated))
}

// NewAnnotatedOnePass is NewOnePass for a stream whose annotations have to be right too.
func NewAnnotatedOnePass(j *job.Job, o prolog.Options) *Validator {
	return newValidator(j, o, &annotated{}, nil)
}

// NewAnnotatedTwoPass is NewTwoPass for a stream whose annotations have to be right too.
func NewAnnotatedTwoPass(j *job.Job, o prolog.Options, stored *Stored) *Validator {
	return newValidator(j, o, &annotated{}, newRewinder(j, stored, tapeio.Annotated))
}

// NewBinaryOnePass validates, by Algorithm 1, tokens in document order in which no element has
// more than two children.
func NewBinaryOnePass(j *job.Job, o prolog.Options) *Validator {
	return newValidator(j, o, &binaryTree{counter: newChildCounter(j)}, nil)
}

// NewBinaryTwoPass is NewBinaryOnePass by Algorithms 2 and 3.
func NewBinaryTwoPass(j *job.Job, o prolog.Options, stored *Stored) *Validator {
	return newValidator(j, o, &binaryTree{counter: newChildCounter(j)}, newRewinder(j, stored, tapeio.Tokens))
}

// treeReader reads one kind of input as a binary tree.
type treeReader interface {
	begin()
	forward(alg *algorithm, b *event.Batch) error
	// finish ends the forward pass over a document.
	finish(alg *algorithm) error
	// backward reads the tokens of a batch from last to first.
	backward(alg *algorithm, tokens []event.Token)
	close() error
}

// Validator is an event.Sink. It reports the content of elements when their document ends.
type Validator struct {
	algorithm algorithm
	tree      treeReader
	rewinder  *rewinder // nil for one pass
}

func newValidator(j *job.Job, o prolog.Options, tree treeReader, r *rewinder) *Validator {
	checker, roomFor := check.New(j, o), windowRoom
	if r != nil {
		roomFor = backlogRoom
	}
	return &Validator{tree: tree, rewinder: r, algorithm: algorithm{
		stats:     &j.Stats,
		check:     checker,
		rules:     newRules(j, checker),
		faults:    newFaults(j, checker),
		twoPasses: r != nil,
		roomFor:   roomFor,
	}}
}

// Begin starts a document.
func (v *Validator) Begin(doc *event.Document) error {
	v.algorithm.begin(doc)
	v.tree.begin()
	if v.rewinder != nil {
		if err := v.rewinder.begin(doc); err != nil {
			return err
		}
	}
	return v.algorithm.check.Begin(doc)
}

// Batch is a step of the forward pass.
func (v *Validator) Batch(b *event.Batch) error {
	if err := v.tree.forward(&v.algorithm, b); err != nil {
		return err
	}
	if err := v.algorithm.locateSites(b); err != nil {
		return err
	}
	if v.rewinder == nil || v.algorithm.check.Done() {
		return nil
	}
	return v.rewinder.record(b)
}

// End makes the backward pass, if there is one and the document is whole, and reports.
func (v *Validator) End(failure *diag.Diagnostic) error {
	alg := &v.algorithm
	alg.check.Report.Fail(v.tree.finish(alg))
	if v.rewinder != nil && failure == nil && alg.check.Report.Validating() {
		alg.reverse()
		alg.check.Report.Fail(v.rewinder.rewind(func(b *event.Batch) error {
			v.tree.backward(alg, b.Tokens)
			return alg.locateSites(b)
		}))
	}
	alg.check.Report.Fail(alg.faults.report(alg.doc))
	err := alg.check.End(failure)
	return cmp.Or(err, v.Close())
}

// Abort does nothing, since the failure concerns no document.
func (v *Validator) Abort(*diag.Diagnostic) error { return nil }

// Close releases temporary files.
func (v *Validator) Close() error {
	v.algorithm.rules.release()
	err := cmp.Or(v.algorithm.check.Close(), v.algorithm.faults.close(), v.tree.close())
	if v.rewinder != nil {
		err = cmp.Or(err, v.rewinder.close())
	}
	return err
}
