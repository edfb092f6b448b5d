package papervalid

import (
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// Stored is a tape that can be read backwards where it lies.
type Stored struct {
	Reader *tapeio.Reader // feeds the Validator
	At     io.ReaderAt    // has the bytes that Reader reads, at the same offsets
}

// rewinder gives a document's batches again, last first: from the stored tape if there is one, and
// else from a copy.
type rewinder struct {
	job    *job.Job
	stored *Stored
	kind   tapeio.Kind // of the copy
	spool  *spill.File
	writer *tapeio.Writer
	// included keeps the Sources in included files, which a tape cannot store. In the copy each is an entity
	// whose reference is at inLog, on the line of its number.
	included    *event.SourceLog
	hasIncluded bool
}

// inLog is a column that no real reference has.
const inLog = 1 << 59

func newRewinder(j *job.Job, stored *Stored, kind tapeio.Kind) *rewinder {
	return &rewinder{job: j, stored: stored, kind: kind, spool: spill.NewFile(j), included: event.NewSourceLog(j)}
}

func (r *rewinder) begin(doc *event.Document) error {
	if r.stored != nil {
		return nil
	}
	r.job.Stats.UseTapes(1)
	r.writer = tapeio.NewWriter(r.job, r.spool, r.kind)
	return r.writer.Begin(doc)
}

func (r *rewinder) record(b *event.Batch) error {
	if r.stored != nil {
		return nil
	}
	if !b.Source.IsIncluded() {
		return r.writer.Batch(b)
	}
	number, err := r.included.Add(b.Source)
	if err != nil {
		return err
	}
	r.hasIncluded = true
	copied := *b
	copied.Source = &event.Source{File: event.NoFile, RefAt: diag.Position{Line: number, Column: inLog}}
	return r.writer.Batch(&copied)
}

func (r *rewinder) rewind(visit func(*event.Batch) error) error {
	var blocks *tapeio.Backward
	if r.stored != nil {
		blocks = tapeio.NewBackward(r.job, r.stored.At, r.stored.Reader.Stored())
	} else if err := cmp.Or(r.writer.End(nil), r.writer.Finish()); err != nil {
		return err
	} else {
		blocks = tapeio.NewBackward(r.job, r.spool, r.writer.Stored())
	}
	for {
		part, err := blocks.Previous()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		if s := part.Batch.Source; s != nil && s.RefAt.Column == inLog && r.hasIncluded {
			if part.Batch.Source, err = r.included.Source(s.RefAt.Line); err != nil {
				return err
			}
		}
		if err := visit(part.Batch); err != nil {
			return err
		}
	}
}

func (r *rewinder) close() error { return cmp.Or(r.spool.Close(), r.included.Close()) }
