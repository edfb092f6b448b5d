package diag

import "slices"

// Reporter passes findings on and keeps the verdict. It belongs to one goroutine.
type Reporter struct {
	Emit      func(*Diagnostic) // may be nil
	MaxErrors int               // validity errors shown per document; 0 shows all
	Strict    bool              // warnings count as validity errors
	Ignore    []string          // the codes of warnings and validity errors that count for nothing
	// ForRecords says that errors are counted for a record, not for a document.
	ForRecords bool
	// Divert, if set, is offered each finding that is not ignored. One that it takes counts for nothing here.
	Divert func(*Diagnostic) (taken bool)

	status Status
	errors int
	fatal  int
}

// NextDocument restarts the count of errors.
func (r *Reporter) NextDocument() { r.errors = 0 }

// Reset forgets all findings.
func (r *Reporter) Reset() { r.status, r.errors, r.fatal = OK, 0, 0 }

// Full reports that further validity errors of this document would be dropped,
// so that a caller need not build their messages. With Divert set, any error may still be wanted.
func (r *Reporter) Full() bool { return r.Divert == nil && r.atMaxErrors() }

func (r *Reporter) atMaxErrors() bool { return r.MaxErrors > 0 && r.errors >= r.MaxErrors }

// Raise makes the verdict at least as bad as status.
func (r *Reporter) Raise(status Status) { r.status = r.status.Worse(status) }

// Fatal returns how many findings have ended a document.
func (r *Reporter) Fatal() int { return r.fatal }

// Status returns the worst verdict so far.
func (r *Reporter) Status() Status { return r.status }

// Report records d. Findings that end a document are never dropped.
func (r *Reporter) Report(d *Diagnostic) {
	if d.Status <= Invalid && !d.Upstream && !d.HidesOthers && slices.Contains(r.Ignore, d.Code) {
		return
	}
	if r.Divert != nil && r.Divert(d) {
		return
	}
	if d.Status == OK && r.Strict {
		r.status = r.status.Worse(Invalid)
	}
	r.status = r.status.Worse(d.Status)
	if d.Status <= Invalid && r.atMaxErrors() {
		return
	}
	if d.Status > Invalid {
		r.fatal++
	}
	if d.Status == Invalid {
		if r.errors++; r.atMaxErrors() && r.MaxErrors > 1 {
			unit := "document"
			if r.ForRecords {
				unit = "record"
			}
			d = d.At(d.Place).Note("no more errors are shown for this " + unit + "; --max-errors 0 shows all")
		}
	}
	if r.Emit != nil {
		r.Emit(d)
	}
}
