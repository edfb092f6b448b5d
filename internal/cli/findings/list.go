package findings

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// NewList returns a Report that names each file with a document that did not pass.
func NewList(w io.Writer) Report { return &list{w: w, listed: tally{}} }

type list struct {
	ignoring
	w      io.Writer
	latest string // the documents of a file come together
	listed tally  // for a file that is given twice
}

func (l *list) Verdict(v *fcns.Verdict) {
	if v.Status == fcns.OK || v.File == l.latest {
		return
	}
	l.latest = v.File
	if before, _ := l.listed.add(digestOf(v.File)); before == 0 {
		io.WriteString(l.w, oneLine(v.File)+"\n")
	}
}
