package fcns

import (
	"errors"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// Status is a verdict. Its value is the exit code that the commands give for it.
type Status int

const (
	OK        Status = 0 // everything was checked and passed
	Invalid   Status = 1 // the document breaks the rules of its DTD
	Failed    Status = 2 // the job could not be done: I/O, a DTD not found, a limit, a damaged tape
	Malformed Status = 3 // the document or its DTD is not well-formed
)

// Worse returns whichever of s and t outranks the other: Failed, then Malformed, then Invalid.
func (s Status) Worse(t Status) Status { return Status(diag.Status(s).Worse(diag.Status(t))) }

func (s Status) String() string {
	switch s {
	case OK:
		return "ok"
	case Invalid:
		return "invalid"
	case Malformed:
		return "not well-formed"
	}
	return "failed"
}

// Result is the outcome of one call.
type Result struct {
	Status Status // the worst over all documents of the input
	Stats  Stats
	// PassedOver counts the files in a folder or archive that were not taken for documents.
	PassedOver int64
	// Records counts the records, if the input was cut into any. Kept counts those that [Processor.Sift]
	// or [Processor.Select] has passed on.
	Records, Kept int64
}

// add counts the result of another call into r.
func (r *Result) add(other Result) {
	r.Status, r.PassedOver = r.Status.Worse(other.Status), r.PassedOver+other.PassedOver
	r.Records, r.Kept = r.Records+other.Records, r.Kept+other.Kept
	sum, s := &r.Stats, other.Stats
	sum.Elements, sum.Passes, sum.TempBytes, sum.Turns = sum.Elements+s.Elements, sum.Passes+s.Passes, sum.TempBytes+s.TempBytes, sum.Turns+s.Turns
	sum.Tapes, sum.PeakItems = max(sum.Tapes, s.Tapes), max(sum.PeakItems, s.PeakItems)
}

// Verdict is the outcome of one document or record. A document on a tape is counted within the file that it came from.
type Verdict struct {
	File     string // as findings call it
	Document int64  // its number within the file, from 1
	Line     int64  // on which it starts; 0 if it could not be read at all
	Offset   int64  // at which it starts, in uncompressed bytes of the source; 0 on a tape
	Status   Status
	// Errors and Warnings count the findings that were reported, so not those past [Options.MaxErrors] or in
	// [Options.Ignore]. Under [Options.Strict] a warning makes the Status Invalid, and is still a warning.
	Errors, Warnings int64
	// Record is the number of a record within the file, from 1, or 0 for a document. Key is its key, or "".
	// A record that had no DTD to be validated against has the Status [Failed].
	Record int64
	Key    string
}

// Stats are counted as the work is done, never estimated. The manual page fcnstools(7) defines
// each figure exactly, under --stats.
type Stats struct {
	Elements  int64 `json:"elements"`
	Passes    int64 `json:"passes"`     // of the algorithm over its tapes, including the input and the output
	Tapes     int64 `json:"tapes"`      // the most auxiliary tapes in use at once
	TempBytes int64 `json:"temp_bytes"` // written to temporary files
	PeakItems int64 `json:"peak_items"` // the most entries that the algorithm held in memory, on its stack and in its sort
	Turns     int64 `json:"turns"`      // jumps and changes of direction on any file, including the input and temporary files
}

// Finding is an error or a warning.
type Finding struct {
	Status  Status // OK for a warning
	Code    string // stable, such as "attribute-unknown"; fcnstools(7) lists them all
	Message string
	// File, Line and Column point into the original XML or DTD, counting characters from 1.
	// They are zero where they do not apply.
	File         string
	Line, Column int64
	Path         string   // of the element, from the root
	Notes        []string // the chain of entities that led here, other places, what would be accepted
	Hint         string   // what to do
	// Upstream marks a failure that an earlier stage met and recorded in the tape.
	Upstream bool
	// Cause is the I/O or context error behind a failure, if there is one.
	Cause error
	// Document is that of the [Verdict] which the finding counts towards, or 0 if there is none.
	Document int64
	// Record and Key are those of the record that the finding is in, as in a [Verdict]. A repeated or unknown ID
	// shows only at the end of the document, so it has them too, but counts towards the document's Verdict.
	Record int64
	Key    string
}

// Where returns "file:line:column", or as much of it as is known.
func (f *Finding) Where() string { return f.place().String() }

// Error returns the place and the message, on one line.
func (f *Finding) Error() string { return f.diagnostic().Error() }

// Unwrap returns f.Cause.
func (f *Finding) Unwrap() error { return f.Cause }

// AsFinding returns the Finding in err, or describes err as an I/O failure. It returns nil for nil.
func AsFinding(err error) *Finding {
	if err == nil {
		return nil
	}
	if f, ok := errors.AsType[*Finding](err); ok {
		return f
	}
	return newFinding(diag.From(err))
}

func newFinding(d *diag.Diagnostic) *Finding {
	return &Finding{
		Status: Status(d.Status), Code: d.Code, Message: d.Message,
		File: d.Place.File, Line: d.Place.Line, Column: d.Place.Column, Path: d.Path,
		Notes: slices.Concat(d.Place.Chain(), d.Notes), Hint: d.Hint, Upstream: d.Upstream, Cause: d.Cause,
		Record: d.Record, Key: d.Key,
	}
}

func (f *Finding) place() diag.Place {
	return diag.Place{File: f.File, Position: diag.Position{Line: f.Line, Column: f.Column}}
}

func (f *Finding) diagnostic() *diag.Diagnostic {
	return &diag.Diagnostic{
		Status: diag.Status(f.Status), Code: f.Code, Message: f.Message, Place: f.place(), Path: f.Path,
		Notes: f.Notes, Hint: f.Hint, Upstream: f.Upstream, Cause: f.Cause, Record: f.Record, Key: f.Key,
	}
}
