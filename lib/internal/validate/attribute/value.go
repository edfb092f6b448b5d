package attribute

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
	"github.com/fcnstools/fcnstools/lib/internal/validate/ids"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// checkValue checks an attribute of token i in full.
func (c *Checker) checkValue(e *element.Element, r *rule, i int, attr *event.Attr) {
	a, raw := r.decl, c.report.Batch.Data[attr.Start:attr.End]
	if attr.HasEntity {
		size, known := c.entities.CheckValue(i, raw)
		if !known || r.test == anyText {
			return
		}
		if size > c.report.Job.Limits[limit.StartTag] {
			c.report.At(i, c.report.Job.Limits.Refuse(limit.StartTag, "with its entities replaced, "+report.Attribute(a.Name, e.Name)))
			return
		}
	}
	if c.report.Validating() {
		c.checkNormalised(e, r, i, attr, c.normalise(e, a, i, raw))
	}
}

// normalise returns the value that raw stands for (XML 1.0, section 3.3.3). It lasts until the next call.
func (c *Checker) normalise(e *element.Element, a *grammar.Attribute, i int, raw []byte) []byte {
	tokenized, lengthAsCDATA := a.Datatype != grammar.CDATA, -1
	if c.report.Standalone && a.External && tokenized {
		c.value = c.entities.Normalise(c.value[:0], raw, false)
		lengthAsCDATA = len(c.value)
	}
	c.value = c.entities.Normalise(c.value[:0], raw, tokenized)
	if len(c.value) < lengthAsCDATA {
		reason := "the spaces in " + report.Attribute(a.Name, e.Name) + " are dropped only by an external declaration"
		c.report.At(i, c.report.NotStandalone(reason, a.Place))
	}
	return c.value
}

func (c *Checker) checkNormalised(e *element.Element, r *rule, i int, attr *event.Attr, value []byte) {
	a := r.decl
	var d *diag.Diagnostic
	switch {
	case a.Presence == grammar.Fixed && string(value) != a.Default:
		message := report.Attribute(a.Name, e.Name) + " is " + diag.Quote(value) + ", but is fixed as " + diag.Quote(a.Default)
		d = report.Invalid("attribute-fixed", message).
			WithHint("give it that value, or leave it out").NoteConfusable(report.Excerpt(value), a.Default)
	case a.Datatype == grammar.CDATA:
	case a.Datatype == grammar.Enumeration || a.Datatype == grammar.NOTATION:
		if a.Presence != grammar.Fixed && !r.lists(value) {
			d = c.notEnumerated(e, a, value)
		}
	default:
		if d = badSyntax(e, a, value); d == nil {
			d = c.checkNames(e, r, i, value)
		}
	}
	if d != nil {
		c.reportAttribute(i, attr, d.Note("it is declared at "+a.Place.String()))
	}
}

func (c *Checker) notEnumerated(e *element.Element, a *grammar.Attribute, value []byte) *diag.Diagnostic {
	d := report.Invalid("attribute-value", report.Attribute(a.Name, e.Name)+" cannot be "+diag.Quote(value)).
		Note("expected " + quoteAll(a.Values))
	if a.Mistake != "" {
		return d.WithHint(a.Mistake)
	}
	near := c.report.Nearest(string(value), slices.Values(a.Values), len(a.Values))
	if near != "" {
		d.Hint = "did you mean " + diag.Quote(near) + "?"
	}
	return d.NoteConfusable(report.Excerpt(value), near)
}

// badSyntax says why a normalised value is not the names or name tokens that a calls for, or returns nil.
func badSyntax(e *element.Element, a *grammar.Attribute, value []byte) *diag.Diagnostic {
	list := a.Datatype.IsList()
	read, kind := syntax.Name, "name"
	if a.Datatype == grammar.NMTOKEN || a.Datatype == grammar.NMTOKENS {
		read, kind = syntax.Nmtoken, "name token"
	}
	start, end := 0, read(value, 0)
	for list && start < end && end < len(value) && value[end] == ' ' {
		start, end = end+1, read(value, end+1)
	}
	if start < end && end == len(value) {
		return nil
	}
	wanted := "a " + kind
	if list {
		wanted = "a list of " + kind + "s"
	}
	reason := "it cannot be empty"
	bad, _ := utf8.DecodeRune(value[end:])
	if syntax.IsNameChar(bad) && end < len(value) {
		reason = "a name cannot start with " + diag.Char(bad)
	} else if end < len(value) {
		reason = "a " + kind + " cannot hold " + diag.Char(bad)
	}
	return report.Invalid("attribute-syntax", report.Attribute(a.Name, e.Name)+" is "+diag.Quote(value)+", which is not "+wanted).
		Note("its type is " + a.Datatype.String() + ", and " + reason).WithHint(nameCharHint(bad, list))
}

// nameCharHint says what to write for a misleading character in a name or a list of names, or is "".
func nameCharHint(r rune, list bool) string {
	plain, misleads := diag.LookAlike(r)
	switch {
	case !misleads:
		return ""
	case plain == " " && !list:
		return "remove it; it only looks like a space"
	case plain == " " || syntax.Nmtoken([]byte(plain), 0) == len(plain):
		return diag.CharHint(r)
	}
	return ""
}

// checkDefault checks the default of an attribute that token i is the first to leave out.
func (c *Checker) checkDefault(e *element.Element, r *rule, i int) {
	a := r.decl
	if c.report.Standalone && a.External {
		c.report.At(i, c.report.NotStandalone(report.Attribute(a.Name, e.Name)+" gets its value from an external declaration", a.Place))
	}
	// A default of the wrong form is an error in the DTD, and has had its message.
	if value := []byte(a.Default); a.Datatype.IsReference() && badSyntax(e, a, value) == nil {
		if d := c.checkNames(e, r, i, value); d != nil {
			c.report.At(i, d.Note("that is its default, which is declared at "+a.Place.String()))
		}
	}
}

// checkNames gives each name in a value to checkName, and returns the finding for a colon in any.
func (c *Checker) checkNames(e *element.Element, r *rule, i int, value []byte) *diag.Diagnostic {
	a := r.decl
	for name := range bytes.SplitSeq(value, []byte(" ")) {
		c.checkName(e, r, i, name)
	}
	if a.Datatype == grammar.NMTOKEN || a.Datatype == grammar.NMTOKENS || !c.hasColon(value) {
		return nil
	}
	return report.Invalid("namespace-value", report.Attribute(a.Name, e.Name)+" is "+diag.Quote(value)+", which has a colon").
		Note("with namespaces, a value of type " + a.Datatype.String() + " may have none").WithHint(`write "-", "." or "_" in its place`)
}

// hasColon reports whether a value has a colon, if that matters.
func (c *Checker) hasColon(value []byte) bool {
	return c.Namespaces && bytes.IndexByte(value, ':') >= 0
}

// checkName records or looks up one name in the value of an attribute.
func (c *Checker) checkName(e *element.Element, r *rule, i int, name []byte) {
	if !c.report.Validating() || c.hasColon(name) { // nothing may have such a name, and checkNames says so
		return
	}
	switch r.decl.Datatype {
	case grammar.ID, grammar.IDREF, grammar.IDREFS:
		c.recordID(r, name, c.ids.Site(i))
	case grammar.ENTITY, grammar.ENTITIES:
		c.entities.CheckUnparsed(i, string(name), r.decl.Name)
	}
}

// recordID records an ID, or a reference to one, that the attribute of r has in the tag at site.
func (c *Checker) recordID(r *rule, name []byte, site ids.Site) {
	if site.Attribute = r.number; r.decl.Datatype == grammar.ID {
		c.ids.Define(name, site)
	} else {
		c.ids.Refer(name, site)
	}
}
