package cutter

import (
	"cmp"
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
)

// source relates tokens to the bytes that they came from. A text offset counts UTF-8, as event.Batch.Offset does.
// Every other offset counts the bytes of the input, in its own encoding.
//
// If the input is not at hand, as for a tape, a source that has to copy makes those bytes itself.
type source struct {
	job     *job.Job
	history *spill.History // nil if no bytes are needed
	retains bool           // history keeps bytes until they are released
	tracker charset.Tracker
	speller *speller // nil if history is the input

	documentStart int64
	doc           *event.Document
	tracking      bool  // the tracker has begun this document
	textEnd       int64 // after the latest batch of the document itself

	// Of the current batch:
	base    int64   // its text offset
	omitted []int64 // how many bytes it leaves out before each token, and before its end; nil for none
	batch   []byte  // its bytes in the input, if they are the same as its text
	batchAt int64

	window   []byte // what Copy has last read from history
	windowAt int64
}

func (s *source) init(j *job.Job, input *spill.History, copies bool) {
	if s.job, s.history = j, input; input == nil && copies {
		const room = 1 << 20
		s.history = spill.NewHistory(j, nil, nil, room)
		s.speller = &speller{open: spill.NewArray[uint32](j, j.StackShare()), out: s.history}
	}
	s.retains = s.history != nil && !s.history.IsStored()
}

func (s *source) begin(doc *event.Document) error {
	if s.doc, s.documentStart, s.tracking, s.textEnd = doc, doc.Offset, false, 0; s.speller == nil {
		return nil
	}
	s.documentStart = s.history.Len()
	return s.speller.begin(doc)
}

// start makes b the current batch.
func (s *source) start(b *event.Batch) (err error) {
	if s.omitted = nil; !b.IsOwnText() {
		return nil
	}
	if s.base = b.Offset; s.speller != nil {
		s.base = s.textEnd
		if s.omitted, err = s.speller.spell(b); err != nil {
			return err
		}
	}
	if s.textEnd = s.offset(len(b.Tokens), uint32(len(b.Data))); s.history == nil {
		return nil
	}
	if !s.tracking {
		start := charset.Mark{Source: s.documentStart, Text: s.base}
		if s.tracking = true; s.doc.BOM {
			start.Source += charset.BOMLength(s.doc.Encoding)
		}
		s.tracker.Begin(s.history, s.doc.Encoding, start)
	}
	if s.tracker.IsUTF8() && b.Spelled {
		start, _ := s.tracker.Advance(s.base)
		s.batch, s.batchAt = b.Data, start.Source
	}
	return nil
}

// offset returns the text offset of Data[at], which lies in the gap of token i or ends it.
func (s *source) offset(i int, at uint32) int64 {
	if s.omitted != nil {
		return s.base + int64(at) + s.omitted[i]
	}
	return s.base + int64(at)
}

// end returns the offset after a document that is whole.
func (s *source) end() (int64, error) {
	switch {
	case s.history == nil:
		return 0, nil
	case s.speller != nil:
		err := s.speller.encoded.Close()
		return s.history.Len(), err
	}
	end, err := s.tracker.Advance(s.textEnd)
	return end.Source, err
}

// readToEnd returns the size of the input.
func (s *source) readToEnd() (int64, error) {
	n, err := io.Copy(io.Discard, s.history.From(s.documentStart))
	return s.documentStart + n, err
}

func (s *source) release(offset int64) {
	if s.retains {
		s.history.Release(offset)
	}
}

func (s *source) close() error {
	if s.speller == nil {
		return nil
	}
	return cmp.Or(s.history.Close(), s.speller.open.Close())
}

// Copy writes the bytes of the input between two offsets.
func (c *Cutter) Copy(w io.Writer, from, to int64) error {
	for from < to {
		piece, err := c.source.bytesFrom(from)
		if err == nil {
			piece = piece[:min(int64(len(piece)), to-from)]
			_, err = w.Write(piece)
		}
		if from += int64(len(piece)); err != nil {
			return err
		}
	}
	return nil
}

// bytesFrom returns some bytes from an offset on.
func (s *source) bytesFrom(offset int64) ([]byte, error) {
	const windowSize = 128 << 10
	if at := offset - s.batchAt; at >= 0 && at < int64(len(s.batch)) {
		return s.batch[at:], nil
	}
	if at := offset - s.windowAt; at >= 0 && at < int64(len(s.window)) {
		return s.window[at:], nil
	}
	size := int64(windowSize)
	if s.batch != nil && offset < s.batchAt {
		size = min(size, s.batchAt-offset)
	}
	s.window = slices.Grow(s.window[:0], int(size))[:size]
	n, err := s.history.ReadAt(s.window, offset)
	if s.window, s.windowAt = s.window[:n], offset; n > 0 {
		return s.window, s.job.Context.Err()
	}
	if err == io.EOF {
		err = charset.ErrChanged
	}
	return nil, err
}
