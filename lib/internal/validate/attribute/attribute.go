// Package attribute takes the attributes of start tags, each with its element's declaration, and
// reports those that are undeclared, missing or of a wrong value. It hands IDs and references to
// package ids.
//
// Check does that in full for one tag, and notes the declarations in tables by label. Pass is the
// fast path: it runs ahead over the tags that those tables show to be valid, and reports nothing.
package attribute

import (
	"bytes"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
	"github.com/fcnstools/fcnstools/lib/internal/validate/entity"
	"github.com/fcnstools/fcnstools/lib/internal/validate/ids"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// Checker checks the attributes of one document after another.
type Checker struct {
	// Namespaces adds the validity constraint of Namespaces in XML: the names in values have no colon.
	Namespaces bool
	// EveryDefault checks a default that names an ID or an entity at each use, and not only at the first.
	EveryDefault bool

	report   *report.Reporter
	elements *element.Table
	entities *entity.Checker
	ids      *ids.Checker

	value    []byte // room for a normalised value
	accepted [1 << acceptedBits]acceptedValue
	document
}

// document is what a Checker forgets between documents.
type document struct {
	byNumber   []*elementRules // by Element.Number
	byLabel    []*elementRules // for Pass: of the first labels, if all elements of that name have one declaration
	tableCells int             // in all of elementRules.byLabel
	guesses    report.Memo[undeclaredKey, guess]
}

// New returns a Checker that works with the given parts.
func New(r *report.Reporter, elements *element.Table, entities *entity.Checker, ids *ids.Checker) *Checker {
	return &Checker{report: r, elements: elements, entities: entities, ids: ids}
}

// Begin starts a document.
func (c *Checker) Begin() { c.document = document{} }

// Check checks the attributes of token i, which starts e. Unless the document is being validated, it
// checks only their entity references, and e may be nil.
func (c *Checker) Check(e *element.Element, i int, attrs []event.Attr) {
	if !c.report.Validating() {
		c.entities.CheckValues(i, attrs)
		return
	}
	rules, needed := c.rulesOf(e), 0
	for k := range attrs {
		a := &attrs[k]
		r := c.findRule(rules, a.Label)
		if r == nil {
			c.reportUndeclared(e, i, attrs, k)
			continue
		}
		needed += int(r.needed)
		if r.test == anyText && !a.HasEntity {
			continue
		}
		if !r.accepts(c.report.Batch.Data[a.Start:a.End]) {
			c.checkValue(e, r, i, a)
		}
	}
	if needed != len(rules.needed) {
		c.checkAbsent(rules, i, attrs)
	}
}

// NeedsAttributes reports whether even a start tag of e that has no attributes must go to Check.
func (c *Checker) NeedsAttributes(e *element.Element) bool { return len(c.rulesOf(e).needed) > 0 }

// checkAbsent deals with the needed attributes that token i lacks.
func (c *Checker) checkAbsent(rules *elementRules, i int, attrs []event.Attr) {
	e, present, misspelt := rules.element, map[string]bool{}, map[string]bool{}
	for _, a := range attrs {
		name := c.report.Doc.Names.Text(a.Label)
		present[name] = true
		if c.report.Validating() && e.Type.FindAttribute(name) < 0 {
			misspelt[c.guess(e, a.Label).near] = true
		}
	}
	rules.needed = slices.DeleteFunc(rules.needed, func(r *rule) bool {
		switch {
		case present[r.decl.Name] || !c.report.Validating():
		case r.decl.Presence != grammar.Required:
			if c.checkDefault(e, r, i); !c.EveryDefault || !r.decl.Datatype.IsReference() {
				r.needed = 0
			}
		case !misspelt[r.decl.Name]:
			c.report.At(i, missing(e, r.decl))
		}
		return r.needed == 0
	})
}

func missing(e *element.Element, a *grammar.Attribute) *diag.Diagnostic {
	d := report.Invalid("attribute-missing", diag.Tag(e.Name)+" lacks its required attribute "+diag.Quote(a.Name))
	if len(a.Values) > 0 {
		d.Note("its value may be " + quoteAll(a.Values))
	}
	return d.Note("it is declared at " + a.Place.String())
}

// reportAttribute reports d at token i. If the attribute stands on a later line than the start of the
// tag, a note says where.
func (c *Checker) reportAttribute(i int, a *event.Attr, d *diag.Diagnostic) {
	const bytesPerName = 256 // to count the lines of this many bytes costs as much as to look at a name
	r := c.report
	if t := &r.Batch.Tokens[i]; r.Batch.InFile() && r.MaySearch(len(r.Batch.Inside(t, r.Doc.Names))/bytesPerName) {
		name := r.Doc.Names.Text(a.Label)
		before := bytes.TrimRight(r.Batch.Data[t.Start:a.Start-1], "= \t\r\n")
		tag := r.Cursor.Token(i)
		// A tape leaves out the tag's "<" and name, which matters only on the first line.
		if at := scan.Advance(tag, bytes.TrimSuffix(before, []byte(name))); at.Line > tag.Line {
			d = d.At(d.Place).Note(diag.Quote(name) + " stands at " + r.Cursor.Place(at).String())
		}
	}
	r.At(i, d)
}

func quoteAll(values []string) string { return diag.ListOf(values, "or", diag.Quote[string]) }
