// Package wellformed takes the tokens of documents and checks the well-formedness constraints that
// the parser leaves open, which are those on entity references. It needs no grammar.
package wellformed

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/validate/entity"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// Checker is an event.Sink. Validators build on it, and leave it the tokens that they do not validate.
type Checker struct {
	event.Discard
	Report   *report.Reporter
	Prolog   *prolog.Reader
	Entities *entity.Checker
}

// New returns a Checker that reports nothing about validity.
func New(j *job.Job, o prolog.Options) *Checker {
	return NewWith(&report.Reporter{Job: j, FatalOnly: true}, o)
}

// NewWith returns a Checker that reports to r.
func NewWith(r *report.Reporter, o prolog.Options) *Checker {
	p := prolog.NewReader(r, o)
	return &Checker{Report: r, Prolog: p, Entities: entity.New(r, p)}
}

// Begin starts a document.
func (c *Checker) Begin(doc *event.Document) error {
	c.Report.Begin(doc)
	c.Prolog.Begin()
	c.Entities.Begin()
	return nil
}

// Batch checks b.
func (c *Checker) Batch(b *event.Batch) error {
	c.Start(b)
	return c.Rest(0, b.Attrs)
}

// Start makes b the current batch.
func (c *Checker) Start(b *event.Batch) {
	c.Report.Start(b)
	c.Entities.CountInput()
}

// Rest checks the tokens from index i on, whose attributes begin attrs.
// It returns the error, if there has been one, that ends the run.
func (c *Checker) Rest(i int, attrs []event.Attr) error {
	c.Tokens(i, len(c.Report.Batch.Tokens), attrs)
	return c.Report.Err()
}

// Tokens checks the tokens from index i up to end, which have the given attributes.
func (c *Checker) Tokens(i, end int, attrs []event.Attr) {
	tokens, inValues := c.Report.Batch.Tokens[:end], hasEntity(attrs)
	for ; i < len(tokens); i++ {
		t := &tokens[i]
		if !inValues && t.Kind < event.Ref {
			continue // unlike the kind of a tag, the processor can predict this
		}
		switch t.Kind {
		case event.Open, event.Leaf:
			own := attrs[:t.Attrs]
			if attrs = attrs[t.Attrs:]; hasEntity(own) {
				c.Token(i, own)
			}
		case event.Ref:
			if !c.Entities.Passes(t.Label) {
				c.Token(i, nil)
			}
		case event.Doctype:
			c.Token(i, nil)
		}
	}
}

func hasEntity(attrs []event.Attr) bool {
	for k := range attrs {
		if attrs[k].HasEntity {
			return true
		}
	}
	return false
}

// Token checks token i, which has the given attributes.
func (c *Checker) Token(i int, attrs []event.Attr) {
	if c.Report.Stopped() {
		return
	}
	switch c.Report.Batch.Tokens[i].Kind {
	case event.Doctype:
		c.Prolog.Doctype(i)
	case event.Ref:
		c.Entities.Check(i)
	case event.Open, event.Leaf:
		c.Entities.CheckValues(i, attrs)
	}
}

// End ends a document.
func (c *Checker) End(*diag.Diagnostic) error { return c.Report.Err() }
