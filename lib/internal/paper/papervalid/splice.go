package papervalid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// mostSpliced is how many tokens a batch may grow to before it is cut.
const mostSpliced = 1 << 15

// splicer copies batches, with new Annotation tokens in place of any old ones.
type splicer struct {
	next   event.Sink
	from   *event.Batch
	cursor event.Cursor
	attrs  []event.Attr // of the tokens still to be copied
	batch  event.Batch
	// The batch being made stands for from.Data[base:end].
	base, end uint32
}

func (s *splicer) begin(doc *event.Document, from *event.Batch) {
	s.from, s.attrs, s.base, s.end = from, from.Attrs, 0, 0
	s.cursor.Reset(doc, from)
	s.batch.Spelled, s.batch.At, s.batch.Source = from.Spelled, from.At, from.Source
}

func (s *splicer) insert(values []uint32) {
	at := s.end - s.base
	for _, value := range values {
		s.batch.Tokens = append(s.batch.Tokens, event.Token{Kind: tapeio.Annotation, Label: value, Start: at, Body: at, End: at})
	}
}

// copy appends token i of the batch given to begin.
func (s *splicer) copy(i int) error {
	t := s.from.Tokens[i]
	if t.Kind == tapeio.Annotation {
		return nil
	}
	for _, a := range s.attrs[:t.Attrs] {
		a.Start, a.End = a.Start-s.base, a.End-s.base
		s.batch.Attrs = append(s.batch.Attrs, a)
	}
	s.attrs, s.end = s.attrs[t.Attrs:], t.End
	t.Start, t.Body, t.End = t.Start-s.base, t.Body-s.base, t.End-s.base
	s.batch.Tokens = append(s.batch.Tokens, t)
	if len(s.batch.Tokens) < mostSpliced {
		return nil
	}
	err := s.flush()
	s.batch.At = s.cursor.InGap(i+1, s.end)
	return err
}

func (s *splicer) flush() error {
	if len(s.batch.Tokens) == 0 {
		return nil
	}
	s.batch.Data = s.from.Data[s.base:s.end]
	err := s.next.Batch(&s.batch)
	s.batch.Tokens, s.batch.Attrs, s.base = s.batch.Tokens[:0], s.batch.Attrs[:0], s.end
	return err
}
