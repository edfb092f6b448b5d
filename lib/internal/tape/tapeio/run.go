package tapeio

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// RecordSink takes tapes of every kind: as Records if the kind HasRecords, and otherwise as batches.
type RecordSink interface {
	event.Sink
	Records(records []Record, run int64) error
}

// Run feeds all documents to sink, and refuses a tape of Records. A document's failure, whether
// recorded on the tape or met in reading it, goes to sink.End and then to the job's report.
// A failure recorded between documents goes to the report and then to sink.Abort.
func (r *Reader) Run(sink event.Sink) error { return r.run(sink, nil) }

// RunRecords is Run for tapes of every kind.
func (r *Reader) RunRecords(sink RecordSink) error { return r.run(sink, sink.Records) }

func (r *Reader) run(sink event.Sink, records func([]Record, int64) error) error {
	for inside := false; ; {
		part, err := r.Next()
		switch {
		case err == io.EOF:
			return nil
		case err != nil && inside:
			return r.end(sink, diag.From(err))
		case err != nil:
			return err
		}
		switch part.Step {
		case BeginDocument:
			if part.Kind.HasRecords() && records == nil {
				return r.refuse(part.Kind.Title(), []Kind{FCNS})
			}
			r.job.Report.NextDocument()
			inside, err = true, sink.Begin(part.Document)
		case Block:
			if len(part.Batch.Tokens) > 0 {
				err = sink.Batch(part.Batch)
			}
		case RecordBlock:
			err = records(part.Records, part.Run)
		case EndDocument:
			inside, err = false, r.end(sink, part.Failure)
		case Abort:
			r.job.Report.Report(part.Failure)
			err = sink.Abort(part.Failure)
		}
		if err != nil {
			return err
		}
	}
}

func (r *Reader) end(sink event.Sink, failure *diag.Diagnostic) error {
	err := sink.End(failure)
	if failure != nil {
		r.job.Report.Report(failure)
	}
	return err
}
