package rewrite

// The head of an ancestor is its start tag and all that stands in it before the first child that is a record or
// holds one. The root's head starts with the prolog. A part starts with the heads of its first record's ancestors.
//
// An element is known to be an ancestor only once a record turns up in it. Until then its text is not written,
// since the next part may start with it.

import (
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/record/cutter"
)

// Part takes the bytes of one part. Exactly one of Commit and Discard ends it.
type Part interface {
	io.Writer
	Commit() error
	Discard()
}

// Limits say when a part is full. Only one kind is set.
type Limits struct {
	Records int64
	Size    int64
	// Parts is how many there are to be, of an input with the records that Total has measured.
	Parts int64
	Total Meter
}

// Splitter is a cutter.Handler that writes the records in several documents.
type Splitter struct {
	limits Limits
	create func() (Part, error)
	out    *output
	done   Meter // the records so far
	parts  int64 // that have been begun

	heads    *spill.Array[byte]
	headEnds *spill.Array[int64] // in heads, for each ancestor of the latest record

	part     Part  // nil if none is open
	records  int64 // in it
	size     int64 // of all that it has taken
	ofWholes bool  // its records are documents
}

// NewSplitter returns a Splitter that calls create for each part.
func NewSplitter(j *job.Job, limits Limits, create func() (Part, error)) *Splitter {
	return &Splitter{
		limits: limits, create: create, out: newOutput(io.Discard),
		heads: spill.NewArray[byte](j, j.StackShare()), headEnds: spill.NewArray[int64](j, j.Memory.Buffer(budget.Minimum)),
	}
}

// Begin starts a document.
func (s *Splitter) Begin(c *cutter.Cutter, start int64) error {
	s.out.begin(c, start)
	s.heads.Truncate(0)
	s.headEnds.Truncate(0)
	return nil
}

// Record writes r to the open part, or to a new one.
func (s *Splitter) Record(r *cutter.Record) error {
	c := s.out.cutter
	shared := c.Shared()
	s.headEnds.Truncate(shared)
	s.heads.Truncate(s.sharedHeads(shared))
	if s.part != nil && (s.isFull(r) || s.ofWholes != r.Whole) {
		if err := s.endPart(s.unwrittenFrom(r.Space), shared); err != nil {
			return err
		}
	}
	if s.part == nil {
		if err := s.beginPart(); err != nil {
			return err
		}
	}
	if err := s.addHeads(r); err != nil {
		return err
	}
	s.take(r.End)
	s.records, s.ofWholes = s.records+1, r.Whole
	return s.done.Record(r)
}

func (s *Splitter) sharedHeads(shared int64) int64 {
	if shared == 0 {
		return 0
	}
	return *s.headEnds.At(shared - 1)
}

func (s *Splitter) isFull(next *cutter.Record) bool {
	switch l := s.limits; {
	case l.Records > 0:
		return s.records == l.Records
	case l.Size > 0:
		const endTag = 32 // bytes, which few exceed
		return s.size+next.End-s.out.to+endTag*s.out.cutter.Depth() > l.Size
	case s.parts >= l.Parts:
		return false
	default:
		middle := float64(s.done.Bytes) + float64(next.End-next.Start)/2
		return middle > float64(l.Total.Bytes)*float64(s.parts)/float64(l.Parts) || l.Total.Records-s.done.Records <= l.Parts-s.parts
	}
}

// unwrittenFrom returns where the text that may belong to a later record starts, if none starts before offset.
func (s *Splitter) unwrittenFrom(offset int64) int64 {
	c := s.out.cutter
	switch shared := c.Shared(); {
	case s.headEnds.Len() == 0:
		return s.out.to
	case shared < c.Depth():
		return c.Ancestor(shared).Start
	}
	return offset
}

// addHeads keeps the heads of the ancestors that r is the first record in. It leaves out the white space
// before r, which goes with whatever record comes first in a part.
func (s *Splitter) addHeads(r *cutter.Record) error {
	c := s.out.cutter
	for level := c.Shared(); level < c.Depth(); level++ {
		from, to := c.Ancestor(level).Start, r.Space
		if level == 0 {
			from = s.out.to
		}
		if level+1 < c.Depth() {
			to = c.Ancestor(level + 1).Start
		}
		if err := c.Copy(arrayWriter{s.heads}, from, to); err != nil {
			return err
		}
		s.headEnds.Push(s.heads.Len())
	}
	return s.headEnds.Err()
}

type arrayWriter struct{ *spill.Array[byte] }

func (w arrayWriter) Write(p []byte) (int, error) {
	w.Append(p)
	return len(p), w.Err()
}

func (s *Splitter) take(offset int64) {
	s.size += max(offset-s.out.to, 0)
	s.out.take(offset)
}

func (s *Splitter) beginPart() error {
	part, err := s.create()
	if err != nil {
		return err
	}
	s.part, s.parts, s.records, s.size = part, s.parts+1, 0, s.heads.Len()
	s.out.buffered.Reset(part)
	for piece := range s.heads.Spans(0, s.heads.Len()) {
		if _, err := s.out.buffered.Write(piece); err != nil {
			return err
		}
	}
	return s.heads.Err()
}

// endPart ends the open part at an offset, where so many elements are open.
func (s *Splitter) endPart(offset, open int64) error {
	s.take(offset)
	err := s.out.copy()
	if err == nil && open > 0 {
		err = s.out.cutter.CloseAncestors(s.out.buffered, open)
	}
	if err := cmp.Or(err, s.out.buffered.Flush()); err != nil {
		return err
	}
	part := s.part
	s.part = nil
	return part.Commit()
}

// Reach writes what is known to belong to the open part.
func (s *Splitter) Reach(offset int64) (needed int64, err error) {
	s.take(s.unwrittenFrom(offset))
	return s.out.to, s.out.copy()
}

// End gives the rest of a document to the open part. One with no records is a part of its own.
func (s *Splitter) End(offset int64) error {
	if s.headEnds.Len() == 0 {
		if err := s.Finish(); err != nil {
			return err
		}
		if err := s.beginPart(); err != nil {
			return err
		}
	}
	return s.endPart(offset, 0)
}

// Finish ends a part of whole documents, if one is open.
func (s *Splitter) Finish() error {
	if s.part == nil {
		return nil
	}
	return s.endPart(s.out.to, 0)
}

// Close discards a part that is not complete, and releases the temporary files.
func (s *Splitter) Close() error {
	if s.part != nil {
		s.part.Discard()
		s.part = nil
	}
	return cmp.Or(s.heads.Close(), s.headEnds.Close())
}
