package papervalid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// maxSpliced is how many tokens a batch may grow to before it is cut.
const maxSpliced = 1 << 15

// splicer copies batches, with new Annotation tokens in place of any old ones.
type splicer struct {
	next   event.Sink
	from   *event.Batch
	slicer event.Slicer
	// tokens is the edited copy of from.Tokens[first:end].
	tokens     []event.Token
	first, end int
}

func (s *splicer) begin(doc *event.Document, from *event.Batch) {
	s.from, s.first, s.end = from, 0, 0
	s.slicer.Reset(doc, from)
}

func (s *splicer) insert(values []uint32) {
	at := s.from.GapStart(s.end)
	for _, value := range values {
		s.tokens = append(s.tokens, event.Token{Kind: tapeio.Annotation, Label: value, Start: at, Body: at, End: at})
	}
}

// copy appends token i of the batch given to begin.
func (s *splicer) copy(i int) error {
	if s.end = i + 1; s.from.Tokens[i].Kind == tapeio.Annotation {
		return nil
	}
	if s.tokens = append(s.tokens, s.from.Tokens[i]); len(s.tokens) < maxSpliced {
		return nil
	}
	return s.flush()
}

func (s *splicer) flush() error {
	if len(s.tokens) == 0 {
		return nil
	}
	err := s.next.Batch(s.slicer.Splice(s.first, s.end, s.tokens))
	s.tokens, s.first = s.tokens[:0], s.end
	return err
}
