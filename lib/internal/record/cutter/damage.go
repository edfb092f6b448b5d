package cutter

// This file is the Cutter's side of reading on after a record that is not well-formed; see parse.Records.

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/record/extent"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// sampledRecords is how many records of a file show which names stand inside records.
const sampledRecords = 256

// damage is empty until a record is damaged.
type damage struct {
	finder    *extent.Finder
	lenient   *charset.Reader
	lenientIn string // its encoding
	mendedKey *xpath.Tree
}

func (c *Cutter) readsOn() bool { return c.options.Input != nil && c.options.Policy != Stop }

// Recovery returns what the parser needs to read on after a damaged record, or nil if it must not.
func (c *Cutter) Recovery() *parse.Recovery {
	if !c.readsOn() {
		return nil
	}
	return &parse.Recovery{Records: parserView{c}, Input: c.options.Input}
}

// noteInside notes the names in a run of tokens of the open record.
func (c *Cutter) noteInside(first, end int) {
	for i, t := range c.batch.Tokens[first:end] {
		if (t.Kind == event.Open || t.Kind == event.Leaf) && t.Label < event.DenseLabels && (i > 0 || !c.atStart) {
			c.labels = event.Extend(c.labels, t.Label)
			c.labels[t.Label].inside = cmp.Or(c.labels[t.Label].inside, c.record.Number)
		}
	}
}

// parserView is the parse.Records of a Cutter.
type parserView struct{ *Cutter }

func (c parserView) OpenRecord() (parse.Record, bool) {
	if !c.isOpen || c.record.Whole || c.entity != nil {
		return parse.Record{}, false
	}
	start, err := c.startMark()
	return parse.Record{Start: start, At: c.record.Place().Position, Depth: c.outside.Len()}, err == nil
}

// namesRecord reports whether an element of that name would be a record here.
func (c parserView) namesRecord(name string) bool {
	_, isRecord := c.options.Pattern.Child(c.steps, c.options.Pattern.Matching(name))
	return isRecord
}

func (c parserView) BeginDamaged(name []byte, isWhole bool, offset int64, at diag.Position) error {
	local := string(name[bytes.IndexByte(name, ':')+1:])
	isRecord := c.namesRecord(string(name)) || !isWhole && slices.ContainsFunc(c.options.Pattern.Names(), func(full string) bool {
		return strings.HasPrefix(full, local) && c.namesRecord(string(name)+full[len(local):])
	})
	if !isRecord || c.isOpen || c.ended || c.outside.Len() == 0 {
		return nil
	}
	for _, r := range c.readers {
		r.BeginRecord()
	}
	err := c.begin(offset)
	c.place, c.token, c.entity = c.doc.Place(nil, at), -1, nil
	return err
}

func (c parserView) Ancestor(index int64) (uint32, diag.Position, error) {
	a := c.Cutter.Ancestor(index)
	return a.label, a.at, c.outside.Err()
}

func (c parserView) FindEnd() (end charset.Mark, at diag.Position, found bool, err error) {
	if c.finder == nil {
		c.finder = extent.NewFinder(c.job)
	}
	around := extent.Context{Role: c.roles(), Indent: extent.NotFirst, Offset: c.start.Source, Multi: c.options.Multi}
	if blanks := c.place.Column - 1; blanks < c.spaceBefore {
		around.Indent = blanks
	}
	length, found, err := c.finder.Length(c.lenientText(), around)
	if !found {
		return end, at, false, err
	}
	text := c.lenientText()
	at, err = text.Skip(length, c.place.Position)
	return text.Mark(), at, true, err
}

// lenientText returns the text from the start of the open record on.
func (c parserView) lenientText() *charset.Lenient {
	if c.lenientIn != c.doc.Encoding {
		c.lenient, c.lenientIn = charset.ReaderOf(c.doc.Encoding), c.doc.Encoding
	}
	c.lenient.Restart(c.options.Input.From(c.start.Source), c.start)
	return c.lenient.Lenient(c.start.Text)
}

// roles returns the extent.Context.Role for the open record.
func (c parserView) roles() func(record, parent, name []byte) extent.Role {
	const maxAncestors = 16
	depth, pattern, names := c.outside.Len(), c.options.Pattern, c.doc.Names
	var ancestors []string
	for level := depth - 1; level >= max(depth-maxAncestors, 0); level-- {
		ancestors = append(ancestors, names.Text(c.Cutter.Ancestor(level).label))
	}
	isWild := pattern.TakesAny(c.steps)
	return func(record, parent, name []byte) extent.Role {
		text := string(name)
		role := extent.Role{
			Ancestor: slices.Contains(ancestors, text),
			Record:   !isWild && c.namesRecord(text) || text == string(record),
			Sibling:  c.mayHold(ancestors[0], text),
			Inside:   c.mayHold(string(parent), text),
		}
		if number, known := names.Find(name); known && int(number) < len(c.labels) {
			l := c.labels[number]
			role.Sibling, role.Record = role.Sibling || l.level == depth+1, role.Record || l.level == depth+1 && l.isRecord
			role.Inside = role.Inside || l.inside != 0 && l.inside != c.record.Number
		}
		role.Sibling = role.Sibling || role.Record
		return role
	}
}

// mayHold reports whether the DTD names child in the content model of parent.
func (c parserView) mayHold(parent, child string) bool {
	if rules := c.checker.Prolog().Rules(); rules != nil && rules.Element(parent) != nil {
		for name := range rules.Element(parent).ChildNames() {
			if name == child {
				return true
			}
		}
	}
	return false
}

func (c parserView) Retract() {
	c.checker.FinishRecord()
	c.checker.DropRecord(false)
	c.held.drop()
	c.isOpen, c.depth, c.retried = false, 0, true
	for i := 0; i < len(c.labels) && c.record.Number <= sampledRecords; i++ {
		if c.labels[i].inside == c.record.Number {
			c.labels[i].inside = 0
		}
	}
}

func (c parserView) EndDamaged(failure *diag.Diagnostic, end charset.Mark) error {
	if c.checker.FinishRecord(); c.report.Status() != diag.Malformed {
		c.report.Report(failure)
	}
	if c.key != nil && c.record.Key() == "" {
		c.keyText = c.keyAfterFault(end.Text - c.start.Text)
	}
	c.source.tracker.MoveTo(end)
	c.record.End, c.spaceFrom, c.source.textEnd, c.depth = end.Source, end.Text, end.Text, 0
	c.lastByte = 0
	return c.closeRecord()
}
