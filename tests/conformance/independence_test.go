package conformance

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// results are what both main routes make of a document.
type results struct{ direct, stream, piped route.Outcome }

func (d document) results(t *testing.T, r route.Runner) results {
	stream := r.Run(t, d.text, route.Encode(fcns.Stack))
	return results{r.Run(t, d.text, route.Validate), stream, r.Continue(t, stream, route.ValidateStream(fcns.Stack))}
}

func (got results) sameMessages(t *testing.T, what string, want results) {
	t.Helper()
	route.SameMessages(t, what+": xmlvalid", got.direct, want.direct)
	route.SameMessages(t, what+": xml2fcns | fcnsvalid", got.piped, want.piped)
}

// raggedReader returns reads of random lengths, short ones as often as long ones.
type raggedReader struct {
	io.Reader
	random *rand.Rand
}

func (r raggedReader) Read(p []byte) (int, error) {
	return r.Reader.Read(p[:min(len(p), 1+r.random.IntN(1<<r.random.IntN(15)))])
}

func TestReadsDoNotMatter(t *testing.T) {
	eachDocument(t, 7, func(t *testing.T, d document) {
		r := d.runner(t, 2, 0)
		want := d.results(t, r)
		cuts := map[string]func(*bytes.Reader) io.Reader{
			"ragged reads": func(r *bytes.Reader) io.Reader {
				return iotest.DataErrReader(raggedReader{r, rand.New(rand.NewPCG(1, uint64(r.Len())))})
			},
		}
		if !d.large() {
			cuts["single bytes"] = func(r *bytes.Reader) io.Reader { return iotest.OneByteReader(r) }
		}
		for name, cut := range cuts {
			r.Open = cut
			got := d.results(t, r)
			got.sameMessages(t, name, want)
			r.SameRecords(t, name, got.stream, want.stream)
		}
	})
}

// Tiny chunks put a cut inside every kind of markup, where a worker must guess wrong and recover.
func TestWorkersDoNotMatter(t *testing.T) {
	eachDocument(t, 7, func(t *testing.T, d document) {
		want := d.results(t, d.runner(t, 1, 0))
		chunks := []int{7, 64}
		if d.large() {
			chunks = []int{1021}
		}
		for _, chunk := range chunks {
			var alone results
			for _, workers := range []int{1, 2, 5} {
				r := d.runner(t, workers, 0)
				r.Hooks.ChunkSize = chunk
				got, what := d.results(t, r), fmt.Sprintf("-j %d, chunks of %d", workers, chunk)
				got.sameMessages(t, what, want)
				if workers == 1 {
					alone = got
				}
				r.SameRecords(t, what, got.stream, alone.stream)
			}
			if d.WellFormed() {
				route.SameBytes(t, "round trip", d.runner(t, 1, 0).Must(t, alone.stream.Output, route.Decode(fcns.Stack)), d.text)
			}
		}
	})
}

// With little memory and no file to seek in, every stack, sort and spool goes to disk.
func TestMemoryDoesNotMatter(t *testing.T) {
	eachDocument(t, 7, func(t *testing.T, d document) {
		r := d.runner(t, 1, 64<<10)
		r.Open = route.Pipe
		got, want := d.results(t, r), d.results(t, d.runner(t, 1, 0))
		got.sameMessages(t, "-S 64K", want)
		r.SameRecords(t, "-S 64K", got.stream, want.stream)
		sorted := r.Run(t, d.text, route.Encode(fcns.Sort))
		if verdict := r.Continue(t, sorted, route.ValidateStream(fcns.TwoPass)); verdict.Status != want.direct.Status {
			t.Errorf("sort and two-pass: %v\nxmlvalid: %v", verdict, want.direct)
		}
		if d.WellFormed() {
			r.SameRecords(t, "sort with -S 64K", sorted, want.stream)
			r.CheckDecoders(t, sorted.Output, d.text)
		}
	})
}
