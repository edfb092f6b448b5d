// Package ids takes the IDs of a document and the references to them. At its end, it reports each
// ID that is defined twice and each reference that has no ID, in the order of the document. It is
// exact, and works in flat memory.
package ids

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// These bound the values that AllowReferences keeps, and their length.
const maxAllowed, longestAllowed = 1 << 10, 256

// Checker checks the IDs of one document after another.
type Checker struct {
	report *report.Reporter
	table  *table

	cursor     event.Cursor // it runs ahead of the Reporter's
	sources    sourceTable
	included   *event.SourceLog // the sources in included files, whose numbers are negative in a Site
	attributes []string         // by Site.Attribute
	allowed    map[string]bool
	byRecord   *byRecord // nil unless the document is cut into records
}

// New returns a Checker that reports to r.
func New(r *report.Reporter) *Checker {
	return &Checker{report: r, table: newTable(r.Job), included: event.NewSourceLog(r.Job)}
}

// Begin starts a document.
func (c *Checker) Begin() {
	*c = Checker{report: c.report, table: c.table, included: c.included, attributes: c.attributes[:0], byRecord: c.byRecord}
}

// Start follows the Reporter to its next batch.
func (c *Checker) Start() { c.cursor.Reset(c.report.Doc, c.report.Batch) }

// NumberAttribute returns a new number that stands for an attribute's name in a Site.
func (c *Checker) NumberAttribute(name string) uint32 {
	c.attributes = append(c.attributes, name)
	return uint32(len(c.attributes) - 1)
}

// Site says where the start tag that is token i stands. The caller sets its Attribute.
func (c *Checker) Site(i int) Site {
	b := c.report.Batch
	site := Site{Element: b.Tokens[i].Label, Source: c.sourceNumber(b.Source)}
	if c.report.Batch.InFile() {
		site.Position = c.cursor.Token(i)
	}
	// What is in an internal entity is shown at the reference to it.
	for s := b.Source; s != nil && s.File == event.NoFile; s = s.Parent {
		site.Position = s.RefAt
	}
	return site
}

// Define records the value of an ID attribute.
func (c *Checker) Define(id []byte, at Site) { c.report.Fail(c.add(id, &at, definitions)) }

// Refer records one name in an IDREF or IDREFS attribute.
func (c *Checker) Refer(id []byte, at Site) { c.report.Fail(c.add(id, &at, references)) }

func (c *Checker) add(id []byte, at *Site, kind int) error {
	if c.byRecord.isOpen() {
		return c.byRecord.hold(id, at, kind)
	}
	return c.table.add(id, at, kind)
}

// AllowReferences keeps references to value from being reported. It is for the value of an attribute
// that has had a message and may be meant as an ID, such as a misspelt "id".
func (c *Checker) AllowReferences(value []byte) {
	if len(c.allowed) >= maxAllowed || len(value) > longestAllowed || !syntax.IsName(value) {
		return
	}
	if c.allowed == nil {
		c.allowed = map[string]bool{}
	}
	if c.byRecord.isOpen() && !c.allowed[string(value)] {
		c.byRecord.allowed = append(c.byRecord.allowed, string(value))
	}
	c.allowed[string(value)] = true
}

// Finish reports the errors. If the document is not whole, a missing ID may be in the part that was
// not read, so only duplicates count.
func (c *Checker) Finish(whole bool) error {
	r := c.report
	duplicate := func(id []byte, again, first loggedSite) bool {
		if !c.byRecord.hasReported(id, again, first) {
			r.Report(c.inRecord(c.duplicate(id, again, first), again))
		}
		return r.Validating()
	}
	dangling := func(id []byte, at loggedSite) bool {
		if whole && !c.allowed[string(id)] {
			attribute := report.Attribute(c.attributes[at.Attribute], r.Doc.Names.Text(at.Element))
			d := report.Invalid("id-unknown", attribute+" refers to ID "+diag.Quote(id)+", which no element has").
				NoteConfusable(report.Excerpt(id), "").At(c.place(at.Site))
			r.Report(c.inRecord(c.byRecord.noteLostIDs(d), at))
		}
		return r.Validating()
	}
	return c.table.finish(duplicate, dangling)
}

func (c *Checker) duplicate(id []byte, again, first loggedSite) *diag.Diagnostic {
	names := c.report.Doc.Names
	return report.Invalid("id-duplicate", "ID "+diag.Quote(id)+" of "+diag.Tag(names.Text(again.Element))+" is already in use").
		Note("first used by " + diag.Tag(names.Text(first.Element)) + " at " + withInclusion(c.place(first.Site))).
		At(c.place(again.Site))
}

// Close drops what was recorded and releases temporary files.
func (c *Checker) Close() error {
	return cmp.Or(c.table.close(), c.included.Close(), c.byRecord.close())
}
