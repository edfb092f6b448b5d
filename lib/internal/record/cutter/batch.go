package cutter

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
)

// label is what a Cutter knows of a name.
type label struct {
	matching xpath.Steps
	known    bool
	isRecord bool // the latest element of that name which stood in no record was one
	// level is 1 more than the depth of that element. It is not set by a header, which comes before the
	// first record of its parent.
	level     int64
	belowRoot bool  // such an element was a child of the root
	inside    int64 // the number of the first record that had such an element in it, or 0
}

// Ancestor is an open element outside the records.
type Ancestor struct {
	Start int64 // as for Copy; set only under Options.Copies
	label uint32
	at    diag.Position
	steps xpath.Steps // of its parent
}

const noSpace = -1

// Batch cuts b.
func (c *Cutter) Batch(b *event.Batch) error {
	if !c.started {
		c.startDocument(b.At)
	}
	if c.ended || len(b.Tokens) == 0 {
		return nil
	}
	if err := c.source.start(b); err != nil {
		return err
	}
	c.batch = b
	c.cursor.Reset(c.doc, b)
	c.checker.Start(b)
	for _, r := range c.readers {
		r.Start(b)
	}
	var err error
	for i, attrs := 0, b.Attrs; i < len(b.Tokens) && err == nil && !c.ended; {
		if c.depth == 0 {
			i, attrs, err = c.runOutside(i, attrs)
		}
		if i < len(b.Tokens) && err == nil && !c.ended {
			i, attrs, err = c.runInside(i, attrs)
		}
	}
	if c.isOpen {
		c.record.Place() // while the batch is at hand
	}
	if last := &b.Tokens[len(b.Tokens)-1]; b.IsOwnText() {
		if c.lastByte = 0; last.Kind == event.Text && len(b.Data) > 0 {
			c.lastByte = b.Data[len(b.Data)-1]
		}
	}
	c.checker.Finish()
	if err = cmp.Or(err, c.checker.Err(), c.outside.Err()); err == nil && !c.ended {
		err = c.reach()
	}
	c.batch, c.source.batch = nil, nil
	return err
}

// runOutside takes the tokens from index first up to the start of a record, and begins that.
func (c *Cutter) runOutside(first int, attrs []event.Attr) (int, []event.Attr, error) {
	tokens, i, k := c.batch.Tokens, first, 0
	for ; i < len(tokens); i++ {
		t := &tokens[i]
		if t.Kind == event.Open || t.Kind == event.Leaf {
			steps, isRecord := c.child(t.Label)
			if !c.sawRoot {
				// The DOCTYPE must be read before any attribute.
				if c.checker.Tokens(first, i, nil); c.checker.Stopped() && !c.inMalformedRecord() {
					return i, nil, c.endChecks()
				}
				first = i
				c.startRoot()
			}
			if isRecord {
				break
			}
			if err := c.enter(i, steps, attrs[k:k+int(t.Attrs)]); err != nil {
				return i, nil, err
			}
			k += int(t.Attrs)
		} else if t.Kind == event.End {
			c.leave(i)
		}
	}
	if first < i {
		c.checker.Tokens(first, i, attrs[:k])
		c.noteSpace(first, i)
	}
	switch {
	case c.checker.Stopped() && !c.inMalformedRecord():
		return i, nil, c.endChecks()
	case i == len(tokens):
		return i, nil, nil
	}
	return i, attrs[k:], c.beginAtToken(i)
}

func (c *Cutter) startRoot() {
	c.sawRoot = true
	for _, r := range c.readers {
		r.SetDTD(c.dtd())
	}
}

func (c *Cutter) dtd() attributes.DTD {
	p := c.checker.Prolog()
	return attributes.DTD{Rules: p.Rules(), Entities: p.Entities(), FileBytes: p.FileBytes()}
}

// child matches an element that stands outside the records, or is one.
func (c *Cutter) child(name uint32) (steps xpath.Steps, isRecord bool) {
	pattern := c.options.Pattern
	if name >= event.DenseLabels {
		return pattern.Child(c.steps, pattern.Matching(c.doc.Names.Text(name)))
	}
	c.labels = event.Extend(c.labels, name)
	l := &c.labels[name]
	if !l.known {
		l.matching, l.known = pattern.Matching(c.doc.Names.Text(name)), true
	}
	depth := c.outside.Len()
	if steps, l.isRecord = pattern.Child(c.steps, l.matching); l.isRecord || c.shared == depth && c.shared > 0 {
		l.level = depth + 1
	}
	l.belowRoot = l.belowRoot || depth == 1
	return steps, l.isRecord
}

// enter takes token i, which starts an element that is no record.
func (c *Cutter) enter(i int, steps xpath.Steps, attrs []event.Attr) (err error) {
	t, depth := &c.batch.Tokens[i], c.outside.Len()
	c.sawChild = c.sawChild || depth > 0
	if t.Kind == event.Leaf {
		if depth == 0 && c.options.Copies {
			c.rootEnd, c.hasRootEnd = c.source.offset(i, t.Start), true
		}
		return nil
	}
	a := Ancestor{label: t.Label, steps: c.steps}
	if c.readsOn() {
		a.at = c.cursor.Token(i)
	}
	if c.options.Copies && c.batch.IsOwnText() {
		var start charset.Mark
		start, err = c.source.tracker.AdvanceToMarkup(c.source.offset(i, t.Start))
		a.Start = start.Source
	} else if c.options.Copies {
		a.Start = c.Ancestor(depth - 1).Start // no record can be in it; see beginAtToken
	}
	c.outside.Push(a)
	c.steps = steps
	for _, r := range c.readers {
		r.Ancestor(depth, t.Label, attrs)
	}
	return err
}

// leave takes the end tag that is token i.
func (c *Cutter) leave(i int) {
	depth := c.outside.Len() - 1
	c.steps, c.shared = c.outside.At(depth).steps, min(c.shared, depth)
	if c.outside.Truncate(depth); depth == 0 && c.options.Copies {
		c.rootEnd, c.hasRootEnd = c.source.offset(i, c.batch.Tokens[i].Start), true
	}
}

// noteSpace updates c.spaceFrom after a run of tokens.
func (c *Cutter) noteSpace(first, end int) {
	for i := end - 1; i >= first && c.batch.IsOwnText(); i-- {
		if t := &c.batch.Tokens[i]; t.Kind != event.Text {
			c.spaceFrom = c.source.offset(i+1, t.End)
			return
		} else if t.Gap&^syntax.Space != 0 {
			c.spaceFrom = noSpace
			return
		}
	}
}

// runInside takes the tokens of the open record from index first on, and ends the record if they do.
func (c *Cutter) runInside(first int, attrs []event.Attr) (int, []event.Attr, error) {
	end, count, depth := event.SkipElements(c.batch.Tokens, first, c.depth)
	c.depth, c.atStart = depth, c.depth == 0
	c.checker.Tokens(first, end, attrs[:count])
	if status := c.report.Status(); status == diag.Failed || status == diag.Malformed && c.options.Policy == Stop {
		return end, nil, c.endChecks()
	}
	for _, r := range c.readers {
		r.Tokens(first, end, attrs[:count])
	}
	if c.record.Number <= sampledRecords && c.readsOn() {
		c.noteInside(first, end)
	}
	if depth > 0 || c.record.Whole {
		return end, attrs[count:], nil
	}
	c.noteSpace(first, end)
	if c.options.Copies {
		after, err := c.source.tracker.Advance(c.spaceFrom)
		if c.record.End = after.Source; err != nil {
			return end, nil, err
		}
	}
	return end, attrs[count:], c.endRecord()
}

// reach tells the Handler how far the document is known to hold no further record, and lets go of the input before.
// It holds back the root's end tag, so that an output is never complete if its input fails after the root.
func (c *Cutter) reach() error {
	if c.options.Handler == nil && !c.source.retains {
		return nil
	}
	offset, err := c.knownOffset()
	if err == nil && c.options.Handler != nil {
		offset, err = c.options.Handler.Reach(offset)
	}
	c.source.release(offset)
	return err
}

func (c *Cutter) knownOffset() (int64, error) {
	switch {
	case !c.options.Copies && !c.source.retains:
		return 0, nil
	case c.options.Copies && c.isOpen:
		return c.record.Space, nil
	case c.options.Copies && !c.sawRoot:
		return c.source.documentStart, nil
	case c.isOpen && !c.record.Whole && c.entity == nil:
		start, err := c.startMark()
		return start.Source, err
	}
	text := c.source.textEnd
	if c.hasRootEnd {
		text = c.rootEnd
	} else if c.spaceFrom != noSpace && c.options.Copies {
		text = c.spaceFrom
	}
	at, err := c.source.tracker.Advance(text)
	return at.Source, err
}
