package entity

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// undeclaredState is for the messages on undeclared entities. Each reference gets its own, because the
// usual cure is to edit each. The DOCTYPE decides, for all names alike, whether such a reference is
// invalid or not well-formed.
type undeclaredState struct {
	undeclaredFindings report.Memo[string, *diag.Diagnostic]
	// undeclaredUnwanted says that further uses would change neither the output nor the verdict.
	undeclaredUnwanted bool
	// onlyUndeclared says that an undeclared entity has made the document not well-formed, and that the
	// user wants all errors. Further undeclared entities are then reported, but nothing else is.
	onlyUndeclared bool
	lastInTag      tagPosition
}

// tagPosition remembers the latest result of positionInTag.
type tagPosition struct {
	source  *event.Source
	tag, at diag.Position // of the start tag, and of offset
	offset  int           // from the Start of the tag's token
}

// undeclared returns the finding on a use of name, which the caller may add to.
func (c *Checker) undeclared(name string) *diag.Diagnostic {
	const longestRemembered = 256
	word := func() *diag.Diagnostic { return c.prolog.Entities().Undeclared(name) }
	if len(name) > longestRemembered {
		return word()
	}
	return c.undeclaredFindings.Get(name, word).At(diag.Place{})
}

// wantsUndeclared reports whether a use of an undeclared entity is still worth wording.
func (c *Checker) wantsUndeclared() bool { return !c.report.Stopped() && !c.undeclaredUnwanted }

// reportUndeclared reports a reference to name if that is undeclared, or else the uses of undeclared
// names in the text that it stands for. They are placed at token i if at is zero.
func (c *Checker) reportUndeclared(i int, name string, at diag.Place) {
	if entity := c.prolog.Entities().Lookup(name); entity != nil {
		c.reportUndeclaredWithin(i, entity, at, map[*dtd.Entity]bool{})
	} else if c.wantsUndeclared() {
		c.reportUse(i, c.undeclared(name).At(at))
	}
}

// reportUse reports the use of an undeclared entity, at token i unless d has a place.
func (c *Checker) reportUse(i int, d *diag.Diagnostic) {
	if !c.wantsUndeclared() {
		return
	}
	if c.report.FatalOnly && d.Status != diag.Malformed {
		c.undeclaredUnwanted = true
		return
	}
	c.reportAtOrWithin(i, d)
	c.undeclaredUnwanted = c.report.Job.Report.Full()
	if d.Status == diag.Malformed && c.report.Job.Report.MaxErrors == 0 {
		c.onlyUndeclared = true
		c.report.ResumeReferences()
	}
}

// reportUndeclaredWithin reports the uses in the text of an entity with no markup, and in the
// entities that it refers to. It skips those in seen, and adds the others.
func (c *Checker) reportUndeclaredWithin(i int, entity *dtd.Entity, at diag.Place, seen map[*dtd.Entity]bool) {
	if summary, _ := c.prolog.Entities().Summarise(entity); seen[entity] || summary != nil && len(summary.Undeclared) == 0 {
		return
	}
	seen[entity] = true
	c.eachReference(entity.Text, func(_ int, name string) {
		if inner := c.prolog.Entities().Lookup(name); inner != nil {
			c.reportUndeclaredWithin(i, inner, at, seen)
			return
		}
		c.reportUse(i, c.undeclared(name).At(at).
			Note("the reference is in entity "+diag.Quote(entity.Name)+", which is declared at "+entity.Place.String()))
	})
}

// reportUndeclaredInValue reports the uses in an attribute value of token i, given as a slice of the batch.
func (c *Checker) reportUndeclaredInValue(i int, raw []byte) {
	start := cap(c.report.Batch.Data) - cap(raw)
	c.eachReference(raw, func(offset int, name string) {
		if c.prolog.Entities().Lookup(name) != nil {
			c.reportUndeclared(i, name, diag.Place{})
			return
		}
		d := c.undeclared(name)
		if c.report.Batch.InFile() {
			// The message points at the tag, which is enough for the first use on the tag's own line.
			if at, first := c.positionInTag(i, start+offset); !first || at.Line != c.lastInTag.tag.Line {
				d.Note("the reference is at " + c.report.Cursor.Place(at).String())
			}
		}
		c.reportUse(i, d)
	})
}

// eachReference visits the references to entities in a well-formed text with no markup, for as long
// as undeclared ones are wanted.
func (c *Checker) eachReference(text []byte, visit func(offset int, name string)) {
	for at := 0; c.wantsUndeclared(); {
		skip := bytes.IndexByte(text[at:], '&')
		if skip < 0 {
			return
		}
		ref, _ := syntax.ReadReference(text, at+skip)
		if ref.Name != nil {
			visit(at+skip, string(ref.Name))
		}
		at = ref.End
	}
}

// positionInTag returns the position of an offset of the batch that lies in the start tag i, and
// whether it is the first asked for there. It goes on from the last, so a long tag is read only once.
func (c *Checker) positionInTag(i, offset int) (at diag.Position, first bool) {
	t, tag, last := &c.report.Batch.Tokens[i], c.report.Cursor.Token(i), &c.lastInTag
	text := c.report.Batch.Data[t.Start:offset]
	if first = last.source != c.report.Batch.Source || last.tag != tag || last.offset > len(text); first {
		*last = tagPosition{source: c.report.Batch.Source, tag: tag, at: tag}
		if !c.report.Batch.Spelled {
			last.at.Column += int64(len("<")) + int64(c.report.Doc.Names.Width(t.Label))
		}
	}
	last.at, last.offset = scan.Advance(last.at, text[last.offset:]), len(text)
	return last.at, first
}
