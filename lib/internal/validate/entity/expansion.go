package entity

import (
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// expansion applies the expansion limit to the entities that the parser has not expanded. It errs
// towards more input and less expansion, so it refuses nothing that the parser would let through.
type expansion struct {
	input       int64 // at least the bytes of XML so far, without the files of the DTD
	expanded    int64 // at most the bytes that references stand for
	measured    int   // labels that longestName covers
	longestName int64 // in bytes
}

// CountInput adds the current batch to the input. A tape leaves out the names and punctuation of
// tags, so each of its tokens counts with the longest spelling that it can have had.
func (c *Checker) CountInput() {
	if !c.report.Batch.InFile() {
		return
	}
	b := c.report.Batch
	c.input += int64(len(b.Data))
	if b.Spelled {
		return
	}
	for names := c.report.Doc.Names; c.measured < names.Len(); c.measured++ {
		c.longestName = max(c.longestName, int64(len(names.Text(uint32(c.measured)))))
	}
	c.input += int64(len(b.Tokens)) * (2*c.longestName + int64(len("<></>")))
}

// cost returns what counts against the limit for a reference or a value that is written in so many bytes, and
// expands to size bytes. That is 0 if the ratio of the two is itself within the limit.
func (c *Checker) cost(size int64, written int) int64 {
	if size/c.report.Job.Limits[limit.Expansion] < int64(written) {
		return 0
	}
	return size
}

// spend counts the cost of token i, and reports it if that exceeds the limit.
func (c *Checker) spend(i int, cost int64) {
	if cost == 0 {
		return
	}
	c.expanded += min(cost, math.MaxInt64-c.expanded)
	if limits := &c.report.Job.Limits; limits.OverExpansion(c.expanded, c.input+c.prolog.FileBytes()) {
		c.reportFailure(i, limits.Refuse(limit.Expansion, "the text that entities stand for"))
	}
}
