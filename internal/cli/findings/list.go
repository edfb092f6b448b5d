package findings

import (
	"fmt"
	"io"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// NewList returns a Report that names each file with a document that did not pass. A record that did not pass
// has a line of its own: its file, number and key, with tabs between them.
func NewList(w io.Writer) Report { return &list{w: w, listed: tally{}} }

type list struct {
	ignoring
	w      io.Writer
	latest string // the documents of a file come together
	listed tally  // for a file that is given twice
}

func (l *list) Verdict(v *fcns.Verdict) {
	switch {
	case v.Status == fcns.OK:
		return
	case v.Record > 0:
		fmt.Fprintf(l.w, "%s\t%d\t%s\n", oneLine(v.File), v.Record, oneLine(v.Key))
		return
	case v.File == l.latest:
		return
	}
	l.latest = v.File
	if before, _ := l.listed.add(digestOf(v.File)); before == 0 {
		io.WriteString(l.w, NameLine(v.File))
	}
}
