package findings

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// NewVerdicts returns a Report with one line of JSON for each document or record. What stands outside the
// records has a line only if it did not pass.
func NewVerdicts(w io.Writer, s Settings) Report { return &verdicts{w: w, ofRecords: s.Records} }

type verdicts struct {
	ignoring
	w         io.Writer
	ofRecords bool
}

var verdictNames = [...]string{fcns.OK: "valid", fcns.Invalid: "invalid", fcns.Malformed: "malformed", fcns.Failed: "failed"}

func (r *verdicts) Verdict(v *fcns.Verdict) {
	if r.ofRecords && v.Record == 0 && v.Status == fcns.OK {
		return
	}
	io.WriteString(r.w, marshalLine(struct {
		File     string `json:"file"`
		Document int64  `json:"document"`
		Record   int64  `json:"record,omitempty"`
		Key      string `json:"key,omitempty"`
		Line     int64  `json:"line"`
		Offset   int64  `json:"offset"`
		Verdict  string `json:"verdict"`
		Errors   int64  `json:"errors"`
		Warnings int64  `json:"warnings"`
	}{v.File, v.Document, v.Record, v.Key, v.Line, v.Offset, verdictNames[v.Status], v.Errors, v.Warnings})+"\n")
}
