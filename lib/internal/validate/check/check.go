// Package check joins the checks that all validators share: every validity constraint except how an
// element relates to its children. It takes the tokens of documents, and hands each to the packages
// that have a rule for it. Those never call back.
//
// A validator with no stack calls Batch. A validator that has findings of its own, and wants all in document
// order, takes the steps itself. It calls Start, then Token or the single checks for each token that its fast
// path does not take, and then Rest.
package check

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/attribute"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
	"github.com/fcnstools/fcnstools/lib/internal/validate/ids"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
	"github.com/fcnstools/fcnstools/lib/internal/validate/text"
	"github.com/fcnstools/fcnstools/lib/internal/validate/wellformed"
)

// Checker checks one document after another, on one goroutine. It is an event.Sink.
type Checker struct {
	*wellformed.Checker
	Elements   *element.Table
	Attributes *attribute.Checker
	Text       *text.Checker
	IDs        *ids.Checker

	sawRoot bool
}

// New returns a Checker that validates as o says.
func New(j *job.Job, o prolog.Options) *Checker {
	r := &report.Reporter{Job: j}
	c := &Checker{Checker: wellformed.NewWith(r, o), Elements: element.NewTable(r), Text: text.New(r), IDs: ids.New(r)}
	c.Attributes = attribute.New(r, c.Elements, c.Entities, c.IDs)
	// Where colons are tolerated, the names that have one are looked up like any other.
	c.Attributes.Namespaces = o.Namespaces && !slices.Contains(j.Report.Ignore, "namespace-value")
	return c
}

// Begin starts a document.
func (c *Checker) Begin(doc *event.Document) error {
	c.sawRoot = false
	c.Elements.Reset(nil)
	c.Attributes.Begin()
	c.IDs.Begin()
	return c.Checker.Begin(doc)
}

// Batch checks all that needs no stack. It gives each element the global declaration of its name, and does
// not check its content.
func (c *Checker) Batch(b *event.Batch) error {
	c.Start(b)
	i, attrs := 0, b.Attrs
	for i < len(b.Tokens) && !c.Done() {
		var next int
		next, attrs = c.Attributes.Pass(i, attrs)
		for i = c.pass(b.Tokens[:next], i); i < next; i = c.pass(b.Tokens[:next], i+1) {
			c.Token(i, nil)
		}
		if i < len(b.Tokens) {
			count := b.Tokens[i].Attrs
			c.Token(i, attrs[:count])
			i, attrs = i+1, attrs[count:]
		}
	}
	return c.Rest(i)
}

// pass returns the index of the first token from i on that must go to Token, given that the tags
// with attributes need not.
func (c *Checker) pass(tokens []event.Token, i int) int {
	for ; i < len(tokens); i++ {
		switch t := &tokens[i]; t.Kind {
		case event.Open, event.Leaf:
			if t.Attrs == 0 && !c.Attributes.PassesWithout(t.Label) {
				return i
			}
		case event.Ref:
			if !c.Entities.Passes(t.Label) {
				return i
			}
		case event.Doctype:
			return i
		}
	}
	return i
}

// Start makes b the current batch.
func (c *Checker) Start(b *event.Batch) {
	c.Checker.Start(b)
	c.IDs.Start()
	if !c.sawRoot {
		c.Prolog.KeepComments()
	}
	c.Text.Continue()
}

// Token checks token i, which has the given attributes.
func (c *Checker) Token(i int, attrs []event.Attr) {
	kind := c.Report.Batch.Tokens[i].Kind
	switch {
	case c.Done() || kind != event.Open && kind != event.Leaf:
		c.Checker.Token(i, attrs)
	case !c.sawRoot:
		c.Attributes.Check(c.Root(i), i, attrs)
	default:
		e := c.Elements.Open(i, model.Global)
		if !e.Declared() {
			c.Elements.ReportUndeclared(i, e)
		}
		c.Attributes.Check(e, i, attrs)
	}
}

// Root starts validation at the root's start tag, which is token i, and returns its element.
// It returns nil if there is no grammar to validate against.
func (c *Checker) Root(i int) *element.Element {
	if c.sawRoot = true; c.Report.Stopped() || c.Prolog.ChooseGrammar(i) == nil {
		return nil
	}
	c.Elements.Reset(c.Prolog.Grammar())
	e := c.Elements.Open(i, model.Global)
	c.Prolog.CheckRoot(i, e, c.Elements)
	return e
}

// Done reports whether validation has ended for this document, or will never start.
func (c *Checker) Done() bool { return c.Report.Stopped() || c.sawRoot && !c.Report.Validating() }

// Rest checks the well-formedness of the tokens from index i on, which are left when validation is
// Done. It returns the error, if there has been one, that ends the run.
func (c *Checker) Rest(i int) error {
	b := c.Report.Batch
	if i == len(b.Tokens) {
		return c.Report.Err()
	}
	attrs := b.Attrs
	for _, t := range b.Tokens[:i] {
		attrs = attrs[t.Attrs:]
	}
	return c.Checker.Rest(i, attrs)
}

// End finishes a document.
func (c *Checker) End(failure *diag.Diagnostic) error {
	if c.Text.Flush(); c.Report.Validating() {
		c.Report.Fail(c.IDs.Finish(failure == nil))
	}
	c.Report.Fail(c.Close())
	return c.Report.Err()
}

// Abort does nothing, since the failure concerns no document.
func (c *Checker) Abort(*diag.Diagnostic) error { return nil }

// Close releases temporary files.
func (c *Checker) Close() error { return c.IDs.Close() }
