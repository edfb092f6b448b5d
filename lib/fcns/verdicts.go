package fcns

// Findings may follow the End of their document: a producer reports the failure that ended it, then perhaps
// text that it skipped, or a checksum that explains the damage. So a document stays open until the next one
// begins or the call ends. Only a whole document on a tape is closed at its End.

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// verdicts assigns each finding of a call to a document, and gives one Verdict for each document.
type verdicts struct {
	input   string
	deliver func(*Verdict) // may be nil
	strict  bool

	current Verdict // of the open document, or else of the latest
	start   diag.Position
	isOpen  bool
	cutBy   *diag.Diagnostic // the failure that ended the open document, if that is on a tape
}

// open starts a document. It follows the latest in the same file if it has that name and starts later, which
// is all that a tape can tell. A document that could not be read at all has no start.
func (v *verdicts) open(file string, start diag.Position, offset int64) {
	v.finish()
	number, line := int64(1), min(start.Line, 1)
	later := cmp.Or(cmp.Compare(start.Line, v.start.Line), cmp.Compare(start.Column, v.start.Column)) > 0
	if file == v.current.File && v.start.Line > 0 && later {
		number, line = v.current.Document+1, start.Line
	}
	v.current = Verdict{File: file, Document: number, Line: line, Offset: offset}
	v.start, v.isOpen = start, true
}

// finish delivers the verdict of the open document, if there is one.
func (v *verdicts) finish() {
	if v.isOpen && v.deliver != nil {
		verdict := v.current
		v.deliver(&verdict)
	}
	v.isOpen, v.cutBy = false, nil
}

// count adds d to the open document and returns its number. A failure between documents counts as one itself.
func (v *verdicts) count(d *diag.Diagnostic) int64 {
	if !v.isOpen || v.cutBy != nil && d != v.cutBy && d.Place.File != v.current.File {
		v.open(cmp.Or(d.Place.File, v.input), diag.Position{}, 0)
	}
	status := Status(d.Status)
	if status != OK {
		v.current.Errors++
	} else if v.current.Warnings++; v.strict {
		status = Invalid
	}
	v.current.Status = v.current.Status.Worse(status)
	return v.current.Document
}

// watch returns a Sink that feeds next, and tells v where documents begin and end.
func (v *verdicts) watch(next event.Sink) event.Sink {
	return &documentWatcher{Sink: next, verdicts: v}
}

type documentWatcher struct {
	event.Sink
	verdicts *verdicts
	onTape   bool
	unplaced *event.Document // has begun on a tape, where only its first batch says where it starts
}

func (w *documentWatcher) Begin(doc *event.Document) error {
	w.verdicts.finish()
	if w.onTape = doc.Start.Line == 0; w.onTape {
		w.unplaced = doc
	} else {
		w.verdicts.open(doc.Name, doc.Start, doc.Offset)
	}
	return w.Sink.Begin(doc)
}

func (w *documentWatcher) Batch(b *event.Batch) error {
	w.place(b.At)
	return w.Sink.Batch(b)
}

func (w *documentWatcher) place(start diag.Position) {
	if w.unplaced != nil {
		w.verdicts.open(w.unplaced.Name, start, 0)
		w.unplaced = nil
	}
}

func (w *documentWatcher) End(failure *diag.Diagnostic) error {
	w.place(positionInDocument(failure))
	err := w.Sink.End(failure)
	switch {
	case err != nil || !w.onTape:
	case failure == nil:
		w.verdicts.finish()
	default:
		w.verdicts.cutBy = failure
	}
	return err
}

func (w *documentWatcher) Abort(failure *diag.Diagnostic) error {
	w.verdicts.finish()
	return w.Sink.Abort(failure)
}

// positionInDocument follows the references that led to a failure back to the document. That is the nearest that
// a tape comes to saying where a document starts if it failed before its first batch.
func positionInDocument(failure *diag.Diagnostic) diag.Position {
	if failure == nil {
		return diag.Position{}
	}
	return outermost(failure.Place).Position
}

// outermost returns the place in the document itself through which a place was reached.
func outermost(place diag.Place) diag.Place {
	for place.Via != nil {
		place = place.Via.From
	}
	return place
}
