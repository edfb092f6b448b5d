package findings

import (
	"strconv"
	"testing"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

func fingerprints(t *testing.T, all []*fcns.Finding) []struct{ Fingerprint string } {
	return decode[[]struct{ Fingerprint string }](t, render(t, NewGitLab, all))
}

func TestFingerprintsAreUniquePastTheTally(t *testing.T) {
	var all []*fcns.Finding
	for i := range maxTallied + 100 {
		f := &fcns.Finding{File: "a.xml", Message: strconv.Itoa(i)}
		if all = append(all, f); i%100 < 2 {
			all = append(all, f, f)
		}
	}
	seen := map[string]bool{}
	for _, issue := range fingerprints(t, all) {
		seen[issue.Fingerprint] = true
	}
	if len(seen) != len(all) {
		t.Errorf("%d findings have %d fingerprints", len(all), len(seen))
	}
}

func TestFingerprintsSurviveEditsElsewhere(t *testing.T) {
	at := func(line int64, message string) *fcns.Finding {
		return &fcns.Finding{File: "a.xml", Line: line, Message: message, Notes: []string{"see line " + strconv.Itoa(int(line))}}
	}
	before := fingerprints(t, []*fcns.Finding{at(5, "old"), at(6, "old")})
	after := fingerprints(t, []*fcns.Finding{at(1, "new"), at(7, "old"), at(9, "old")})
	same(t, after[1].Fingerprint, before[0].Fingerprint)
	same(t, after[2].Fingerprint, before[1].Fingerprint)
}
