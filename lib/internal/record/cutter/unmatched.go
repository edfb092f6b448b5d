package cutter

import (
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// unmatched is for the warning that a Pattern has matched nothing in a file.
type unmatched struct {
	file     string
	sawChild bool     // the file has an element below a root that is no record
	names    []string // of its first elements
	children []string // those of them that stood right below a root
	warned   bool
}

// noteUnmatched keeps some names of a document that has ended, while its file has had no record.
func (c *Cutter) noteUnmatched() {
	const maxNames = 1 << 10
	for name, l := range c.labels {
		if c.count > 0 || len(c.names) == maxNames {
			return
		}
		if text := c.doc.Names.Text(uint32(name)); l.known && !slices.Contains(c.names, text) {
			if c.names = append(c.names, text); l.belowRoot {
				c.children = append(c.children, text)
			}
		}
	}
}

// warnUnmatched says so if the file has had no record. cutShort says that the rest of it went unread.
func (c *Cutter) warnUnmatched(cutShort bool) {
	if c.count > 0 || !c.sawChild || c.warned || !c.options.PatternGiven || len(c.names) == 0 {
		return
	}
	c.warned = true
	slices.Sort(c.names) // the order of labels depends on the chunks
	slices.Sort(c.children)
	pattern := c.options.Pattern
	d := diag.New(diag.OK, "no-records", "no element matches "+diag.Quote(pattern.Source)+", so there are no records")
	if cutShort {
		d.Message = "no element before the fault matches " + diag.Quote(pattern.Source)
	}
	if len(c.children) > 0 {
		d.Note("the root holds " + diag.ListOf(c.children, "and", diag.Tag))
	}
	if c.options.Copies && !cutShort {
		d.Note("all that stands outside records is passed on, which here is the whole input")
	}
	locals := make([]string, len(c.names))
	for i, name := range c.names {
		locals[i] = name[strings.IndexByte(name, ':')+1:]
	}
	d.Hint = "check the order of the names, and any prefix; a path that starts with / starts with the root"
	for _, name := range pattern.Names() {
		if slices.Contains(locals, name) {
			continue
		}
		d.Hint = "give -r the name of the elements that are the records"
		if near := diag.Nearest(name, slices.Values(locals)); near != "" {
			d.Hint = "did you mean " + diag.Quote(near) + "?"
			break
		}
	}
	c.job.Report.Report(d.At(diag.Place{File: c.file}))
}
