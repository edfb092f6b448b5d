package stackcode_test

import (
	"bytes"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/guardpage"
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/stackcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/tapetest"
)

// newJob returns a job whose stacks spill after a few entries if memory is small.
func newJob(t *testing.T, memory int) *job.Job {
	j := job.New()
	j.Memory, j.TempDir = budget.New(memory), t.TempDir()
	return j
}

func encodeNaively(t *testing.T, xml string, chunk int) []byte {
	j := job.New()
	return tapetest.Write(t, j, tapeio.FCNS, func(w *tapeio.Writer) { tapetest.Parse(t, j, xml, chunk, &naiveEncoder{Sink: w}) })
}

func TestTheEncoderMatchesTheNaiveOneAndIsUndone(t *testing.T) {
	documents := []string{
		tapetest.Sample,
		"<a/>",
		"\uFEFF<?xml version='1.0'?>\r\n<a  b = '\"' ></a\n>\r\n<!---->",
		"<?xml version='1.0' encoding='ISO-8859-1'?><\xe9>\xff</\xe9>",
		"\xff\xfe<\x00a\x00/\x00>\x00",
		strings.Repeat("<a><b/>", 9000) + strings.Repeat("</a>", 9000),
		"<r>" + strings.Repeat("<a/> ", 2*tapeio.MaxRun+1) + "</r>",
		"<r><p>" + strings.Repeat("<a x='1'/>&e;\n", tapeio.MaxRun) + "&f;&e;</p>&e;<a/></r>",
	}
	for seed := range uint64(12) {
		documents = append(documents, tapetest.Random(seed, 1000))
	}
	for i, xml := range documents {
		for _, memory := range []int{job.DefaultMemory, 4 << 10} {
			j, chunk := newJob(t, memory), []int{0, 900}[i%2]
			stream := tapetest.Write(t, j, tapeio.FCNS, func(w *tapeio.Writer) {
				tapetest.Parse(t, j, xml, chunk, stackcode.NewEncoder(j, w))
			})
			if !bytes.Equal(stream, encodeNaively(t, xml, chunk)) {
				t.Errorf("document %d, memory %d: the two encoders differ", i, memory)
			}
			var back strings.Builder
			err := tapeio.NewReader(j, bytes.NewReader(stream), "t").Run(stackcode.NewDecoder(j, &back))
			if err != nil || j.Report.Status() != 0 || back.String() != xml {
				t.Errorf("document %d, memory %d: got %.60q, status %d and %v", i, memory, back.String(), j.Report.Status(), err)
			}
		}
	}
}

func TestTheStackBesideGuardPages(t *testing.T) {
	documents := tapetest.KernelDocuments(16)
	for _, side := range guardpage.Sides {
		region := guardpage.New(t, 1<<20, side)
		for _, xml := range documents {
			for _, chunk := range []int{0, 301, 1000} {
				j := job.New()
				got := tapetest.Write(t, j, tapeio.FCNS, func(w *tapeio.Writer) {
					tapetest.Parse(t, j, xml, chunk, stackcode.WithGuardedStack(stackcode.NewEncoder(j, w), region))
				})
				if !bytes.Equal(got, encodeNaively(t, xml, chunk)) {
					t.Fatalf("the two encoders differ on %.80q", xml)
				}
			}
		}
	}
}

// allocated returns the bytes that f allocates, which bound what it holds at once.
func allocated(f func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func TestMemoryDoesNotGrowWithTheDocument(t *testing.T) {
	const small, chunk, slack = 20_000, 4 << 10, 256 << 10
	for name, shape := range map[string]func(int) string{
		"deep": func(n int) string { return strings.Repeat("<a>", n) + strings.Repeat("</a>", n) },
		"wide": func(n int) string { return "<r>" + strings.Repeat("<a/>", n) + "</r>" },
		"text": func(n int) string { return "<r>" + strings.Repeat("some text", n) + "</r>" },
	} {
		cost := func(n int) int {
			j := newJob(t, 256<<10)
			tokens, stream := tapetest.Make(t, tapeio.Tokens, shape(n), chunk), tapetest.Make(t, tapeio.FCNS, shape(n), chunk)
			return allocated(func() {
				encoder := stackcode.NewEncoder(j, tapeio.NewWriter(j, io.Discard, tapeio.FCNS))
				encoded := tapeio.NewReader(j, bytes.NewReader(tokens), "t").Run(encoder)
				decoded := tapeio.NewReader(j, bytes.NewReader(stream), "t").Run(stackcode.NewDecoder(j, io.Discard))
				if encoded != nil || decoded != nil || j.Report.Status() != 0 {
					t.Fatal(name, encoded, decoded, j.Report.Status())
				}
			})
		}
		// One stack that kept four bytes for each element would take 1.5 MB more.
		if few, many := cost(small), cost(20*small); many > few+slack {
			t.Errorf("%s: %d bytes, and %d at twenty times the size", name, few, many)
		}
	}
}
