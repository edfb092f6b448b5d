package cutter

// This file begins and ends records.

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
)

// beginAtToken begins the record that token i starts.
func (c *Cutter) beginAtToken(i int) error {
	b := c.batch
	for _, r := range c.readers {
		r.BeginRecord()
	}
	if c.outside.Len() == 0 {
		if !c.isOpen {
			c.beginWhole()
		}
		return nil
	}
	if c.options.Copies && !b.IsOwnText() {
		c.job.Report.Report(diag.New(diag.Failed, "record-in-entity", "this record is in an entity, so it cannot be copied or left out").
			WithHint("put the text of the entity in place of its reference, or name an element around that reference with -r").
			At(c.cursor.Place(c.cursor.Token(i))))
		return c.endChecks()
	}
	c.checker.Gap(i)
	t := &b.Tokens[i]
	if t.Gap&^syntax.Space != 0 {
		c.spaceFrom = noSpace
	}
	if t.Start > 0 {
		c.lastByte = b.Data[t.Start-1]
	}
	if i > 0 && t.Start == b.GapStart(i) && b.Tokens[i-1].Kind != event.Text {
		c.lastByte = '>' // which a tape leaves out
	}
	err := c.begin(c.source.offset(i, t.Start))
	c.token, c.entity = i, b.Source
	return err
}

// begin begins a record below the root, at a text offset.
func (c *Cutter) begin(text int64) (err error) {
	c.checker.BeginRecord()
	if c.retried {
		c.retried = false
		c.open()
		return nil
	}
	c.count++
	c.record = Record{Number: c.count, AfterBracket: c.lastByte == ']', cutter: c}
	c.textOffset, c.hasStart, c.spaceBefore = text, false, 0
	if c.spaceFrom != noSpace {
		c.spaceBefore = text - c.spaceFrom
	}
	c.open()
	if !c.options.Copies {
		return nil
	}
	var space charset.Mark
	if c.spaceBefore > 0 {
		space, err = c.source.tracker.Advance(c.spaceFrom)
	}
	start, startErr := c.startMark()
	if c.spaceBefore == 0 {
		space = start
	}
	c.record.Space, c.record.Start = space.Source, start.Source
	return cmp.Or(err, startErr)
}

// beginWhole makes the document a record. Its place has been set.
func (c *Cutter) beginWhole() {
	c.count++
	start := c.source.documentStart
	c.record = Record{Number: c.count, Whole: true, Space: start, Start: start, cutter: c}
	c.token, c.start, c.hasStart = -1, charset.Mark{Source: start}, true
	c.open()
	for _, r := range c.readers {
		r.BeginRecord()
	}
}

func (c *Cutter) open() {
	c.isOpen, c.depth, c.hasKey, c.tooEarly = true, 0, false, nil
	c.report.Reset()
}

func (c *Cutter) startMark() (start charset.Mark, err error) {
	if !c.hasStart {
		c.start, err = c.source.tracker.AdvanceToMarkup(c.textOffset)
		c.hasStart = err == nil
	}
	return c.start, err
}

// Place returns where the record starts.
func (r *Record) Place() diag.Place {
	c := r.cutter
	if c.token >= 0 {
		c.place, c.token = c.cursor.Place(c.cursor.Token(c.token)), -1
	}
	return c.place
}

// Offset returns where the record starts in the uncompressed input. It is 0 if the record is not there as written.
func (r *Record) Offset() int64 {
	c := r.cutter
	if c.options.Input == nil || c.entity != nil {
		return 0
	}
	start, _ := c.startMark() // whoever needs those bytes reports a failure to read them
	return start.Source
}

// Placed gives a failure that has no place that of the record, and its number. err may be nil.
func (r *Record) Placed(err error) error { return r.cutter.placed(err) }

func (c *Cutter) placed(err error) error {
	d, ok := err.(*diag.Diagnostic)
	if !ok {
		return err
	}
	if d = d.At(d.Place); d.Place.File == "" {
		d.Place = c.record.Place()
	}
	d.Record = c.record.Number
	return d
}

// endRecord ends a record below the root.
func (c *Cutter) endRecord() error {
	c.checker.FinishRecord()
	return c.closeRecord()
}

// closeRecord follows the last finding of a record below the root.
func (c *Cutter) closeRecord() error {
	status := c.report.Status()
	if status != diag.OK && c.options.Policy == SetAside {
		c.checker.DropRecord(true)
	} else {
		c.keep(status != diag.Malformed)
	}
	err := c.judge(c.options.Policy != SetAside)
	if err == nil && c.options.Handler != nil {
		err = cmp.Or(c.options.Handler.Record(&c.record), c.keyErr())
	}
	c.shared = c.outside.Len()
	return err
}

func (c *Cutter) keep(wellFormed bool) {
	key := ""
	if c.checker.NeedsKey() {
		key = c.record.Key()
	}
	c.checker.KeepRecord(c.record.Number, key, wellFormed)
}

// endWhole ends a document that is a record.
func (c *Cutter) endWhole(failure *diag.Diagnostic) (err error) {
	if err := c.checker.Sink().End(failure); err != nil {
		return err
	}
	if c.reported = failure; failure != nil {
		c.report.Report(c.explained(failure))
	}
	status := c.report.Status()
	setAside := c.options.Policy == SetAside && status != diag.Failed && (failure == nil || c.options.Input != nil)
	if err := c.judge(!setAside); err != nil {
		return err
	}
	switch {
	case status > diag.Invalid && !setAside && c.options.Policy != Count:
		return ErrStop
	case c.options.Handler == nil || status == diag.Failed || failure != nil && c.options.Input == nil:
		return nil
	case failure != nil:
		c.pending = true
		return nil
	}
	if c.record.End, err = c.source.end(); err != nil {
		return err
	}
	return c.handleWhole()
}

// handlePending gives a malformed document to the Handler, now that it is known to end at an offset.
func (c *Cutter) handlePending(end int64) error {
	if !c.pending {
		return nil
	}
	c.pending, c.record.End = false, end
	return c.handleWhole()
}

func (c *Cutter) handleWhole() error {
	if err := cmp.Or(c.options.Handler.Record(&c.record), c.keyErr()); err != nil {
		return err
	}
	needed, err := c.options.Handler.Reach(c.record.End)
	c.source.release(needed)
	return err
}

// inMalformedRecord reports whether the open record is a document that is not well-formed, and costs only itself.
func (c *Cutter) inMalformedRecord() bool {
	return c.isOpen && c.record.Whole && c.report.Status() == diag.Malformed && c.options.Policy != Stop
}

// endChecks follows a fatal finding, after which no record of the document can be judged.
func (c *Cutter) endChecks() error {
	if c.ended = true; c.isOpen {
		if err := c.cutShort(nil); err != nil {
			return err
		}
	}
	return cmp.Or(c.checker.Err(), c.stopUnlessCounting())
}

// cutShort ends the open record, if need be with a failure, when the document cannot go on.
func (c *Cutter) cutShort(failure *diag.Diagnostic) error {
	if !c.record.Whole && failure != nil {
		c.checker.FinishRecord()
		c.keep(false)
	}
	if failure != nil {
		c.report.Report(failure)
	}
	return c.judge(true)
}

// fail reports the failure that has ended a document, in place of the producer.
func (c *Cutter) fail(failure *diag.Diagnostic) error {
	depth := c.outside.Len()
	if c.isOpen && c.record.Whole {
		c.isOpen, c.count = false, c.count-1 // see isOfOneDocument
		c.held.drop()
	}
	explained := c.explained(failure)
	if c.isOpen {
		if err := c.cutShort(explained); err != nil {
			return err
		}
	} else {
		c.job.Report.Report(explained)
	}
	if c.reported = failure; depth > 0 && (c.options.Policy != Stop || failure.Upstream) {
		c.warnUnchecked(failure)
	}
	if c.noteUnmatched(); !c.options.Multi {
		c.warnUnmatched(true)
	}
	return cmp.Or(c.checker.Sink().End(failure), c.stopUnlessCounting())
}
