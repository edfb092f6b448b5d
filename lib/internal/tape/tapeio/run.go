package tapeio

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// Aborter is a Sink that passes on failures from outside any document, as a Writer does.
type Aborter interface {
	Abort(failure *diag.Diagnostic) error
}

// RecordSink is a Sink that also takes closing and decoding tapes, as a Writer does.
type RecordSink interface {
	Records(records []Record, run int64) error
}

// Run feeds all documents to sink. A document's failure, whether recorded on the tape or met in
// reading it, goes to sink.End and then to the job's report. Failures recorded between documents go
// to the report too, and to sink if it is an Aborter. If it is not, Run returns the worst of them in
// place of reporting it, so that the caller can pass it on.
func (r *Reader) Run(sink event.Sink) error {
	var worst *diag.Diagnostic
	for inside := false; ; {
		part, err := r.Next()
		switch {
		case err == io.EOF && worst == nil:
			return nil
		case err == io.EOF:
			return worst
		case err != nil && inside:
			return r.end(sink, diag.From(err))
		case err != nil:
			return err
		}
		switch part.Step {
		case BeginDocument:
			inside, err = true, r.begin(sink, part)
		case Block:
			if len(part.Batch.Tokens) > 0 {
				err = sink.Batch(part.Batch)
			}
		case RecordBlock:
			err = sink.(RecordSink).Records(part.Records, part.Run)
		case EndDocument:
			inside, err = false, r.end(sink, part.Failure)
		case Abort:
			worst, err = r.abort(sink, part.Failure, worst)
		}
		if err != nil {
			return err
		}
	}
}

func (r *Reader) begin(sink event.Sink, part *Part) error {
	if _, takesRecords := sink.(RecordSink); part.Kind.HasRecords() && !takesRecords {
		return r.refuse(part.Kind.Title(), []Kind{FCNS})
	}
	r.job.Report.NextDocument()
	return sink.Begin(part.Document)
}

func (r *Reader) end(sink event.Sink, failure *diag.Diagnostic) error {
	err := sink.End(failure)
	if failure != nil {
		r.job.Report.Report(failure)
	}
	return err
}

// abort deals with a failure between documents, and returns the one that is held back.
func (r *Reader) abort(sink event.Sink, failure, held *diag.Diagnostic) (*diag.Diagnostic, error) {
	if aborter, ok := sink.(Aborter); ok {
		r.job.Report.Report(failure)
		return nil, aborter.Abort(failure)
	}
	if held == nil {
		return failure, nil
	}
	if held.Status.Worse(failure.Status) != held.Status {
		held, failure = failure, held
	}
	r.job.Report.Report(failure)
	return held, nil
}
