package cutter

import (
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/tape/stackcode"
)

// speller writes batches as the XML that they stand for, in the document's encoding.
type speller struct {
	out     io.Writer
	encoded io.WriteCloser
	names   *event.Names
	open    *spill.Array[uint32] // labels, since an end tag on a tape has no name
	text    []byte
	omitted []int64
}

func (s *speller) begin(doc *event.Document) (err error) {
	s.names = doc.Names
	s.open.Truncate(0)
	s.encoded, err = charset.NewWriter(s.out, doc.Encoding, doc.BOM)
	return err
}

// spell writes b, and returns its source.omitted.
func (s *speller) spell(b *event.Batch) (omitted []int64, err error) {
	const maxHeld = 128 << 10 // long names can make a small batch huge
	if b.Spelled {
		_, err = s.encoded.Write(b.Data)
		return nil, err
	}
	s.omitted = append(s.omitted[:0], 0)
	written := int64(0)
	for i := 0; i < len(b.Tokens) && err == nil; i++ {
		t, endName := &b.Tokens[i], ""
		if t.Kind == event.Open {
			s.open.Push(t.Label)
		} else if t.Kind == event.End {
			endName = s.names.Text(*s.open.At(s.open.Len() - 1))
			s.open.Truncate(s.open.Len() - 1)
		}
		s.text = stackcode.Spell(s.text, b, i, s.names, endName)
		s.omitted = append(s.omitted, written+int64(len(s.text))-int64(t.End))
		if len(s.text) > maxHeld || i == len(b.Tokens)-1 {
			_, err = s.encoded.Write(s.text)
			s.text, written = s.text[:0], written+int64(len(s.text))
		}
	}
	return s.omitted, cmp.Or(err, s.open.Err(), s.names.Err())
}
