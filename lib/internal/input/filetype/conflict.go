package filetype

import (
	"bytes"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// MarkerSize is how many bytes Conflict needs to see.
const MarkerSize = len("<<<<<<<")

// Conflict returns a finding with the given code if text starts with one of the markers that Git
// and other tools leave in a file that they could not merge, and otherwise nil.
func Conflict(text []byte, code string) *diag.Diagnostic {
	if len(text) < MarkerSize || !MayBeConflict(text[:MarkerSize-1]) || text[MarkerSize-1] != text[0] {
		return nil
	}
	return diag.New(diag.Malformed, code, diag.Quote(text[:MarkerSize])+" marks a merge conflict that has not been resolved").
		WithHint("keep the right version of the lines, and remove the markers <<<<<<<, ======= and >>>>>>>")
}

// MayBeConflict reports whether text is the start of a marker, so that more text is needed to decide.
func MayBeConflict(text []byte) bool {
	return len(text) > 0 && len(text) < MarkerSize && strings.IndexByte("<=>|", text[0]) >= 0 && bytes.Count(text, text[:1]) == len(text)
}

// ConflictLine is Conflict for a whole line. Unlike that, it can tell a marker from a longer row of
// the same sign, such as the rule under a heading.
func ConflictLine(line []byte, code string) *diag.Diagnostic {
	marker, label, _ := bytes.Cut(bytes.TrimSpace(line), []byte(" "))
	if len(marker) != MarkerSize || marker[0] == '=' && len(label) > 0 {
		return nil
	}
	return Conflict(marker, code)
}
