package check

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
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

// BadGap reports the first thing in the gap of token i that parent may not hold. It returns the
// kinds of content that need no further message before the next tag.
func (c *Checker) BadGap(parent *Element, i int) syntax.Content {
	t := &c.batch.Tokens[i]
	start := c.batch.GapStart(i)
	place := func(offset uint32) diag.Position { return c.cursor.InGap(i, start+offset) }
	open := t.Kind == event.Text && i == len(c.batch.Tokens)-1
	return c.badText(parent, c.batch.Data[start:t.Start], t.Gap, place, "", open)
}

// BadLeaf reports the first thing in Leaf i that its element e may not hold.
func (c *Checker) BadLeaf(e *Element, i int) {
	t := &c.batch.Tokens[i]
	place := func(offset uint32) diag.Position { return c.cursor.InLeaf(i, t.Body+offset) }
	c.badText(e, c.batch.InnerText(t, c.doc.Names), t.Inner, place, e.Name, false)
}

// badText words BadGap and BadLeaf. If open is set, text may go on in the next batch.
func (c *Checker) badText(e *Element, text []byte, content syntax.Content, place func(uint32) diag.Position, tag string, open bool) syntax.Content {
	offset := 0
	if e.Decl.Content != dtd.Empty {
		offset = skipIgnorable(text, content, true)
		if e.Forbidden&syntax.Space != 0 && c.standalone {
			if space := skipIgnorable(text, content, false); space < offset {
				c.Report(c.locate(c.forbid(e, syntax.Space, ""), c.cursor.Place(place(uint32(space))), tag))
			}
		}
		if content&syntax.Chars == 0 {
			return syntax.Space
		}
	}
	text = text[offset:]
	what, quoted := describe(text)
	d := c.locate(c.forbid(e, syntax.Chars, what), c.cursor.Place(place(uint32(offset))), tag)
	if !quoted {
		c.Report(d)
		return syntax.AnyContent
	}
	c.stray = &strayText{finding: d, source: c.batch.Source}
	c.extendStray(text, open)
	return syntax.AnyContent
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

// describe names what text starts with, and says whether it is worth quoting.
func describe(text []byte) (what string, quoted bool) {
	for _, kind := range [...]struct{ prefix, what string }{
		{"<!--", "a comment"},
		{"<?", "a processing instruction"},
		{"<![", "a CDATA section"},
		{"&#", "a character reference"},
	} {
		if bytes.HasPrefix(text, []byte(kind.prefix)) {
			return kind.what, false
		}
	}
	if len(text) > 0 && syntax.IsSpace(text[0]) {
		return "white space or text", false
	}
	return "the text ", true
}

// extendStray adds the first line of text to the excerpt, and reports the finding unless there
// may be more to come. So the message does not depend on where batches end.
func (c *Checker) extendStray(text []byte, open bool) {
	s := c.stray
	length := min(len(text), excerptBytes-len(s.excerpt))
	if stop := bytes.IndexAny(text[:length], "<\r\n"); stop >= 0 {
		length = stop
	}
	s.excerpt = append(s.excerpt, text[:length]...)
	if !open || length < len(text) {
		c.flushStray()
	}
}

func (c *Checker) continueStray() {
	b := c.batch
	if len(b.Tokens) == 0 {
		return
	}
	if b.Source != c.stray.source {
		c.flushStray()
		return
	}
	c.extendStray(b.Data[:b.Tokens[0].Start], len(b.Tokens) == 1 && b.Tokens[0].Kind == event.Text)
}

func (c *Checker) flushStray() {
	if s := c.stray; s != nil {
		c.stray = nil
		s.finding.Message += diag.Quote(bytes.TrimRight(s.excerpt, " \t"))
		c.Report(s.finding)
	}
}
