package sortcode

import (
	"errors"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

var errMismatch = errors.New("the sorted tape was made from another tape")

// sortedTape is a closing or decoding tape. It is read document by document, in step with its
// origin: the tape that it should have been made from. Where the two differ it returns errMismatch.
type sortedTape struct {
	*tapeio.Reader
	aborts     int          // failures between documents of the origin, which this tape repeats
	unreadable bool         // the origin broke off, so the rest of this tape is of no interest
	names      *event.Names // of the current document
}

// nextDocument moves to the next document, or returns io.EOF.
func (t *sortedTape) nextDocument() error {
	for {
		part, err := t.Next()
		switch {
		case err != nil:
			return err
		case part.Step == tapeio.BeginDocument:
			t.names = part.Document.Names
			return nil
		case part.Step == tapeio.Abort && t.aborts == 0:
			return part.Failure
		case part.Step == tapeio.Abort:
			t.aborts--
		}
	}
}

// beginDocument is nextDocument where the origin has one.
func (t *sortedTape) beginDocument() error {
	if err := t.nextDocument(); err != io.EOF {
		return err
	}
	return errMismatch
}

// nextRecords returns the next block of the document, or none at its end.
func (t *sortedTape) nextRecords() ([]record, error) {
	part, err := t.Next()
	switch {
	case err != nil:
		return nil, err
	case part.Failure != nil:
		return nil, part.Failure
	}
	return part.Records, nil
}

// skipDocument passes over the rest of a document that has failed in the origin.
func (t *sortedTape) skipDocument(failure *diag.Diagnostic) error {
	if t.unreadable = !failure.Upstream; t.unreadable {
		return nil
	}
	for {
		if part, err := t.Next(); err != nil || part.Step == tapeio.EndDocument {
			return err
		}
	}
}

// finish checks that the tape ends, as the origin has.
func (t *sortedTape) finish() error {
	if t.unreadable {
		return nil
	}
	switch err := t.nextDocument(); err {
	case io.EOF:
		return nil
	case nil:
		return errMismatch
	default:
		return err
	}
}

func (t *sortedTape) unsorted(kind tapeio.Kind) *diag.Diagnostic {
	return t.refuse("tape-unsorted", "the "+kind.String()+" tape is not sorted").
		WithHint("run it through tapesort; after --pass, repeat until tapesort --check succeeds")
}

func (t *sortedTape) refuse(code, message string) *diag.Diagnostic {
	return diag.New(diag.Failed, code, message).At(diag.Place{File: t.Name()})
}
