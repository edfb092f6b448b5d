package tapeio_test

import (
	"bytes"
	"io"
	"reflect"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/tapetest"
)

// TestMain collects garbage only when there is much of it. These tests make very many short-lived
// readers and keep nearly nothing, so the usual pace would spend half their time on collections.
func TestMain(m *testing.M) {
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(128 << 20)
	m.Run()
}

// rounds scales the length of a test.
func rounds(n int) int {
	if testing.Short() {
		return max(n/8, 1)
	}
	return n
}

// keep copies a part, so that it outlives the next read.
func keep(part *tapeio.Part) tapeio.Part {
	kept := *part
	kept.Document, kept.Records = nil, append([]tapeio.Record{}, part.Records...)
	if b := part.Batch; b != nil {
		kept.Batch = &event.Batch{
			Tokens: append([]event.Token{}, b.Tokens...), Attrs: append([]event.Attr{}, b.Attrs...),
			Data: append([]byte{}, b.Data...), At: b.At, Source: b.Source,
		}
	}
	return kept
}

// drain returns the parts up to the end or the first error.
func drain(next func() (*tapeio.Part, error)) (parts []tapeio.Part, failure *diag.Diagnostic) {
	for {
		part, err := next()
		if err == io.EOF {
			return parts, nil
		} else if err != nil {
			return parts, diag.From(err)
		}
		parts = append(parts, keep(part))
	}
}

func open(tape []byte) *tapeio.Reader { return tapeio.NewReader(job.New(), bytes.NewReader(tape), "t") }

// read drains a tape with the kernels and without them, which must make no difference.
func read(t testing.TB, tape []byte, documentOnly bool) ([]tapeio.Part, *diag.Diagnostic) {
	t.Helper()
	fast, slow := open(tape), open(tape)
	fast.DocumentOnly, slow.DocumentOnly = documentOnly, documentOnly
	parts, failure := drain(fast.Next)
	tapeio.WithoutKernels(func() {
		want, wantFailure := drain(slow.Next)
		if !reflect.DeepEqual(failure, wantFailure) {
			t.Fatalf("the kernel ends with %v, and its twin with %v", failure, wantFailure)
		}
		if !sameParts(parts, want) {
			t.Fatal("the kernel and its twin make different tokens")
		}
	})
	return parts, failure
}

func sameParts(a, b []tapeio.Part) bool {
	return slices.EqualFunc(a, b, func(p, q tapeio.Part) bool {
		if p.Batch != nil && q.Batch != nil {
			x, y := p.Batch, q.Batch
			if !slices.Equal(x.Tokens, y.Tokens) || !slices.Equal(x.Attrs, y.Attrs) || !bytes.Equal(x.Data, y.Data) ||
				x.At != y.At || !reflect.DeepEqual(x.Source, y.Source) {
				return false
			}
			p.Batch, q.Batch = nil, nil
		}
		records := slices.Equal(p.Records, q.Records)
		p.Records, q.Records = nil, nil
		return records && reflect.DeepEqual(p, q)
	})
}

// rewrite passes a tape through a Reader and a Writer.
func rewrite(t testing.TB, kind tapeio.Kind, tape []byte) []byte {
	t.Helper()
	return tapetest.Write(t, job.New(), kind, func(w *tapeio.Writer) {
		if err := open(tape).RunRecords(w); err != nil {
			t.Fatal(err)
		}
	})
}
