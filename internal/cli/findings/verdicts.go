package findings

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// NewVerdicts returns a Report with one line of JSON for each document.
func NewVerdicts(w io.Writer) Report { return &verdicts{w: w} }

type verdicts struct {
	ignoring
	w io.Writer
}

var verdictNames = [...]string{fcns.OK: "valid", fcns.Invalid: "invalid", fcns.Malformed: "malformed", fcns.Failed: "failed"}

func (r *verdicts) Verdict(v *fcns.Verdict) {
	io.WriteString(r.w, marshalLine(struct {
		File     string `json:"file"`
		Document int64  `json:"document"`
		Line     int64  `json:"line"`
		Offset   int64  `json:"offset"`
		Verdict  string `json:"verdict"`
		Errors   int64  `json:"errors"`
		Warnings int64  `json:"warnings"`
	}{v.File, v.Document, v.Line, v.Offset, verdictNames[v.Status], v.Errors, v.Warnings})+"\n")
}
