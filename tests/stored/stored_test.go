// Package stored checks that tapes which a release has written open whole in this one.
// The files under testdata are never changed or made again: a new version gets a new folder.
package stored

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

func read(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", "v1", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func newRunner(t *testing.T) route.Runner {
	return route.Runner{Processor: route.NewProcessor(t, fcns.Options{})}
}

func TestEveryTapeHasItsRecords(t *testing.T) {
	r := newRunner(t)
	for _, name := range strings.Fields(`doc.tokens doc.opening doc.closing doc.runs doc.fcns doc.annotated
		doc.decoding utf16.fcns invalid.fcns broken.fcns`) {
		text := read(t, name+".txt")
		route.SameBytes(t, name, r.Run(t, read(t, name), route.Convert(fcns.Text)).Output, text)
		remade := r.Run(t, text, route.Convert(fcns.Tape)).Output
		route.SameBytes(t, name+" from its text form", r.Run(t, remade, route.Convert(fcns.Text)).Output, text)
	}
}

func TestStreamsDecode(t *testing.T) {
	for _, stem := range []string{"doc", "utf16", "invalid"} {
		newRunner(t).CheckDecoders(t, read(t, stem+".fcns"), read(t, stem+".xml"))
	}
}

func TestStreamsKeepTheirVerdicts(t *testing.T) {
	r := newRunner(t)
	for stems, want := range map[string]fcns.Status{
		"doc": fcns.OK, "utf16": fcns.OK, "invalid": fcns.Invalid, "broken": fcns.Malformed, "doc invalid utf16": fcns.Invalid,
	} {
		var joined []byte
		for stem := range strings.FieldsSeq(stems) {
			joined = slices.Concat(joined, read(t, stem+".fcns"))
		}
		for _, a := range []fcns.Algorithm{fcns.Stack, fcns.OnePass, fcns.TwoPass} {
			if got := r.Run(t, joined, route.ValidateStream(a)); got.Status != want {
				t.Errorf("%s by %s: %v, want %v", stems, a, got, want)
			}
		}
	}
	r.Must(t, read(t, "doc.annotated"), route.ValidateBinary(fcns.TwoPass))
}

func TestLaterStagesTakeEachTape(t *testing.T) {
	r, sort := newRunner(t), route.Sort(fcns.SortOptions{})
	merge := route.MergeClosing(read(t, "doc.opening"))
	for name, stages := range map[string][]route.Stage{
		"doc.tokens":  {route.Open, route.SortAndMerge},
		"doc.opening": {route.SortAndMerge},
		"doc.runs":    {sort, merge},
		"doc.closing": {merge},
	} {
		route.SameBytes(t, name, r.Must(t, read(t, name), append(stages, route.Decode(fcns.Stack))...), read(t, "doc.xml"))
	}
	r.Must(t, read(t, "doc.decoding"), sort)
}
