package event

import "github.com/fcnstools/fcnstools/lib/internal/core/diag"

// Slicer cuts a batch into smaller batches, and leaves the original as it is. Slices taken in
// document order cost one sweep in all. Each is borrowed until the next call.
type Slicer struct {
	cursor Cursor
	token  int // the attributes of the tokens before this one are counted in attr
	attr   int
	slice  Batch
	tokens []Token
	attrs  []Attr
}

// Reset starts on b.
func (s *Slicer) Reset(doc *Document, b *Batch) {
	s.cursor.Reset(doc, b)
	s.token, s.attr = 0, 0
}

// Slice returns Tokens[i:j] as a batch of their own, with their gaps, text, attributes and position.
func (s *Slicer) Slice(i, j int) *Batch {
	s.tokens = append(s.tokens[:0], s.cursor.batch.Tokens[i:j]...)
	return s.Splice(i, j, s.tokens)
}

// Splice is Slice for a caller that adds or drops tokens that have no text, such as those of tapes.
// It passes its edited copy of Tokens[i:j], still with the original's offsets, which Splice adjusts in place.
func (s *Slicer) Splice(i, j int, edited []Token) *Batch {
	b := s.cursor.batch
	s.slice = *b
	s.slice.Tokens = edited
	if i == 0 && j == len(b.Tokens) {
		return &s.slice
	}
	s.attrs = append(s.attrs[:0], b.Attrs[s.attrsBefore(i):s.attrsBefore(j)]...)
	s.slice.Attrs = s.attrs
	start := b.GapStart(i)
	s.slice.Narrow(start, b.GapStart(j), s.cursor.InGap(i, start))
	return &s.slice
}

func (s *Slicer) attrsBefore(token int) int {
	if token < s.token {
		s.token, s.attr = 0, 0
	}
	for _, t := range s.cursor.batch.Tokens[s.token:token] {
		s.attr += int(t.Attrs)
	}
	s.token = token
	return s.attr
}

// Narrow is the step of slicing that needs no copy, for a caller that owns the tokens and attributes
// of b and has kept only those of Data[start:end]. It cuts Data down to that part, which starts at the
// given position, and adjusts all offsets in place.
func (b *Batch) Narrow(start, end uint32, at diag.Position) {
	b.Data, b.At = b.Data[start:end], at
	if start == 0 {
		return
	}
	if b.Spelled {
		b.Offset += int64(start)
	}
	for i := range b.Tokens {
		t := &b.Tokens[i]
		t.Start, t.Body, t.End = t.Start-start, t.Body-start, t.End-start
	}
	for i := range b.Attrs {
		a := &b.Attrs[i]
		a.Start, a.End = a.Start-start, a.End-start
	}
}
