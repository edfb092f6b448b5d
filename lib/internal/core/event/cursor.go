package event

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
)

// Cursor works out lines and columns in one batch. Questions asked in document order cost one
// sweep in all; going back starts the sweep again.
type Cursor struct {
	doc    *Document
	batch  *Batch
	token  int    // the cursor stands in this token's gap, or at its start
	offset uint32 // in Data
	at     diag.Position
}

// Reset points c at the start of b.
func (c *Cursor) Reset(doc *Document, b *Batch) { *c = Cursor{doc: doc, batch: b, at: b.At} }

// Token returns the position of the "<" or "&" of token i.
func (c *Cursor) Token(i int) diag.Position { return c.InGap(i, c.batch.Tokens[i].Start) }

// End returns the position just past the batch.
func (c *Cursor) End() diag.Position {
	return c.InGap(len(c.batch.Tokens), uint32(len(c.batch.Data)))
}

// InGap returns the position of Data[offset], which lies in the gap of token i or ends it.
func (c *Cursor) InGap(i int, offset uint32) diag.Position {
	b := c.batch
	if i < c.token || offset < c.offset {
		c.Reset(c.doc, b)
	}
	text := b.Data[c.offset:offset]
	lines := scan.CountLines(text)
	c.at = scan.ExtentOf(text, lines).From(c.at)
	if !b.Spelled && c.token < i {
		passed, lineStart := b.Tokens[c.token:i], c.offset
		if lines > 0 {
			lineStart += uint32(scan.LineStart(text))
			if bytes.IndexByte(text, '\r') >= 0 {
				c.at.Line += c.partedLineEnds(passed, offset)
			}
		}
		c.at.Column += c.omittedSince(passed, lineStart)
	}
	c.token, c.offset = i, offset
	return c.at
}

// InLeaf returns the position of Data[offset], which lies in the inner text of Leaf i or ends it.
func (c *Cursor) InLeaf(i int, offset uint32) diag.Position {
	t := &c.batch.Tokens[i]
	return scan.Advance(c.pastBody(c.Token(i), t), c.batch.Data[t.Body:offset])
}

// EndTag returns the position of the tag that ends the element of End or Leaf i.
func (c *Cursor) EndTag(i int) diag.Position {
	t := &c.batch.Tokens[i]
	if t.Kind != Leaf || t.Flags&SelfClosed != 0 {
		return c.Token(i)
	}
	return c.InLeaf(i, t.Body+uint32(len(c.batch.InnerText(t, c.doc.Names))))
}

// Place says where a position in the batch is, for a message.
func (c *Cursor) Place(at diag.Position) diag.Place { return c.doc.Place(c.batch.Source, at) }

// omitted returns how many characters a batch that is not Spelled leaves out at the Start, Body and End of t.
func (c *Cursor) omitted(t *Token) (start, body, end int64) {
	switch t.Kind {
	case End, Open, Leaf, Ref:
	default:
		return 0, 0, 0
	}
	width := int64(t.Label)
	if t.Flags&Nameless == 0 {
		width = int64(c.doc.Names.Width(t.Label))
	}
	switch {
	case t.Kind == End:
		return int64(len("</")) + width, int64(len(">")), 0
	case t.Kind != Leaf:
		return int64(len("<")) + width, int64(len(">")), 0
	case t.Flags&SelfClosed != 0:
		return int64(len("<")) + width, int64(len("/>")), 0
	}
	return int64(len("<")) + width, int64(len(">")), int64(len("</>")) + width
}

// omittedSince adds up what tokens leave out from the given offset on.
func (c *Cursor) omittedSince(tokens []Token, offset uint32) (columns int64) {
	for i := len(tokens) - 1; i >= 0 && tokens[i].End >= offset; i-- {
		t := &tokens[i]
		start, body, end := c.omitted(t)
		if t.Start < offset {
			start = 0
		}
		if t.Body < offset {
			body = 0
		}
		columns += start + body + end
	}
	return columns
}

// partedLineEnds counts the places, from the cursor up to end, at which a CR and an LF look like
// one line end only because the markup between them has been left out, as in "\r<a>\n" on a tape.
func (c *Cursor) partedLineEnds(tokens []Token, end uint32) (lines int64) {
	data, latest := c.batch.Data[:end], c.offset
	for i := nextParting(data, tokens, 0); i < len(tokens); i = nextParting(data, tokens, i+1) {
		t := &tokens[i]
		start, body, end := c.omitted(t)
		for _, piece := range [...][2]int64{{int64(t.Start), start}, {int64(t.Body), body}, {int64(t.End), end}} {
			if offset := uint32(piece[0]); piece[1] > 0 && offset > latest && parts(data, offset) {
				lines, latest = lines+1, offset
			}
		}
	}
	return lines
}

// nextParting returns the number of the first token from i on that has an offset inside a CR LF.
func nextParting(data []byte, tokens []Token, i int) int {
	for ; i < len(tokens); i++ {
		if t := &tokens[i]; parts(data, t.Start) || parts(data, t.Body) || parts(data, t.End) {
			break
		}
	}
	return i
}

func parts(data []byte, offset uint32) bool {
	at := int(offset)
	return at > 0 && at < len(data) && string(data[at-1:at+1]) == "\r\n"
}

// pastBody moves p from the Start of t to its Body.
func (c *Cursor) pastBody(p diag.Position, t *Token) diag.Position {
	var start, body int64
	if !c.batch.Spelled {
		start, body, _ = c.omitted(t)
	}
	p.Column += start
	p = scan.Advance(p, c.batch.Data[t.Start:t.Body])
	p.Column += body
	return p
}

// Place says where a position in an entity of d is, for a message.
func (d *Document) Place(in *Source, at diag.Position) diag.Place {
	if in == nil {
		return diag.Place{File: d.Name, Position: at}
	}
	if in.Included != "" {
		via := &diag.Inclusion{What: diag.IncludedFile, From: d.Place(in.Parent, in.RefAt)}
		return diag.Place{File: in.Included, Position: at, Via: via}
	}
	via := &diag.Inclusion{What: "entity " + diag.Quote(d.Names.Text(in.Entity)), From: d.Place(in.Parent, in.RefAt)}
	if in.File == NoFile {
		return diag.Place{File: via.From.File, Position: via.From.Position, Via: via}
	}
	return diag.Place{File: d.Names.Text(in.File), Position: at, Via: via}
}
