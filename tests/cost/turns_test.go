package cost

import (
	"bytes"
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// transfer is one read or write.
type transfer struct {
	start, end int64
	write      bool
}

// history is all the transfers of one file.
type history []transfer

func (h *history) add(offset int64, n int, write bool) {
	if n > 0 {
		*h = append(*h, transfer{offset, offset + int64(n), write})
	}
}

// turns cuts h into the longest runs of adjacent transfers in one direction, and counts the cuts.
// To start anywhere but at the beginning of the file is a turn too.
func (h history) turns() (n int64) {
	if len(h) == 0 {
		return 0
	}
	follows := func(a, b transfer) bool { return a.write == b.write && a.end == b.start }
	for rest := append(history{{write: h[0].write}}, h...); len(rest) > 0; n++ {
		forwards, backwards := 1, 1
		for forwards < len(rest) && follows(rest[forwards-1], rest[forwards]) {
			forwards++
		}
		for backwards < len(rest) && follows(rest[backwards], rest[backwards-1]) {
			backwards++
		}
		rest = rest[max(forwards, backwards):]
	}
	return n - 1
}

type recordedTemp struct {
	*os.File
	*history
}

func (f recordedTemp) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.File.ReadAt(p, offset)
	f.add(offset, n, false)
	return n, err
}

func (f recordedTemp) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.File.WriteAt(p, offset)
	f.add(offset, n, true)
	return n, err
}

type recordedInput struct {
	*bytes.Reader
	*history
}

func (f recordedInput) Read(p []byte) (int, error) {
	offset := f.Size() - int64(f.Len())
	n, err := f.Reader.Read(p)
	f.add(offset, n, false)
	return n, err
}

func (f recordedInput) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.Reader.ReadAt(p, offset)
	f.add(offset, n, false)
	return n, err
}

// runRecorded runs a stage in little memory, and checks its count of turns against a record of all its
// reads and writes. It also returns how many temporary files were made.
func runRecorded(t *testing.T, s route.Stage, input []byte, workers int) (got route.Outcome, tempFiles int) {
	t.Helper()
	files, folder := []*history{new(history)}, t.TempDir()
	r := route.Runner{Processor: route.NewProcessor(t, fcns.Options{Memory: 16 << 10, Workers: workers})}
	r.Open = func(in *bytes.Reader) io.Reader { return recordedInput{in, files[0]} }
	r.Hooks.CreateTemp = func() (hook.File, error) {
		file, err := os.CreateTemp(folder, "")
		files = append(files, new(history))
		return recordedTemp{file, files[len(files)-1]}, err
	}
	got = r.Run(t, input, s)
	var seen int64
	for _, h := range files {
		seen += h.turns()
	}
	if got.Status != fcns.OK || got.Stats.Turns != seen {
		t.Fatalf("%s: counts %d turns and makes %d: %v", s.Name, got.Stats.Turns, seen, got)
	}
	return got, len(files) - 1
}

func nested(depth int) string { return strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth) }

// trees give the content of a root with about n elements.
var trees = map[string]func(n int) string{
	"deep": nested,
	"wide": func(n int) string { return strings.Repeat("<a><a/></a>", n/2) },
	"comb": func(n int) string { return strings.Repeat(nested(2000), n/2000) },
	"text": func(n int) string {
		return strings.Repeat("<a><a/>"+strings.Repeat("long text ", 20000)+"</a>", n/4000)
	},
}

func rooted(content string) []byte {
	return []byte("<!DOCTYPE a [<!ELEMENT a (#PCDATA|a)*>]><a>" + content + "</a>")
}

func TestTurnsAreThoseThatTheFilesSee(t *testing.T) {
	t.Parallel()
	doc := rooted(trees["comb"](4000) + trees["wide"](4000) + nested(50000))
	run := func(input []byte, stages ...route.Stage) (output []byte) {
		for _, s := range stages {
			got, _ := runRecorded(t, s, input, 1)
			output = got.Output
		}
		return output
	}
	// In so little memory the parser starts no further worker, but it reads a file out of order as workers do.
	if got, _ := runRecorded(t, route.WellFormed, rooted(trees["text"](20000)), 2); got.Stats.Turns == 0 {
		t.Error("reading an input out of order makes no turn")
	}
	opening := run(run(doc, route.Validate, route.Tokenize), route.Open)
	run(opening, route.MergeOpening(run(opening, route.Sort(fcns.SortOptions{Run: 64}), route.Sort(fcns.SortOptions{}))))
	stream := run(doc, route.Encode(fcns.Sort), route.Encode(fcns.Stack))
	run(stream, route.Decode(fcns.Stack), route.Decode(fcns.TwoWrite), route.Decode(fcns.Sort), route.Convert(fcns.Text))
	run(stream, route.MergeStream(run(run(stream, route.ListParents), route.Sort(fcns.SortOptions{}))))
	twice := append(stream[:len(stream):len(stream)], stream...)
	run(twice, route.ValidateStream(fcns.Stack), route.ValidateStream(fcns.OnePass), route.ValidateStream(fcns.TwoPass))
	run(run(stream, route.Annotate), route.ValidateBinary(fcns.OnePass), route.ValidateBinary(fcns.TwoPass))
}

func TestSortingFromRunsTurnsLogarithmically(t *testing.T) {
	const run = 16
	for name, tree := range trees {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, n := range []int{8000, 128000} {
				doc := rooted(tree(n))
				plain := route.Runner{Processor: route.NewProcessor(t, fcns.Options{})}
				stream := plain.Must(t, doc, route.Encode(fcns.Sort))
				check := func(s route.Stage, input, want []byte) {
					got, tempFiles := runRecorded(t, s, input, 2)
					route.SameBytes(t, s.Name, got.Output, want)
					// A round turns each of three tapes twice. The fifth file holds tags on their way to a tape, or to be matched.
					rounds := max(math.Ceil(math.Log2(2*float64(got.Stats.Elements)/run)), 1)
					if float64(got.Stats.Turns) > 6*rounds || got.Stats.Tapes != 4 || tempFiles > 5 {
						t.Errorf("%s: %v rounds take %d temporary files and %+v", s.Name, rounds, tempFiles, got.Stats)
					}
				}
				check(route.EncodeBySort(run), doc, stream)
				check(route.DecodeBySort(run), stream, doc)
			}
		})
	}
}

func TestSortingByDefaultTurnsLinearly(t *testing.T) {
	t.Parallel()
	small, _ := runRecorded(t, route.Encode(fcns.Sort), rooted(trees["wide"](10000)), 1)
	large, _ := runRecorded(t, route.Encode(fcns.Sort), rooted(trees["wide"](40000)), 1)
	if small.Stats.Turns == 0 || large.Stats.Turns < 3*small.Stats.Turns {
		t.Errorf("four times the elements take %d turns for %d; docs/encoding.md says that they grow alike", large.Stats.Turns, small.Stats.Turns)
	}
}
