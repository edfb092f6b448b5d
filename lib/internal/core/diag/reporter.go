package diag

import "slices"

// Reporter passes findings on and keeps the verdict. It belongs to one goroutine.
type Reporter struct {
	Emit      func(*Diagnostic) // may be nil
	MaxErrors int               // validity errors shown per document; 0 shows all
	Strict    bool              // warnings count as validity errors
	Ignore    []string          // the codes of warnings and validity errors that count for nothing

	status Status
	errors int
	fatal  int
}

// NextDocument restarts the count of errors.
func (r *Reporter) NextDocument() { r.errors = 0 }

// Full reports that further validity errors of this document would be dropped,
// so that a caller need not build their messages.
func (r *Reporter) Full() bool { return r.MaxErrors > 0 && r.errors >= r.MaxErrors }

// Fatal returns how many findings have ended a document.
func (r *Reporter) Fatal() int { return r.fatal }

// Status returns the worst verdict so far.
func (r *Reporter) Status() Status { return r.status }

// Report records d. Findings that end a document are never dropped.
func (r *Reporter) Report(d *Diagnostic) {
	if d.Status <= Invalid && !d.Upstream && !d.HidesOthers && slices.Contains(r.Ignore, d.Code) {
		return
	}
	if d.Status == OK && r.Strict {
		r.status = r.status.Worse(Invalid)
	}
	r.status = r.status.Worse(d.Status)
	if d.Status <= Invalid && r.Full() {
		return
	}
	if d.Status > Invalid {
		r.fatal++
	}
	if d.Status == Invalid {
		if r.errors++; r.Full() && r.MaxErrors > 1 {
			d = d.At(d.Place).Note("no more errors are shown for this document; --max-errors 0 shows all")
		}
	}
	if r.Emit != nil {
		r.Emit(d)
	}
}
