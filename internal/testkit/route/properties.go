package route

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// otherEncoders must give the same records as xml2fcns with its default algorithm.
var otherEncoders = [][]Stage{
	{Encode(fcns.Sort)},
	{Tokenize, Open, SortAndMerge},
}

// otherValidators must give the same status as fcnsvalid with its default algorithm.
var otherValidators = [][]Stage{
	{ValidateStream(fcns.OnePass)},
	{ValidateStream(fcns.TwoPass)},
	{Annotate, ValidateBinary(fcns.OnePass)},
	{Annotate, ValidateBinary(fcns.TwoPass)},
}

// Decoders are all the ways back from a stream to XML.
var Decoders = []Stage{Decode(fcns.Stack), Decode(fcns.TwoWrite), Decode(fcns.Sort), DecodeInStages}

// CheckValidators returns the outcome of xmlvalid on doc, after checking that the main pipeline
// gives the same messages and that every other route gives the same status.
func (r Runner) CheckValidators(t testing.TB, doc []byte) Outcome {
	t.Helper()
	want := r.Run(t, doc, Validate)
	stream := r.Run(t, doc, Encode(fcns.Stack))
	SameMessages(t, "xml2fcns | fcnsvalid", r.Continue(t, stream, ValidateStream(fcns.Stack)), want)
	sameStatus := func(stages []Stage, got Outcome) {
		t.Helper()
		if got.Status != want.Status || got.Status != fcns.OK && len(got.Findings) == 0 {
			t.Errorf("%s: %v\nxmlvalid: %v", describe(stages), got, want)
		}
	}
	for _, stages := range otherValidators {
		sameStatus(stages, r.Continue(t, stream, stages...))
	}
	for _, stages := range [][]Stage{
		{Encode(fcns.Sort), ValidateStream(fcns.TwoPass)},
		{Tokenize, Open, SortAndMerge, Annotate, ValidateBinary(fcns.TwoPass)},
	} {
		sameStatus(stages, r.Run(t, doc, stages...))
	}
	return want
}

// CheckEncoders returns the outcome of xml2fcns on doc, after checking that every encoder has the
// same status and, on success, the same records, and that the text form loses nothing.
func (r Runner) CheckEncoders(t testing.TB, doc []byte) Outcome {
	t.Helper()
	want := r.Run(t, doc, Encode(fcns.Stack))
	for _, stages := range otherEncoders {
		got := r.Run(t, doc, stages...)
		SameMessages(t, describe(stages), got, want)
		if want.Status == fcns.OK {
			r.SameRecords(t, describe(stages), got, want)
		}
	}
	copied := r.Continue(t, want, Convert(fcns.Text), Convert(fcns.Tape))
	SameMessages(t, "through the text form", copied, want)
	SameBytes(t, "through the text form", copied.Output, want.Output)
	return want
}

// CheckDecoders checks that every decoder turns stream into doc.
func (r Runner) CheckDecoders(t testing.TB, stream, doc []byte) {
	t.Helper()
	for _, decoder := range Decoders {
		SameBytes(t, decoder.Name, r.Must(t, stream, decoder), doc)
	}
}

// SameRecords checks that two pipelines wrote tapes with the same text form.
func (r Runner) SameRecords(t testing.TB, what string, got, want Outcome) {
	t.Helper()
	if !bytes.Equal(got.Output, want.Output) {
		SameBytes(t, what, r.Continue(t, got, Convert(fcns.Text)).Output, r.Continue(t, want, Convert(fcns.Text)).Output)
	}
}

// SameMessages checks that two pipelines gave the same status and findings.
func SameMessages(t testing.TB, what string, got, want Outcome) {
	t.Helper()
	if got.Status != want.Status {
		t.Errorf("%s: %v\nwant: %v", what, got, want)
		return
	}
	SameBytes(t, what, []byte(got.Messages()), []byte(want.Messages()))
}

// SameBytes checks that got equals want, and shows the first difference if not.
func SameBytes(t testing.TB, what string, got, want []byte) {
	t.Helper()
	if bytes.Equal(got, want) {
		return
	}
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	around := func(b []byte) string { return fmt.Sprintf("%q", b[max(0, at-100):min(len(b), at+200)]) }
	t.Errorf("%s: differs at byte %d:\n got %s\nwant %s", what, at, around(got), around(want))
}
