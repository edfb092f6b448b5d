package sortcode

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// Check reads all of in and reports whether every document is sorted. It looks at the records, and
// not at what the tape claims. An opening tape is never sorted, for it cannot serve as a closing tape.
func Check(in *tapeio.Reader) (sorted bool, err error) {
	kind, err := SortedKind(in)
	if err != nil {
		return false, err
	}
	c := &checkStage{closing: kind == tapeio.Closing, sorted: true}
	err = in.RunRecords(c)
	return c.sorted && err == nil, err
}

type checkStage struct {
	event.Discard
	closing bool
	order   order
	sorted  bool
}

func (c *checkStage) Begin(*event.Document) error {
	c.order = newOrder(c.closing)
	return nil
}

func (c *checkStage) Batch(*event.Batch) error {
	c.sorted = false
	return nil
}

func (c *checkStage) Records(records []record, _ int64) error {
	c.sorted = c.order.add(records) && c.sorted
	return nil
}

func (c *checkStage) End(failure *diag.Diagnostic) error {
	c.sorted = c.sorted && (failure != nil || c.order.whole())
	return nil
}
