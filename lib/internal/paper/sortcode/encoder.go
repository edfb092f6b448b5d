package sortcode

import (
	"cmp"
	"errors"
	"io"
	"iter"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// NewEncoder returns a Sink that takes tokens in document order and feeds next their FCNS
// encoding, each document once it has ended. It is the opener, the sort and the merge, with the
// opening tape in a temporary file and the sort's last pass running straight into the merge.
// Run is as in Options.
func NewEncoder(j *job.Job, next event.Sink, run int64) event.Sink {
	tee := &tee{Sink: next, job: j, run: run, spool: spill.NewFile(j), sorter: newSorter(j), interleaver: interleaver{next: next}}
	tee.sorter.beside = 1
	// The opener is done with a document before the interleaver starts, so they share their tokens.
	return &opener{Sink: tee, tokens: &tee.interleaver.out}
}

// tee takes the opening tape, and both stores and sorts it.
type tee struct {
	event.Sink
	job         *job.Job
	run         int64
	spool       *spill.File
	opening     *tapeio.Writer
	sorter      *sorter
	interleaver interleaver
}

func (t *tee) Begin(doc *event.Document) error {
	t.opening = tapeio.NewWriter(t.job, t.spool, tapeio.Opening)
	t.sorter.begin(true, Options{Run: t.run})
	t.interleaver.begin(doc)
	if err := t.opening.Begin(doc); err != nil {
		return err
	}
	return t.Sink.Begin(doc)
}

func (t *tee) Batch(b *event.Batch) error {
	return cmp.Or(t.sorter.addTokens(b.Tokens), t.opening.Batch(b))
}

// End encodes a document that was cut short too, as far as it goes.
func (t *tee) End(failure *diag.Diagnostic) error {
	t.sorter.endRun()
	if err := cmp.Or(t.opening.End(failure), t.opening.Finish()); err != nil {
		return err
	}
	t.opening = nil // with its buffers
	t.interleaver.doc.Names.Shrink()
	if err := cmp.Or(t.merge(), t.release()); err != nil {
		return err
	}
	return t.Sink.End(failure)
}

var errEnough = errors.New("the merge wants no more records")

func (t *tee) merge() error {
	var sortErr error
	next, stop := iter.Pull(func(yield func([]record) bool) {
		sortErr = t.sorter.merge(false, func(records []record) error {
			if !yield(records) {
				return errEnough
			}
			return nil
		})
	})
	t.interleaver.pull = func() ([]record, error) {
		if records, ok := next(); ok {
			return records, nil
		}
		return nil, cmp.Or(sortErr, errMismatch)
	}
	err := t.replay()
	stop()
	if sortErr == errEnough {
		return err
	}
	// A tape that fails in a merge drops records, which the interleaver may be the first to see.
	return cmp.Or(sortErr, err)
}

// replay feeds the stored opening tape to the interleaver.
func (t *tee) replay() error {
	opening := tapeio.NewReader(t.job, io.NewSectionReader(t.spool, 0, t.spool.Size()), t.interleaver.doc.Name)
	defer opening.Close()
	opening.Auxiliary, opening.Names = true, t.interleaver.doc.Names
	for {
		part, err := opening.Next()
		if err != nil || part.Step == tapeio.EndDocument {
			return err
		}
		if part.Step == tapeio.Block {
			if err := t.interleaver.batch(part.Batch); err != nil {
				return err
			}
		}
	}
}

func (t *tee) Close() error { return cmp.Or(t.release(), t.Sink.Close()) }

func (t *tee) release() error { return cmp.Or(t.spool.Close(), t.sorter.close()) }
