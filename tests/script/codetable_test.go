package script

import (
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/codes"
)

func TestTableListsEveryCode(t *testing.T) {
	var names []string
	for _, c := range codes.All {
		if slices.Contains(names, c.Name) {
			t.Errorf("internal/codes has %q twice", c.Name)
		}
		names = append(names, c.Name)
	}
	sameSets(t, "internal/codes", names, codesInSource(t))
}

// What may be ignored is what the manual lists among the warnings and the validity errors.
func TestTableAgreesWithOverview(t *testing.T) {
	headings := map[string]codes.Kinds{
		"Warnings": codes.Warning, "Invalid": codes.Invalid, "The job could not": codes.Failed, "Not well-formed": codes.Malformed,
	}
	for _, part := range strings.Split(section(page(t, overview), "DIAGNOSTICS"), "\n.Ss ") {
		for heading, kind := range headings {
			if !strings.HasPrefix(part, heading) {
				continue
			}
			var inTable []string
			for _, c := range codes.All {
				// The manual lists an error that can also be a fault of well-formedness only once.
				if c.Kinds&kind != 0 && (kind != codes.Malformed || c.Kinds&codes.Invalid == 0) {
					inTable = append(inTable, c.Name)
				}
			}
			sameSets(t, overview+" under "+heading, captures(`^\.It Li (\S+)$`, part), inTable)
			delete(headings, heading)
		}
	}
	if len(headings) > 0 {
		t.Errorf("%s lacks the headings %v", overview, headings)
	}
}
