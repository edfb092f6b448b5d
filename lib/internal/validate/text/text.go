// Package text takes text, comments or references that a validator has found where the element may not
// hold them, and gives the findings. It is not involved as long as a document is valid.
//
// A finding quotes the start of the text. If that may go on in the next batch, the finding is held back
// until then, so that messages do not depend on where batches end.
package text

import (
	"bytes"
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// Checker serves one document after another.
type Checker struct {
	report  *report.Reporter
	pending *pendingFinding // or nil
}

// New returns a Checker that reports to r.
func New(r *report.Reporter) *Checker { return &Checker{report: r} }

// BadContent reports what e may not hold among content, if anything, for a validator that
// does not have the text at hand.
func (c *Checker) BadContent(e *element.Element, content syntax.Content, at diag.Place) {
	what := "white space"
	switch content &= e.Forbidden; {
	case content == 0:
		return
	case content&syntax.Chars != 0:
		what = "text"
	case content&syntax.Markup != 0:
		what = "a comment, processing instruction or entity reference"
	}
	if d := c.forbidden(e, content, what); d != nil {
		c.report.Report(d.At(at))
	}
}

// BadReference reports that parent may not hold the entity of token i, which holds content.
func (c *Checker) BadReference(parent *element.Element, i int, content syntax.Content) {
	what := "the reference &" + diag.Bare(c.report.Name(i)) + ";"
	if !parent.MustBeEmpty() {
		what = "text from " + what
	}
	if d := c.forbidden(parent, content&parent.Forbidden, what); d != nil {
		c.report.At(i, d)
	}
}

// BadGap reports the first thing in the gap of token i that parent may not hold. The hint says
// where text could go. It returns the kinds of content that need no further message before the next tag.
func (c *Checker) BadGap(parent *element.Element, i int, hint string) syntax.Content {
	t, start := &c.report.Batch.Tokens[i], c.report.Batch.GapStart(i)
	place := func(offset uint32) diag.Position { return c.report.Cursor.InGap(i, start+offset) }
	offset, said := c.badText(parent, c.report.Batch.Data[start:t.Start], t.Gap, place, "", hint)
	if c.pending != nil {
		c.quoteFrom(i, start+offset)
	}
	return said
}

// BadLeaf reports the first thing in Leaf i that its element e may not hold.
func (c *Checker) BadLeaf(e *element.Element, i int, hint string) {
	t := &c.report.Batch.Tokens[i]
	text := c.report.Batch.InnerText(t, c.report.Doc.Names)
	place := func(offset uint32) diag.Position { return c.report.Cursor.InLeaf(i, t.Body+offset) }
	if offset, _ := c.badText(e, text, t.Inner, place, e.Name, hint); c.pending != nil {
		c.pending.add(text[offset:])
		c.Flush()
	}
}

// badText does the work of BadGap and BadLeaf. If the finding is to quote the text, it is left in
// c.pending, and the first result is the offset at which the quotation starts.
func (c *Checker) badText(
	e *element.Element, text []byte, content syntax.Content, place func(uint32) diag.Position, tag, hint string,
) (uint32, syntax.Content) {
	offset := 0
	if !e.MustBeEmpty() {
		offset = skipIgnorable(text, content, true)
		if e.Forbidden&syntax.Space != 0 && c.report.Standalone {
			if space := skipIgnorable(text, content, false); space < offset {
				c.report.Report(c.report.Locate(c.forbidden(e, syntax.Space, ""), place(uint32(space)), tag))
			}
		}
		if content&syntax.Chars == 0 {
			return 0, syntax.Space
		}
	}
	what := markupAt(text[offset:])
	d := c.report.Locate(c.forbidden(e, syntax.Chars, what), place(uint32(offset)), tag)
	d.Hint = cmp.Or(d.Hint, hint)
	if what == "" {
		c.pending = &pendingFinding{finding: d, source: c.report.Batch.Source}
	} else {
		c.report.Report(d)
	}
	return uint32(offset), syntax.AnyContent
}

// forbidden words the presence in e of content that it may not hold, or returns nil for white space once
// standalone="yes" has had its one message.
func (c *Checker) forbidden(e *element.Element, content syntax.Content, what string) *diag.Diagnostic {
	switch {
	case e.MustBeEmpty():
		return e.NotEmpty(what)
	case content&syntax.Chars != 0:
		return report.Invalid("text-misplaced", diag.Tag(e.Name)+" may hold only elements, but holds "+what).Note(e.Declaration())
	case c.report.Standalone:
		return c.report.NotStandalone("the white space in "+diag.Tag(e.Name)+" is ignorable only by an external declaration", e.Decl.Place)
	}
	return nil
}

// skipIgnorable returns the end of the comments, processing instructions and, if spaces is set,
// white space with which text starts.
func skipIgnorable(text []byte, content syntax.Content, spaces bool) int {
	for at := 0; ; {
		if spaces {
			at = syntax.SkipSpace(text, at)
		}
		opening, closing := "<!--", "-->"
		if !bytes.HasPrefix(text[at:], []byte(opening)) {
			opening, closing = "<?", "?>"
		}
		if content&syntax.Markup == 0 || !bytes.HasPrefix(text[at:], []byte(opening)) {
			return at
		}
		length := bytes.Index(text[at+len(opening):], []byte(closing))
		if length < 0 {
			return len(text)
		}
		at += len(opening) + length + len(closing)
	}
}

// markupAt names the markup with which text starts, or returns "" if it starts with none.
func markupAt(text []byte) string {
	for _, kind := range [...]struct{ prefix, what string }{
		{"<!--", "a comment"},
		{"<?", "a processing instruction"},
		{"<![", "a CDATA section"},
		{"&#", "a character reference"},
	} {
		if bytes.HasPrefix(text, []byte(kind.prefix)) {
			return kind.what
		}
	}
	return ""
}
