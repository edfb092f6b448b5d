package tapeio_test

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/tapetest"
)

// refusal returns the failure of a tape that must have one, with status 2.
func refusal(t *testing.T, tape []byte) *diag.Diagnostic {
	t.Helper()
	_, failure := drain(open(tape).Next)
	if failure == nil || failure.Status != diag.Failed {
		t.Fatalf("got %v, want status 2 for %q", failure, tape)
	}
	return failure
}

func TestEveryCutAndEveryFlipIsRefused(t *testing.T) {
	for _, kind := range tapetest.Kinds[:max(rounds(len(tapetest.Kinds)), 1)] {
		tape := tapetest.Make(t, kind, tapetest.Sample, 0)
		for at := range tape {
			if failure := refusal(t, tape[:at]); at > 0 && failure.Code != "tape-cut" {
				t.Fatalf("%s cut at %d: %v", kind, at, failure)
			}
			for bit := range 8 {
				tape[at] ^= 1 << bit
				refusal(t, tape)
				if !tapeio.Sniff(tape) && !tapeio.Resembles(tape) {
					t.Fatalf("%q would be taken for XML", tape[:tapeio.SniffSize])
				}
				tape[at] ^= 1 << bit
			}
		}
	}
}

func TestLostAndRepeatedFramesAreRefused(t *testing.T) {
	tape := tapetest.Make(t, tapeio.FCNS, "<r>"+strings.Repeat("text ", 200)+"</r>", 256)
	for _, f := range tapetest.Frames(tape) {
		refusal(t, slices.Concat(tape[:f.Start], tape[f.End:]))
		refusal(t, slices.Concat(tape[:f.End], tape[f.Start:]))
		refusal(t, slices.Concat(tape[:f.Start], tape))
	}
}

func TestAPromisedTapeMustFollow(t *testing.T) {
	first := tapetest.Write(t, job.New(), tapeio.FCNS, func(w *tapeio.Writer) { w.More = true })
	if failure := refusal(t, first); failure.Code != "tape-cut" {
		t.Error(failure)
	}
	if _, failure := read(t, slices.Concat(first, tapetest.Make(t, tapeio.FCNS, "<a/>", 0)), false); failure != nil {
		t.Error(failure)
	}
}

func TestAFailedReadKeepsItsCause(t *testing.T) {
	tape, cause := tapetest.Make(t, tapeio.FCNS, tapetest.Sample, 0), errors.New("bad sector")
	for at := range len(tape) + 1 {
		in := io.MultiReader(bytes.NewReader(tape[:at]), iotest.ErrReader(cause))
		if _, failure := drain(tapeio.NewReader(job.New(), in, "t").Next); failure == nil || !errors.Is(failure, cause) {
			t.Fatalf("after %d bytes: got %v", at, failure)
		}
	}
}

func TestAbortMarkersCarryTheWholeFailure(t *testing.T) {
	from := diag.Place{File: "doc.xml", Position: diag.Position{Line: 1 << 40, Column: 7}}
	want := &diag.Diagnostic{
		Status: diag.Malformed, Code: "code", Message: "message", Path: "/r/a", Hint: "hint", Notes: []string{"one", ""},
		Place: diag.Place{File: "part.ent", Position: diag.Position{Line: 2, Column: 3}, Via: &diag.Inclusion{What: "entity", From: from}},
	}
	tape := tapetest.Write(t, job.New(), tapeio.Closing, func(w *tapeio.Writer) {
		if err := w.Abort(want); err != nil {
			t.Fatal(err)
		}
	})
	r := open(tape)
	if _, err := r.Expect(tapeio.FCNS); err != nil {
		t.Fatalf("a tape with no document is of every kind, but: %v", err)
	}
	want.Upstream = true
	if parts, failure := drain(r.Next); failure != nil || parts[1].Step != tapeio.Abort || !reflect.DeepEqual(parts[1].Failure, want) {
		t.Errorf("got %+v and %v", parts, failure)
	}
}

func TestWrongInputIsNamedWithItsCure(t *testing.T) {
	tokens, stream := tapetest.Make(t, tapeio.Tokens, "<a/>", 0), tapetest.Make(t, tapeio.FCNS, "<a/>", 0)
	newer := bytes.Clone(stream)
	newer[8]++
	for _, c := range []struct {
		in            string
		wanted        tapeio.Kind
		message, hint string
	}{
		{"", tapeio.FCNS, "is empty, not an FCNS stream", "wrote nothing"},
		{"\uFEFF <a/>", tapeio.FCNS, "is XML, not an FCNS stream", "xml2fcns"},
		{"<a/>", tapeio.Tokens, "is XML, not a token tape", "xmltok"},
		{"tape\tfcns\t1\n", tapeio.FCNS, "is the text form", "tapecat --to tape"},
		{"%PDF-1.7", tapeio.Closing, "unknown format, not a closing tape", "tapesort"},
		{string(tokens), tapeio.Opening, "is a token tape, not an opening tape", "fcnsopen"},
		{string(stream), tapeio.Annotated, "is an FCNS stream, not an annotated stream", "fcnsann"},
		{string(stream) + string(tokens), tapeio.FCNS, "is a token tape, not an FCNS stream", "xml2fcns"},
		{string(stream) + "\n", tapeio.FCNS, "what follows the end marker is not a tape", ""},
		{string(tapetest.Reseal(newer)), tapeio.FCNS, "of version 2", "newer"},
	} {
		r := open([]byte(c.in))
		_, _ = r.Expect(c.wanted) // Next repeats its failure
		_, d := drain(r.Next)
		if d == nil || d.Status != diag.Failed || !strings.Contains(d.Message, c.message) || !strings.Contains(d.Hint, c.hint) {
			t.Errorf("got %#v, want %q with hint %q", d, c.message, c.hint)
		}
	}
}
