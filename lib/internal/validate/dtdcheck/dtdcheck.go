// Package dtdcheck takes a DTD that was read by itself, and reports what is wrong with it whatever the document.
//
// The errors are those that validating any document against it would report. The warnings cover every
// declaration, whereas validation looks only at the elements that a document uses.
package dtdcheck

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/schema/dtdgrammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// maxCompared bounds the search for misspelt names, which compares each with all declared ones.
const maxCompared = 500_000

type checker struct {
	report     *diag.Reporter
	dtd        *dtd.DTD
	undeclared map[string]bool // the names in content models that have had their warning
	compared   int
}

// Check reports the errors of d, and then its warnings in the order of its elements. It fails only if the job
// is cancelled.
func Check(j *job.Job, d *dtd.DTD) error {
	j.Report.NextDocument()
	for _, finding := range d.Findings(nil) {
		j.Report.Report(finding)
	}
	c := checker{report: &j.Report, dtd: d, undeclared: map[string]bool{}}
	g := dtdgrammar.Compile(d)
	for e := range d.Elements() {
		if err := j.Context.Err(); err != nil || j.Report.Full() {
			return err
		}
		if e.Declared {
			c.checkModel(e, g.Find(e.Name, model.Global))
		} else {
			c.warnOfAttributeList(e)
		}
		c.checkAttributes(e)
	}
	return nil
}

func (c *checker) checkModel(e *dtd.Element, compiled *grammar.Element) {
	t := compiled.Type()
	if d := (&element.Element{Name: e.Name, Decl: compiled, Type: t, Particle: t.Particle}).Ambiguity(); d != nil {
		c.report.Report(d.At(e.Place))
	}
	for name := range e.ChildNames() {
		if child := c.dtd.Element(name); child != nil && child.Declared || c.undeclared[name] {
			continue
		}
		c.undeclared[name] = true
		d := diag.New(diag.OK, "dtd-element-undeclared",
			"the content model of "+diag.Tag(e.Name)+" names "+diag.Tag(name)+", which is not declared").
			Note("a document that uses " + diag.Tag(name) + " is invalid")
		c.report.Report(d.WithHint(cmp.Or(c.dtd.NameMistake(e, name), c.hintFor(name))).At(e.Place))
	}
}

// warnOfAttributeList is for an element that only an ATTLIST declaration names.
func (c *checker) warnOfAttributeList(e *dtd.Element) {
	if c.undeclared[e.Name] {
		return
	}
	c.undeclared[e.Name] = true
	d := diag.New(diag.OK, "dtd-element-undeclared", "attributes are declared for "+diag.Tag(e.Name)+", but that element is not")
	c.report.Report(d.WithHint(c.hintFor(e.Name)).At(e.Attributes[0].Place))
}

func (c *checker) checkAttributes(e *dtd.Element) {
	for _, a := range e.Attributes {
		if mistake := a.TypeMistake(); mistake != "" {
			message := "attribute " + diag.Quote(a.Name) + " of " + diag.Tag(e.Name) + " can have only the value " + diag.Quote(a.Values[0])
			c.report.Report(diag.New(diag.OK, "dtd-type-as-value", message).WithHint(mistake).At(a.Place))
		}
	}
}

// hintFor says what to do about an element that is not declared.
func (c *checker) hintFor(name string) string {
	declare := "declare it with <!ELEMENT " + diag.Bare(name) + " ...>"
	if c.compared += c.dtd.Len(); c.compared > maxCompared {
		return declare
	}
	near := diag.Nearest(name, func(yield func(string) bool) {
		for e := range c.dtd.Elements() {
			if e.Declared && !yield(e.Name) {
				return
			}
		}
	})
	if near == "" {
		return declare
	}
	return "did you mean " + diag.Tag(near) + "? If not, " + declare
}
