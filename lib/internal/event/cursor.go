package event

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/scan"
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
	if !b.Spelled && c.token < i {
		c.skipWholeLines(i)
		for ; c.token < i; c.token++ {
			t := &b.Tokens[c.token]
			c.at = c.pastBody(scan.Advance(c.at, b.Data[c.offset:t.Start]), t)
			if t.Kind == Leaf && t.Flags&SelfClosed == 0 {
				c.at = scan.Advance(c.at, b.Data[t.Body:t.End])
				c.at.Column += int64(len("</>")) + int64(c.doc.Names.Width(t.Label))
			}
			c.offset = t.End
		}
	}
	c.at = scan.Advance(c.at, b.Data[c.offset:offset])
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

// skipWholeLines jumps to the last token before i whose gap holds a line end. What an unspelled
// batch leaves out has no line ends, but may have parted a CR from an LF.
func (c *Cursor) skipWholeLines(i int) {
	const worthwhile = 16
	b := c.batch
	for k := i - 1; k > c.token+worthwhile; k-- {
		start := b.GapStart(k)
		lineStart := start + uint32(scan.LineStart(b.Data[start:b.Tokens[k].Start]))
		if lineStart == start {
			continue
		}
		if skipped := b.Data[c.offset:lineStart]; bytes.IndexByte(skipped, '\r') < 0 {
			c.token, c.offset, c.at = k, lineStart, scan.Advance(c.at, skipped)
		}
		return
	}
}

// pastBody moves p from the Start of t to its Body.
func (c *Cursor) pastBody(p diag.Position, t *Token) diag.Position {
	text := c.batch.Data[t.Start:t.Body]
	if c.batch.Spelled || t.Kind == Doctype {
		return scan.Advance(p, text)
	}
	switch {
	case t.Kind == End && t.Flags&Nameless != 0:
		p.Column += int64(len("</")) + int64(t.Label)
	case t.Kind == End:
		p.Column += int64(len("</")) + int64(c.doc.Names.Width(t.Label))
	case t.Kind == Open || t.Kind == Leaf || t.Kind == Ref:
		p.Column += int64(len("<")) + int64(c.doc.Names.Width(t.Label))
	default:
		return p
	}
	p = scan.Advance(p, text)
	p.Column++
	if t.Flags&SelfClosed != 0 {
		p.Column++
	}
	return p
}

// Place says where a position in an entity of d is, for a message.
func (d *Document) Place(in *Source, at diag.Position) diag.Place {
	if in == nil {
		return diag.Place{File: d.Name, Position: at}
	}
	via := &diag.Inclusion{What: "entity " + diag.Quote(d.Names.Text(in.Entity)), From: d.Place(in.Parent, in.RefAt)}
	if in.File == NoFile {
		return diag.Place{File: via.From.File, Position: via.From.Position, Via: via}
	}
	return diag.Place{File: d.Names.Text(in.File), Position: at, Via: via}
}
