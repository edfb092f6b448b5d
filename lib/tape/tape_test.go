package tape_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/tapetest"
	"github.com/fcnstools/fcnstools/lib/tape"
)

// list sums up each record, and each error by its status and code.
func list(ctx context.Context, data []byte) string {
	var items []string
	for r, err := range tape.Records(ctx, bytes.NewReader(data)) {
		if e, ok := errors.AsType[*tape.Error](err); ok {
			items = append(items, fmt.Sprint("!", e.Status, " ", e.Code))
		} else {
			items = append(items, strings.TrimSpace(fmt.Sprintf("%s%s %s%s", r.Before, r.Type, r.Name, r.Inner)))
		}
	}
	return strings.Join(items, ", ")
}

func TestRecords(t *testing.T) {
	const xml = "<!DOCTYPE r SYSTEM 'r.dtd'><r>&e;=<a>:t</a></r>"
	const start, end = "document doc.xml, doctype <!DOCTYPE r SYSTEM 'r.dtd'>, open r, ref e, =leaf a:t, ", "end-document"
	stream := tapetest.Make(t, tapeio.FCNS, xml, 0)
	whole := start + "mention e, close a, end, close r, " + end
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	if _, err := z.Write(stream); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		data []byte
		want string
	}{
		{stream, whole},
		{zipped.Bytes(), whole},
		{tapetest.Make(t, tapeio.Tokens, xml, 0), start + "end r, " + end},
		{tapetest.Make(t, tapeio.Opening, xml, 0), start + "separator, end, separator, " + end},
		{tapetest.Make(t, tapeio.Closing, "<r><a/></r>", 0), "document doc.xml, close a, separator, close r, separator, " + end},
		{slices.Concat(tapetest.Make(t, tapeio.FCNS, "<r>", 0), stream), "document doc.xml, open r, !3 unclosed-element, " + whole},
		{stream[:len(stream)-1], whole + ", !2 tape-cut"},
		{[]byte(xml), "!2 tape-kind"},
	} {
		if got := list(t.Context(), c.data); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func TestADocumentTellsItsKind(t *testing.T) {
	for kind, want := range map[tapeio.Kind]tape.Kind{
		tapeio.Tokens: tape.Tokens, tapeio.Opening: tape.Opening, tapeio.Closing: tape.Closing,
		tapeio.FCNS: tape.FCNS, tapeio.Annotated: tape.Annotated, tapeio.Decoding: tape.Decoding,
	} {
		for r := range tape.Records(t.Context(), bytes.NewReader(tapetest.Make(t, kind, "<r/>", 0))) {
			if r.Type == tape.Document && r.Kind != want {
				t.Errorf("got %q, want %q", r.Kind, want)
			}
		}
	}
}

func TestARecordedFailureIsToldFromDamage(t *testing.T) {
	data := tapetest.Make(t, tapeio.FCNS, "<r>\n </a>", 0)
	var got []*tape.Error
	for _, err := range tape.Records(t.Context(), bytes.NewReader(data[:len(data)-1])) {
		if e, ok := errors.AsType[*tape.Error](err); ok {
			got = append(got, e)
		}
	}
	if len(got) != 2 || !got[0].Upstream || got[1].Upstream || got[0].Error() != "doc.xml:2:2: "+got[0].Message {
		t.Errorf("got %+v", got)
	}
}

func TestALoopMayStopAnywhere(t *testing.T) {
	for _, kind := range tapetest.Kinds {
		data := tapetest.Make(t, kind, tapetest.Sample, 0)
		for stop := range strings.Count(list(t.Context(), data), ", ") / 2 {
			seen := 0
			tape.Records(t.Context(), bytes.NewReader(data))(func(tape.Record, error) bool {
				seen++
				return seen <= stop
			})
			if seen != stop+1 {
				t.Fatalf("%s: %d records, though the loop stopped at number %d", kind, seen, stop+1)
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last error
	for _, last = range tape.Records(ctx, bytes.NewReader(tapetest.Make(t, tapeio.FCNS, "<r/>", 0))) {
		cancel()
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("got %v", last)
	}
}
