package cutter

// This file gives each finding to the record that it is in, or to the document.

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// divert is the Divert of the job's Reporter.
func (c *Cutter) divert(d *diag.Diagnostic) (taken bool) {
	switch {
	case d == c.reported:
		return true
	case !c.isOpen:
		c.noDTD = c.noDTD || d.Code == "no-dtd"
		return false
	case c.record.Whole:
	case d.Status == diag.OK, d.Status == diag.Invalid && d.Code == "standalone":
		return false // these are about the DTD or the prolog, and come only once
	case d.Code == "element-too-early" && c.checker.InStartTag():
		c.tooEarly = d
		return true
	}
	if c.options.Policy == Stop && d.Status == diag.OK {
		return false
	}
	c.report.Report(c.explained(d))
	return true
}

// explained adds to a fault of well-formedness the way to get past it.
func (c *Cutter) explained(d *diag.Diagnostic) *diag.Diagnostic {
	if c.options.Policy != Stop || d.Status != diag.Malformed || !isOfOneDocument(d) || !c.isOpen && c.outside.Len() == 0 {
		return d
	}
	return d.At(d.Place).Note("to go on past such a record, set it aside first: xmlsift --well-formed --rejects FILE")
}

// warnUnchecked says that a failure within the root has left records unread, unless the input ends there.
func (c *Cutter) warnUnchecked(failure *diag.Diagnostic) {
	if !failure.Upstream && (failure.Code == "unclosed-element" || failure.Code == "unexpected-end" || !isOfOneDocument(failure)) {
		return
	}
	d := diag.New(diag.OK, "rest-unchecked", "any later records of this document went unchecked").At(failure.Place)
	switch {
	case failure.Upstream:
		d.Note("the stream ends here, where the command that wrote it failed").
			WithHint("to go on past a record that is not well-formed, give the XML itself to xmlvalid -r or xmlsift")
	case failure.Status != diag.Malformed:
	case c.options.Input == nil:
		d.Note("with --xinclude, reading cannot go on after a fault of well-formedness")
	default:
		d.Note("reading goes on only after a fault within a record")
	}
	c.job.Report.Report(d)
}

// judge reports the findings of the open record and its verdict, and closes it. counts says whether they count
// towards the verdict of the job.
func (c *Cutter) judge(counts bool) error {
	r := &c.record
	c.isOpen, r.Status, c.total = false, c.report.Status(), c.total+1
	if c.tooEarly != nil && (counts || r.Status == diag.OK) {
		c.job.Report.Report(c.tooEarly)
	}
	if counts {
		c.job.Report.Raise(r.Status)
	}
	if !c.held.isEmpty() {
		err := c.held.drain(func(d *diag.Diagnostic) {
			if d.Status == diag.OK {
				r.Warnings++
			} else {
				r.Errors++
			}
			d = d.At(d.Place)
			d.Record, d.Key = r.Number, r.Key()
			c.options.Report(d, counts)
		})
		if err != nil {
			return err
		}
	}
	if r.Unchecked = c.noDTD && r.Status == diag.OK; c.options.Verdict != nil {
		c.options.Verdict(r)
	}
	return c.keyErr()
}

// maxInMemory covers the default of --max-errors.
const maxInMemory = 128

// heldFindings keeps the findings of one record, in order.
type heldFindings struct {
	first []*diag.Diagnostic
	file  *spill.File      // the later ones, each as a line of quoted fields
	last  *diag.Diagnostic // the latest of those, which alone can have a Cause
	err   error
}

func (h *heldFindings) isEmpty() bool { return len(h.first) == 0 }

func (h *heldFindings) add(d *diag.Diagnostic) {
	if len(h.first) < maxInMemory {
		h.first = append(h.first, d)
		return
	}
	if d, h.last = h.last, d; d == nil || h.err != nil {
		return
	}
	line := fmt.Appendf(nil, "%d %d %d ", d.Status, d.Place.Line, d.Place.Column)
	for _, field := range slices.Concat([]string{d.Code, d.Message, d.Place.File, d.Path, d.Hint}, d.Place.Chain(), d.Notes) {
		line = strconv.AppendQuote(line, field)
	}
	_, h.err = h.file.Write(append(line, '\n'))
}

func parseFinding(line string) *diag.Diagnostic {
	d := &diag.Diagnostic{}
	_, _ = fmt.Sscan(line, &d.Status, &d.Place.Line, &d.Place.Column) // add has written them
	fields := []*string{&d.Code, &d.Message, &d.Place.File, &d.Path, &d.Hint}
	for rest := line[max(strings.IndexByte(line, '"'), 0):]; ; {
		quoted, err := strconv.QuotedPrefix(rest)
		if err != nil {
			return d
		}
		field, _ := strconv.Unquote(quoted)
		if rest = rest[len(quoted):]; len(fields) > 0 {
			*fields[0], fields = field, fields[1:]
		} else {
			d.Note(field)
		}
	}
}

// drain gives all findings to report, and empties h.
func (h *heldFindings) drain(report func(*diag.Diagnostic)) error {
	defer h.drop()
	for _, d := range h.first {
		report(d)
	}
	if h.last == nil || h.err != nil {
		return h.err
	}
	for lines := bufio.NewReader(io.NewSectionReader(h.file, 0, h.file.Size())); ; {
		line, err := lines.ReadString('\n')
		if err == io.EOF {
			report(h.last)
			return nil
		} else if err != nil {
			return err
		}
		report(parseFinding(line))
	}
}

func (h *heldFindings) drop() {
	h.first, h.last, h.err = h.first[:0], nil, cmp.Or(h.err, h.file.Reset())
}
