package check

import (
	"bytes"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// mostTableCells bounds the tables of attributes by label, all elements together.
const mostTableCells = 1 << 18

// attributeRules are the attributes of one element, as far as the document has used them.
type attributeRules struct {
	byLabel []*rule // a cache of the document's rules
	// watched are the attributes whose absence calls for something: those that are required, and
	// those whose default has yet to be checked.
	watched []*rule
}

// test is how a value can be passed as it is written.
type test uint8

const (
	anyText test = iota
	oneOf
	nameToken
	idName     // one name, which is then recorded
	normalised // it cannot
)

// rule is the declaration of an attribute, prepared for speed.
type rule struct {
	test    test
	watched uint8    // 1 if it is, so that a tag's watched attributes can be counted
	number  uint32   // in the document's attributes
	values  []string // for oneOf; sorted if there are many
	decl    *dtd.Attribute
}

// fewValues is how many values are compared one by one.
const fewValues = 12

// WantsAttributes reports whether even a tag with no attributes must be given to Attributes.
func (e *Element) WantsAttributes() bool { return len(e.watched) > 0 }

func (c *Checker) watchAttributes(e *Element) {
	for _, a := range e.Decl.Attributes {
		hasDefault := a.Presence == dtd.Fixed || a.Presence == dtd.Defaulted
		if a.Presence == dtd.Required || hasDefault && (refers(a.Type) || c.standalone && a.External) {
			r := c.addRule(a)
			r.watched = 1
			e.watched = append(e.watched, r)
		}
	}
}

// refers reports whether the values of a type name something that has to exist.
func refers(t dtd.Type) bool {
	return t == dtd.IDREF || t == dtd.IDREFS || t == dtd.ENTITY || t == dtd.ENTITIES
}

func (c *Checker) addRule(a *dtd.Attribute) *rule {
	r := &rule{test: normalised, number: uint32(len(c.attributes)), decl: a}
	c.attributes = append(c.attributes, a)
	switch {
	case a.Presence == dtd.Fixed:
		if !refers(a.Type) && a.Type != dtd.ID && !strings.ContainsAny(a.Default, "&\t\n\r") {
			r.test, r.values = oneOf, []string{a.Default}
		}
	case a.Type == dtd.CDATA:
		r.test = anyText
	case a.Type == dtd.ID || a.Type == dtd.IDREF || a.Type == dtd.IDREFS:
		r.test = idName
	case a.Type == dtd.NMTOKEN || a.Type == dtd.NMTOKENS:
		r.test = nameToken
	case a.Type == dtd.Enumeration || a.Type == dtd.NOTATION:
		r.test, r.values = oneOf, a.Values
		if len(a.Values) > fewValues {
			r.values = slices.Sorted(slices.Values(a.Values))
		}
	}
	c.rules[a] = r
	return r
}

// findRule returns the rule for an attribute of e, or nil if it is not declared.
func (c *Checker) findRule(e *Element, label uint32) *rule {
	if e.Decl == nil {
		return nil
	}
	a := e.Decl.Attribute(c.doc.Names.Text(label))
	if a == nil {
		return nil
	}
	r := c.rules[a]
	if r == nil {
		r = c.addRule(a)
	}
	if growth := max(0, int(label)+1-len(e.byLabel)); c.tableCells+growth <= mostTableCells {
		c.tableCells += growth
		e.byLabel = Extend(e.byLabel, label)
		e.byLabel[label] = r
	}
	return r
}

// lists reports whether value is one of r's.
func (r *rule) lists(value []byte) bool {
	values := r.values
	for len(values) > fewValues {
		if middle := len(values) / 2; string(value) < values[middle] {
			values = values[:middle]
		} else {
			values = values[middle:]
		}
	}
	for _, v := range values {
		if string(value) == v {
			return true
		}
	}
	return false
}

// Attributes checks the attributes of token i, which starts an e. It needs no e unless Judging.
func (c *Checker) Attributes(e *Element, i int, attrs []event.Attr) {
	if c.scope != everything {
		c.valueReferences(i, attrs)
		return
	}
	watched := 0
	for k := range attrs {
		a := &attrs[k]
		var r *rule
		if int(a.Label) < len(e.byLabel) {
			r = e.byLabel[a.Label]
		}
		if r == nil {
			if r = c.findRule(e, a.Label); r == nil {
				c.unknownAttribute(e, i, attrs, k)
				continue
			}
		}
		watched += int(r.watched)
		if r.test == anyText && !a.HasEntity {
			continue
		}
		if !r.accepts(c.batch.Data[a.Start:a.End]) {
			c.checkValue(e, r, i, a)
		}
	}
	if watched != len(e.watched) {
		c.absentAttributes(e, i, attrs)
	}
}

func (c *Checker) unknownAttribute(e *Element, i int, attrs []event.Attr, k int) {
	c.valueReferences(i, attrs[k:k+1])
	c.excuse(c.batch.Data[attrs[k].Start:attrs[k].End])
	if e.Decl == nil || c.scope != everything {
		return
	}
	g := c.guessAttribute(e, attrs[k].Label)
	isNear := func(a event.Attr) bool { return c.doc.Names.Text(a.Label) == g.near }
	if g.near != "" && c.Afford(len(attrs)) && slices.ContainsFunc(attrs, isNear) {
		// The tag has that attribute too, so renaming is no cure.
		g.finding = undeclaredAttribute(e, c.doc.Names.Text(attrs[k].Label))
	}
	c.reportAttribute(i, &attrs[k], g.finding)
}

// reportAttribute is ReportAt for an attribute of token i. If that stands on a later line than the
// start of the tag, a note says where.
func (c *Checker) reportAttribute(i int, a *event.Attr, d *diag.Diagnostic) {
	const bytesPerLook = 256 // counting lines is that much cheaper than comparing names
	t, source := &c.batch.Tokens[i], c.batch.Source
	inFile := source == nil || source.File != event.NoFile
	if inFile && c.Afford(len(c.batch.Inside(t, c.doc.Names))/bytesPerLook) {
		name := c.doc.Names.Text(a.Label)
		before := bytes.TrimRight(c.batch.Data[t.Start:a.Start-1], "= \t\r\n")
		tag := c.cursor.Token(i)
		// A tape leaves out the tag's "<" and name, which matters only on the first line.
		if at := scan.Advance(tag, bytes.TrimSuffix(before, []byte(name))); at.Line > tag.Line {
			d = d.At(d.Place).Note(diag.Quote(name) + " stands at " + c.cursor.Place(at).String())
		}
	}
	c.ReportAt(i, d)
}

// absentAttributes deals with the watched attributes that token i lacks.
func (c *Checker) absentAttributes(e *Element, i int, attrs []event.Attr) {
	present, misspelt := map[string]bool{}, map[string]bool{}
	for _, a := range attrs {
		name := c.doc.Names.Text(a.Label)
		present[name] = true
		if c.scope == everything && e.Decl.Attribute(name) == nil {
			misspelt[c.guessAttribute(e, a.Label).near] = true
		}
	}
	e.watched = slices.DeleteFunc(e.watched, func(r *rule) bool {
		switch {
		case present[r.decl.Name] || c.scope != everything:
		case r.decl.Presence != dtd.Required:
			c.checkDefault(e, r, i)
			r.watched = 0
		case !misspelt[r.decl.Name]:
			c.ReportAt(i, missingAttribute(e, r.decl))
		}
		return r.watched == 0
	})
}

func missingAttribute(e *Element, a *dtd.Attribute) *diag.Diagnostic {
	d := invalid("attribute-missing", diag.Tag(e.Name)+" lacks its required attribute "+diag.Quote(a.Name))
	if len(a.Values) > 0 {
		d.Note("its value may be " + quoteAll(a.Values))
	}
	return d.Note("it is declared at " + a.Place.String())
}

// describe names an attribute of e for a message.
func (e *Element) describe(a *dtd.Attribute) string {
	return "attribute " + diag.Quote(a.Name) + " of " + diag.Tag(e.Name)
}

func quoteAll(values []string) string { return List(values, "or", diag.Quote[string]) }
