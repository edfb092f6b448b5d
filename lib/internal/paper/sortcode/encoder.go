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
	e := &sortingEncoder{Sink: next, job: j, run: run, spool: spill.NewFile(j), sorter: newSorter(j)}
	e.interleaver.next, e.sorter.callerTapes = next, 1
	// The opener is done with a document before the interleaver starts, so they share their tokens.
	return &opener{Sink: e, tokens: &e.interleaver.out}
}

// sortingEncoder takes the opening tape, and both stores and sorts it. At End it merges the two.
type sortingEncoder struct {
	event.Sink
	job         *job.Job
	run         int64
	spool       *spill.File
	opening     *tapeio.Writer
	sorter      *sorter
	interleaver interleaver
}

func (e *sortingEncoder) Begin(doc *event.Document) error {
	e.opening = tapeio.NewWriter(e.job, e.spool, tapeio.Opening)
	e.sorter.begin(true, Options{Run: e.run})
	e.interleaver.begin(doc)
	if err := e.opening.Begin(doc); err != nil {
		return err
	}
	return e.Sink.Begin(doc)
}

func (e *sortingEncoder) Batch(b *event.Batch) error {
	return cmp.Or(e.sorter.addTokens(b.Tokens), e.opening.Batch(b))
}

// End encodes a document that was cut short too, as far as it goes.
func (e *sortingEncoder) End(failure *diag.Diagnostic) error {
	e.sorter.endRun()
	if err := cmp.Or(e.opening.End(failure), e.opening.Finish()); err != nil {
		return err
	}
	e.opening = nil // with its buffers
	e.interleaver.doc.Names.Shrink()
	if err := cmp.Or(e.merge(), e.closeFiles()); err != nil {
		return err
	}
	return e.Sink.End(failure)
}

var errEnough = errors.New("the merge wants no more records")

func (e *sortingEncoder) merge() error {
	var sortErr error
	next, stop := iter.Pull(func(yield func([]record) bool) {
		sortErr = e.sorter.merge(false, func(records []record) error {
			if !yield(records) {
				return errEnough
			}
			return nil
		})
	})
	e.interleaver.pull = func() ([]record, error) {
		if records, ok := next(); ok {
			return records, nil
		}
		return nil, cmp.Or(sortErr, errMismatch)
	}
	err := e.replay()
	stop()
	if sortErr == errEnough {
		return err
	}
	// A tape that fails in a merge drops records, which the interleaver may be the first to see.
	return cmp.Or(sortErr, err)
}

// replay feeds the stored opening tape to the interleaver.
func (e *sortingEncoder) replay() error {
	opening := tapeio.NewReader(e.job, io.NewSectionReader(e.spool, 0, e.spool.Size()), e.interleaver.doc.Name)
	defer opening.Close()
	opening.Auxiliary, opening.Names = true, e.interleaver.doc.Names
	for {
		part, err := opening.Next()
		if err != nil || part.Step == tapeio.EndDocument {
			return err
		}
		if part.Step == tapeio.Block {
			if err := e.interleaver.batch(part.Batch); err != nil {
				return err
			}
		}
	}
}

func (e *sortingEncoder) Close() error { return cmp.Or(e.closeFiles(), e.Sink.Close()) }

func (e *sortingEncoder) closeFiles() error { return cmp.Or(e.spool.Close(), e.sorter.close()) }
