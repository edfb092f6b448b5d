package check

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// checkValue checks an attribute of token i in full.
func (c *Checker) checkValue(e *Element, r *rule, i int, attr *event.Attr) {
	a, raw := r.decl, c.batch.Data[attr.Start:attr.End]
	if attr.HasEntity {
		size, known := c.measureValue(i, raw)
		if !known || r.test == anyText {
			return
		}
		if size > c.job.Limits[limit.StartTag] {
			c.ReportAt(i, c.job.Limits.Refuse(limit.StartTag, "with its entities replaced, "+e.describe(a)))
			return
		}
	}
	if c.scope == everything {
		c.checkNormalised(e, r, i, attr, c.normalise(e, a, i, raw))
	}
}

// normalise returns the value that raw stands for. It lasts until the next call.
func (c *Checker) normalise(e *Element, a *dtd.Attribute, i int, raw []byte) []byte {
	entities, tokenized := c.knownEntities(), a.Type != dtd.CDATA
	if source := c.batch.Source; source != nil && source.File == event.NoFile && bytes.IndexByte(raw, '\r') >= 0 {
		// In an internal entity a CR was a character reference, so with an LF it makes two spaces.
		raw = bytes.ReplaceAll(raw, []byte("\r"), []byte(" "))
	}
	undeclaredLength := -1
	if c.standalone && a.External && tokenized {
		c.value = entities.Normalise(c.value[:0], raw, false)
		undeclaredLength = len(c.value)
	}
	c.value = entities.Normalise(c.value[:0], raw, tokenized)
	if len(c.value) < undeclaredLength {
		c.ReportAt(i, c.notStandalone("the spaces in "+e.describe(a)+" are dropped only by an external declaration", a.Place))
	}
	return c.value
}

func (c *Checker) checkNormalised(e *Element, r *rule, i int, attr *event.Attr, value []byte) {
	a := r.decl
	var d *diag.Diagnostic
	switch {
	case a.Presence == dtd.Fixed && string(value) != a.Default:
		d = invalid("attribute-fixed", e.describe(a)+" is "+diag.Quote(value)+", but is fixed as "+diag.Quote(a.Default)).
			WithHint("give it that value, or leave it out").NoteConfusable(excerpt(value), a.Default)
	case a.Type == dtd.CDATA:
	case a.Type == dtd.Enumeration || a.Type == dtd.NOTATION:
		if a.Presence != dtd.Fixed && !r.lists(value) {
			d = c.unlisted(e, a, value)
		}
	default:
		if d = malformed(e, a, value); d == nil {
			c.useNames(e, r, i, value)
		}
	}
	if d != nil {
		c.reportAttribute(i, attr, d.Note("it is declared at "+a.Place.String()))
	}
}

func (c *Checker) unlisted(e *Element, a *dtd.Attribute, value []byte) *diag.Diagnostic {
	d := invalid("attribute-value", e.describe(a)+" cannot be "+diag.Quote(value)).Note("expected " + quoteAll(a.Values))
	if slip := a.Slip(); slip != "" {
		return d.WithHint(slip)
	}
	near := c.nearest(string(value), slices.Values(a.Values), len(a.Values))
	if near != "" {
		d.Hint = "did you mean " + diag.Quote(near) + "?"
	}
	return d.NoteConfusable(excerpt(value), near)
}

// excerpt returns as much of a value as is worth searching for a misleading character.
func excerpt(value []byte) string {
	return strings.ToValidUTF8(string(value[:min(len(value), excerptBytes)]), "")
}

// malformed says why a normalised value is not the names or name tokens that a calls for, or returns nil.
func malformed(e *Element, a *dtd.Attribute, value []byte) *diag.Diagnostic {
	list := a.Type == dtd.IDREFS || a.Type == dtd.ENTITIES || a.Type == dtd.NMTOKENS
	read, kind := syntax.Name, "name"
	if a.Type == dtd.NMTOKEN || a.Type == dtd.NMTOKENS {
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
	return invalid("attribute-syntax", e.describe(a)+" is "+diag.Quote(value)+", which is not "+wanted).
		Note("its type is " + a.Type.String() + ", and " + reason).WithHint(nameCharHint(bad, list))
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
func (c *Checker) checkDefault(e *Element, r *rule, i int) {
	a := r.decl
	if c.standalone && a.External {
		c.ReportAt(i, c.notStandalone(e.describe(a)+" gets its value from an external declaration", a.Place))
	}
	// A default of the wrong form is a fault of the DTD, and has had its message.
	if value := []byte(a.Default); refers(a.Type) && malformed(e, a, value) == nil {
		c.useNames(e, r, i, value)
	}
}

func (c *Checker) useNames(e *Element, r *rule, i int, value []byte) {
	for name := range bytes.SplitSeq(value, []byte(" ")) {
		c.useName(e, r, i, name)
	}
}

// useName records or looks up one name of an attribute's value.
func (c *Checker) useName(e *Element, r *rule, i int, name []byte) {
	if c.scope != everything {
		return
	}
	switch r.decl.Type {
	case dtd.ID, dtd.IDREF, dtd.IDREFS:
		c.recordID(r, name, new(c.site(i)))
	case dtd.ENTITY, dtd.ENTITIES:
		entity := c.knownEntities().Lookup(string(name))
		if entity != nil && entity.Notation != "" {
			return
		}
		problem := "is not declared"
		if entity != nil {
			problem = "is a parsed entity"
		} else if c.entitiesUnread(i, string(name)) {
			return
		}
		c.ReportAt(i, invalid("attribute-entity", e.describe(r.decl)+" must name an unparsed entity, but "+diag.Quote(name)+" "+problem).
			WithHint("declare it as <!ENTITY "+diag.Bare(string(name))+` SYSTEM "file" NDATA notation>`))
	}
}
