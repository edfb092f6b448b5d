package xpath_test

import (
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// Half of a key could name the wrong record.
func TestTheKeyOfADamagedRecordIsWholeOrAbsent(t *testing.T) {
	doc := []byte(`<root><record id="7"><a>1</a><a>2</a><b k="3">4<c>5</c>6 & 7</b><d>8</d></record></root>`)
	for key, want := range map[string]string{
		"@id": "7", "a": "1", "a[2]": "2", "b/@k": "3", ".//c": "5", "b/text()": "4",
		// Tree.First finds none of these before the fault, so they come from a mended copy of the record.
		"b": "456 & 7", ".": "12456 & 78", "b/text()[2]": "6 & 7", "d": "8", "count(*)": "4",
		"absent": "",
	} {
		got := runner(t, fcns.Options{Record: "record", Key: key}).Run(t, doc, route.WellFormed)
		if got.Status != fcns.Malformed || got.Findings[0].Key != want {
			t.Errorf("%s: got %v, want the key %q", key, got, want)
		}
	}
}
