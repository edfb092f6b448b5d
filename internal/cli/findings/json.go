package findings

import (
	"io"
	"strings"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// JSON formats each finding as one line of JSON.
func JSON(s Settings) Formatter {
	return func(f *fcns.Finding) string {
		var document int64
		if s.numbers(f.Document) {
			document = f.Document
		}
		return marshalLine(struct {
			File     string `json:"file"`
			Line     int64  `json:"line"`
			Column   int64  `json:"column"`
			Severity string `json:"severity"`
			Code     string `json:"code"`
			Message  string `json:"message"`
			Path     string `json:"path"`
			Document int64  `json:"document,omitempty"`
			Record   int64  `json:"record,omitempty"`
			Key      string `json:"key,omitempty"`
		}{f.File, f.Line, f.Column, severity(f), f.Code, strings.Join(wording(f), "; "), f.Path, document, f.Record, f.Key}) + "\n"
	}
}

// jsonArray writes the items of a JSON array as they come, one to a line.
type jsonArray struct {
	w       io.Writer
	opening string // all that comes before the first item
	started bool
}

func (a *jsonArray) add(item string) {
	before := ","
	if !a.started {
		before, a.started = a.opening, true
	}
	io.WriteString(a.w, before+"\n"+item)
}

// end writes all that comes after the last item.
func (a *jsonArray) end(closing string) {
	before := "\n"
	if !a.started {
		before = a.opening
	}
	io.WriteString(a.w, before+closing+"\n")
}
