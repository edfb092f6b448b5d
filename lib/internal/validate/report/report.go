// Package report takes the findings of the checks on one document, gives each its place, and passes
// them to the job. From what has been reported it tells the checks how much is still worth doing.
//
// A document goes through up to three stages. Until its root has a grammar, and again once no more
// errors are wanted, only entity references are checked, since they can still show that it is not
// well-formed. In between, it is being validated. After a fatal finding, nothing is checked.
//
// All packages under validate name a token by its index in the current batch.
package report

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// stage is how much of a document is still being checked.
type stage uint8

const (
	referencesOnly stage = iota
	validating
	stopped
)

// Reporter serves one document after another, on one goroutine.
type Reporter struct {
	Job *job.Job
	// FatalOnly drops validity errors and warnings, for a check of well-formedness.
	FatalOnly bool
	// Path, if set, returns the path of the open elements, followed by tag unless that is "".
	Path func(tag string) string

	document
}

// document is what a Reporter forgets between documents.
type document struct {
	Doc    *event.Document
	Batch  *event.Batch
	Cursor event.Cursor // in Batch
	// UndeclaredNote, unless it is "", is added to the first finding on an undeclared element or entity.
	UndeclaredNote string
	// Standalone says that standalone="yes" is being checked, and has held so far.
	Standalone bool

	stage         stage
	err           error
	sawUndeclared bool
	searched      int // names looked at by MaySearch
}

// Begin starts a document.
func (r *Reporter) Begin(doc *event.Document) {
	r.Job.Report.NextDocument()
	r.document = document{Doc: doc}
}

// Start makes b the current batch.
func (r *Reporter) Start(b *event.Batch) {
	r.Batch = b
	r.Cursor.Reset(r.Doc, b)
}

// StartValidating is for a root that has a grammar.
func (r *Reporter) StartValidating() { r.stage = validating }

// Validating holds from StartValidating until a fatal finding or the last error that is wanted.
func (r *Reporter) Validating() bool { return r.stage == validating }

// Stop ends all checks of the document, as a fatal finding does.
func (r *Reporter) Stop() { r.stage = stopped }

// Stopped reports whether all checks of the document have ended.
func (r *Reporter) Stopped() bool { return r.stage == stopped }

// ResumeReferences lets the check of entity references go on after a fatal finding.
func (r *Reporter) ResumeReferences() { r.stage = referencesOnly }

// Resume undoes a Stop, for a fatal finding that has ended only one record.
func (r *Reporter) Resume(validate bool) {
	switch {
	case r.err != nil:
	case validate:
		r.stage = validating
	default:
		r.stage = referencesOnly
	}
}

// Fail records err, unless it is nil, as the end of the whole run.
func (r *Reporter) Fail(err error) {
	if err != nil && r.err == nil {
		r.err, r.stage = err, stopped
	}
}

// Err returns the first error that Fail was given.
func (r *Reporter) Err() error { return r.err }

// Report passes on a finding that has its place, unless the checks have stopped.
func (r *Reporter) Report(d *diag.Diagnostic) {
	fatal := d.Status > diag.Invalid
	if r.stage == stopped || r.FatalOnly && !fatal {
		return
	}
	if !r.sawUndeclared && (d.Code == "element-unknown" || d.Code == "entity-undeclared") {
		if r.sawUndeclared = true; r.UndeclaredNote != "" {
			d = d.At(d.Place).Note(r.UndeclaredNote)
		}
	}
	r.Job.Report.Report(d)
	if fatal {
		r.stage = stopped
	} else if r.Job.Report.Full() {
		r.stage = referencesOnly
	}
}

// At reports d at token i, with the path of that tag or else of its parent.
func (r *Reporter) At(i int, d *diag.Diagnostic) {
	r.Report(r.Locate(d, r.Cursor.Token(i), r.tagName(i)))
}

// AtEndTag is At for the end tag of token i, which is an End or a Leaf.
func (r *Reporter) AtEndTag(i int, d *diag.Diagnostic) {
	r.Report(r.Locate(d, r.Cursor.EndTag(i), r.tagName(i)))
}

// Locate returns a copy of d with a position in the current batch, and with the path that ends in tag.
func (r *Reporter) Locate(d *diag.Diagnostic, at diag.Position, tag string) *diag.Diagnostic {
	d = d.At(r.Cursor.Place(at))
	if r.Path != nil && r.stage == validating {
		d.Path = r.Path(tag)
	}
	return d
}

// Place returns the place of token i.
func (r *Reporter) Place(i int) diag.Place { return r.Cursor.Place(r.Cursor.Token(i)) }

// Name returns the name that token i has.
func (r *Reporter) Name(i int) string { return r.Doc.Names.Text(r.Batch.Tokens[i].Label) }

// tagName returns the name of the element that token i starts, or "".
func (r *Reporter) tagName(i int) string {
	if kind := r.Batch.Tokens[i].Kind; kind == event.Open || kind == event.Leaf {
		return r.Name(i)
	}
	return ""
}
