package check

import (
	"bytes"
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// excerptBytes is enough of any text for diag.Quote to fill its room.
const excerptBytes = 256

// strayText is a finding that waits for the next batch, where the text that it quotes goes on.
type strayText struct {
	finding *diag.Diagnostic // its message lacks the text
	excerpt []byte
	source  *event.Source
}

// BadContent reports what e may not hold among content, if anything, for a validator that no
// longer has the text.
func (c *Checker) BadContent(e *Element, content syntax.Content, at diag.Place) {
	what := "white space"
	switch content &= e.Forbidden; {
	case content == 0:
		return
	case content&syntax.Chars != 0:
		what = "text"
	case content&syntax.Markup != 0:
		what = "a comment, processing instruction or entity reference"
	}
	if d := c.forbid(e, content, what); d != nil {
		c.Report(d.At(at))
	}
}

// BadReference reports that parent may not hold the entity of token i, which holds content.
func (c *Checker) BadReference(parent *Element, i int, content syntax.Content) {
	what := "the reference &" + diag.Bare(c.doc.Names.Text(c.batch.Tokens[i].Label)) + ";"
	if parent.Decl.Content != dtd.Empty {
		what = "text from " + what
	}
	if d := c.forbid(parent, content&parent.Forbidden, what); d != nil {
		c.ReportAt(i, d)
	}
}

// BadGap reports the first thing in the gap of token i that parent may not hold. The hint says
// where text could go. It returns the kinds of content that need no further message before the next tag.
func (c *Checker) BadGap(parent *Element, i int, hint string) syntax.Content {
	t, start := &c.batch.Tokens[i], c.batch.GapStart(i)
	place := func(offset uint32) diag.Position { return c.cursor.InGap(i, start+offset) }
	offset, said := c.badText(parent, c.batch.Data[start:t.Start], t.Gap, place, "", hint)
	if c.stray != nil {
		c.followStray(i, start+offset)
	}
	return said
}

// BadLeaf reports the first thing in Leaf i that its element e may not hold.
func (c *Checker) BadLeaf(e *Element, i int, hint string) {
	t := &c.batch.Tokens[i]
	text := c.batch.InnerText(t, c.doc.Names)
	place := func(offset uint32) diag.Position { return c.cursor.InLeaf(i, t.Body+offset) }
	if offset, _ := c.badText(e, text, t.Inner, place, e.Name, hint); c.stray != nil {
		c.stray.add(text[offset:])
		c.flushStray()
	}
}

// badText words BadGap and BadLeaf. A finding that quotes the text from the returned offset on is
// left in c.stray.
func (c *Checker) badText(e *Element, text []byte, content syntax.Content, place func(uint32) diag.Position, tag, hint string) (uint32, syntax.Content) {
	offset := 0
	if e.Decl.Content != dtd.Empty {
		offset = skipIgnorable(text, content, true)
		if e.Forbidden&syntax.Space != 0 && c.standalone {
			if space := skipIgnorable(text, content, false); space < offset {
				c.Report(c.locate(c.forbid(e, syntax.Space, ""), c.cursor.Place(place(uint32(space))), tag))
			}
		}
		if content&syntax.Chars == 0 {
			return 0, syntax.Space
		}
	}
	what := markupAt(text[offset:])
	d := c.locate(c.forbid(e, syntax.Chars, what), c.cursor.Place(place(uint32(offset))), tag)
	d.Hint = cmp.Or(d.Hint, hint)
	if what == "" {
		c.stray = &strayText{finding: d, source: c.batch.Source}
	} else {
		c.Report(d)
	}
	return uint32(offset), syntax.AnyContent
}

// forbid words the presence in e of content that it may not hold, or returns nil if that has been said.
func (c *Checker) forbid(e *Element, content syntax.Content, what string) *diag.Diagnostic {
	switch {
	case e.Decl.Content == dtd.Empty:
		return e.NotEmpty(what)
	case content&syntax.Chars != 0:
		return invalid("text-misplaced", diag.Tag(e.Name)+" may hold only elements, but holds "+what).Note(e.Declaration())
	case c.standalone:
		return c.notStandalone("the white space in "+diag.Tag(e.Name)+" is ignorable only by an external declaration", e.Decl.Place)
	}
	return nil
}

// NotEmpty words the presence of something in an element that is declared EMPTY.
func (e *Element) NotEmpty(what string) *diag.Diagnostic {
	return invalid("element-not-empty", diag.Tag(e.Name)+" is declared EMPTY, but holds "+what).
		Note(e.Declaration()).
		WithHint("write it as <" + diag.Bare(e.Name) + "/>, or leave nothing between its tags")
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

// add takes more of the text, and reports whether the excerpt, which is at most a line, is complete.
func (s *strayText) add(text []byte) bool {
	if len(s.excerpt) == 0 {
		text = text[syntax.SkipSpace(text, 0):]
	}
	length := min(len(text), excerptBytes-len(s.excerpt))
	if stop := bytes.IndexAny(text[:length], "<\r\n"); stop >= 0 {
		length = stop
	}
	s.excerpt = append(s.excerpt, text[:length]...)
	return length < len(text)
}

// followStray reads the text on from offset, in the gap of token i, and reports the finding unless
// there may be more in the next batch. So the message does not depend on where batches end.
func (c *Checker) followStray(i int, offset uint32) {
	for _, t := range c.batch.Tokens[i:] {
		complete := c.batch.Source != c.stray.source || c.stray.add(c.batch.Data[offset:t.Start])
		if complete || t.Kind == event.Open || t.Kind == event.Leaf || t.Kind == event.End || t.Kind == event.Ref {
			c.flushStray()
			return
		}
		offset = t.End
	}
}

func (c *Checker) flushStray() {
	s := c.stray
	if s == nil {
		return
	}
	c.stray = nil
	nameText(s.finding, strings.TrimRight(strings.ToValidUTF8(string(s.excerpt), ""), " \t"))
	c.Report(s.finding)
}

// nameText ends the message of d, on text that may not stand where it does.
func nameText(d *diag.Diagnostic, text string) {
	first, _ := utf8.DecodeRuneInString(text)
	plain, _ := diag.LookAlike(first)
	shows := func(r rune) bool { return r != ' ' && r != '\t' && !diag.IsBlank(r) }
	switch conflict := filetype.ConflictLine([]byte(text), d.Code); {
	case text == "":
		d.Message += "white space"
	case conflict != nil:
		d.Message += diag.Quote(text) + ", the marker of a merge conflict"
		d.Hint = conflict.Hint
	case !strings.ContainsFunc(text, shows):
		d.Message += diag.Char(first)
		if d.Code == "text-misplaced" { // an EMPTY element may not hold an ordinary space either
			d.Hint = diag.CharHint(first) + "; to XML it is text, not white space"
		}
	case plain == "<":
		d.Message += "the text " + diag.Quote(text)
		d.Note("it starts with " + diag.Char(first)).WithHint("if it is meant as a tag, " + diag.CharHint(first))
	default:
		if d.Message += "the text " + diag.Quote(text); diag.IsBlank(first) {
			d.Note("it starts with " + diag.Char(first))
		}
	}
}
