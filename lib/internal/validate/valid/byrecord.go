package valid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/validate/content"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/validate/wellformed"
)

// ByRecord checks documents that the caller cuts into records. A fatal finding ends only its record, and a
// record can be taken back, so that the rest is checked as if it had never been there.
//
// For each batch the caller calls Start, Tokens for each run of tokens, and Finish. A run lies in one record or
// outside all.
type ByRecord struct {
	syntax *wellformed.Checker
	v      *validator // nil if only well-formedness is checked

	// Of the open record:
	validating bool
	before     content.Checkpoint

	skipChild bool // the latest record has no readable start tag
}

// NewByRecord returns a ByRecord that validates, or else checks well-formedness alone.
func NewByRecord(j *job.Job, o prolog.Options, validate bool) *ByRecord {
	if !validate {
		return &ByRecord{syntax: wellformed.New(j, o)}
	}
	v := newValidator(j, o)
	v.check.Attributes.EveryDefault = true
	return &ByRecord{syntax: v.check.Checker, v: v}
}

// Sink returns what takes Begin, End and Close.
func (c *ByRecord) Sink() event.Sink {
	if c.v == nil {
		return c.syntax
	}
	return c.v
}

// Prolog returns the reader of the document's DOCTYPE.
func (c *ByRecord) Prolog() *prolog.Reader { return c.syntax.Prolog }

// Stopped reports whether there has been a fatal finding in the open record, or outside all.
func (c *ByRecord) Stopped() bool { return c.syntax.Report.Stopped() || c.syntax.Entities.HasEnded() }

// Err returns the error, if there has been one, that ends the run.
func (c *ByRecord) Err() error { return c.syntax.Report.Err() }

// Start makes b the current batch.
func (c *ByRecord) Start(b *event.Batch) {
	if c.v == nil {
		c.syntax.Start(b)
	} else {
		c.v.check.Start(b)
	}
}

// Tokens checks the tokens from index first up to end, which have the given attributes.
func (c *ByRecord) Tokens(first, end int, attrs []event.Attr) {
	if c.v == nil {
		c.syntax.Tokens(first, end, attrs)
	} else if first < end {
		c.allowForSkipped(first)
		c.v.Tokens(first, end, attrs)
	}
}

func (c *ByRecord) allowForSkipped(i int) {
	if c.skipChild && c.syntax.Report.Validating() && c.v.stack.InRoot() {
		c.v.stack.SkipChild(i)
	}
	c.skipChild = false
}

// Finish ends the current batch.
func (c *ByRecord) Finish() {
	if c.v != nil {
		c.v.stack.Spill()
	}
}

// Gap checks the text before token i, which starts a record. That text is no part of the record.
func (c *ByRecord) Gap(i int) {
	if c.syntax.Report.Validating() {
		c.allowForSkipped(i)
		c.v.stack.Gap(i)
	}
}

// BeginRecord precedes the tokens of a record below the root.
func (c *ByRecord) BeginRecord() {
	if c.validating = c.syntax.Report.Validating(); c.validating {
		c.v.check.Text.Flush()
		c.before = c.v.stack.Checkpoint()
		c.v.check.IDs.BeginRecord()
	}
}

// InStartTag reports whether the check has not got past the start tag of the open record.
func (c *ByRecord) InStartTag() bool { return c.validating && c.v.stack.Checkpoint() == c.before }

// FinishRecord makes the last findings of the open record. KeepRecord or DropRecord follows.
func (c *ByRecord) FinishRecord() {
	if c.validating {
		c.v.check.Text.Flush()
		c.v.check.IDs.CheckRecord()
	}
}

// NeedsKey reports whether a finding on the open record may come at the end of the document.
func (c *ByRecord) NeedsKey() bool { return c.validating && c.v.check.IDs.HasUses() }

// KeepRecord leaves the record in the document, even if it was not well-formed and so not checked to its end.
func (c *ByRecord) KeepRecord(number int64, key string, wellFormed bool) {
	if c.validating {
		if !wellFormed {
			c.skipChild = !c.v.stack.Unwind(c.before)
			c.v.check.IDs.NoteLostIDs("is not well-formed")
		}
		c.v.check.IDs.KeepRecord(number, key)
	}
	c.resume()
}

// DropRecord takes the record out of the document. If it is only to be read again, setAside is false.
func (c *ByRecord) DropRecord(setAside bool) {
	if c.validating {
		c.v.stack.Restore(c.before)
		if c.v.check.IDs.DropRecord(); setAside {
			c.v.check.IDs.NoteLostIDs("was set aside")
		}
	}
	c.resume()
}

func (c *ByRecord) resume() {
	if c.Stopped() {
		c.syntax.Report.Resume(c.validating)
		if c.syntax.Entities.Forget(); c.validating {
			c.v.stack.ForgetEntities()
		}
	}
}
