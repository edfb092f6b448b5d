package entity

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// CheckValues checks the references in attributes of token i.
func (c *Checker) CheckValues(i int, attrs []event.Attr) {
	for _, a := range attrs {
		if a.HasEntity {
			c.CheckValue(i, c.report.Batch.Data[a.Start:a.End])
		}
	}
}

// CheckValue checks the references in one value of token i, given as a slice of the batch. It returns
// the size of the value once they are replaced, or false if the value cannot be validated.
func (c *Checker) CheckValue(i int, raw []byte) (size int64, known bool) {
	value, failure := c.prolog.Entities().SummariseValue(raw)
	if failure != nil {
		c.reportFailure(i, failure)
		return 0, false
	}
	if len(value.Undeclared) > 0 {
		c.reportUndeclaredInValue(i, raw)
	}
	if c.breaksStandalone(value.Origin) {
		c.reportExternal(i, value.Origin, "the value "+diag.Quote(raw))
	}
	c.spend(i, c.cost(value.Size, len(raw)))
	return value.Size, len(value.Undeclared) == 0 && c.report.Validating()
}

// Normalise appends to dst what a value in the current batch stands for. If the value refers to
// entities, CheckValue must have found its size.
func (c *Checker) Normalise(dst, raw []byte, tokenized bool) []byte {
	if !c.report.Batch.InFile() && bytes.IndexByte(raw, '\r') >= 0 {
		// In an internal entity a CR was a character reference, so with an LF it makes two spaces.
		raw = bytes.ReplaceAll(raw, []byte("\r"), []byte(" "))
	}
	return c.prolog.Entities().Normalise(dst, raw, tokenized)
}

// CheckUnparsed checks that name, in an attribute of token i, is that of an unparsed entity.
func (c *Checker) CheckUnparsed(i int, name, attribute string) {
	problem := "is not declared"
	switch entity := c.prolog.Entities().Lookup(name); {
	case entity != nil && entity.Notation != "":
		return
	case c.report.Doc.Inclusions != nil && c.report.Doc.Inclusions.IsUnparsed(name):
		return
	case entity != nil:
		problem = "is a parsed entity"
	case c.reportUnread(i, name):
		return
	}
	message := report.Attribute(attribute, c.report.Name(i)) + " must name an unparsed entity, but " + diag.Quote(name) + " " + problem
	c.report.At(i, report.Invalid("attribute-entity", message).
		WithHint("declare it as <!ENTITY "+diag.Bare(name)+` SYSTEM "file" NDATA notation>`))
}

// reportUnread ends the check, and returns true, if an unknown name may be declared in a part of the
// DOCTYPE that could not be read. Only under -d does validation get this far without that part.
func (c *Checker) reportUnread(i int, name string) bool {
	if !c.prolog.DTDGiven() || c.allRead {
		return false
	}
	d := c.prolog.Entities().Undeclared(name)
	if c.allRead = d.Status != diag.Failed; !c.allRead {
		c.report.At(i, d)
	}
	return !c.allRead
}
