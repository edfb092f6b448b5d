package findings

import (
	"encoding/json"
	"io"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// WriteJSON writes f as one line of JSON. It ignores errors of w.
func WriteJSON(w io.Writer, f *fcns.Finding) {
	parts := slices.Concat([]string{f.Message}, f.Notes)
	if f.Hint != "" {
		parts = append(parts, "hint: "+f.Hint)
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(struct {
		File     string `json:"file"`
		Line     int64  `json:"line"`
		Column   int64  `json:"column"`
		Severity string `json:"severity"`
		Code     string `json:"code"`
		Message  string `json:"message"`
		Path     string `json:"path"`
	}{f.File, f.Line, f.Column, severity(f), f.Code, strings.Join(parts, "; "), f.Path})
}
