package sortcode

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

func bothTapes(t *testing.T, xml string) (opening, closing []byte) {
	opening = open.must(t, job.New(), tokenize(t, xml, parse.Options{}))
	return opening, sortWith(Options{}).must(t, job.New(), opening)
}

func TestMergeRefusesAnotherDocumentsTape(t *testing.T) {
	documents := []string{"<n0><other/></n0>", "<n0>text<n1/></n0>", "<n0>&e;<n1/></n0>", "<n0><n0/></n0>"}
	for tree := range treegen.All(5) {
		documents = append(documents, tree.XML())
	}
	var openings, closings [][]byte
	for _, xml := range documents {
		opening, closing := bothTapes(t, xml)
		openings, closings = append(openings, opening), append(closings, closing)
	}
	openings, closings = append(openings, slices.Concat(openings[:2]...)), append(closings, slices.Concat(closings[:2]...))
	for i, opening := range openings {
		for k, closing := range closings {
			if _, err := mergeWith(opening)(job.New(), closing); i != k {
				wantCode(t, err, "tape-mismatch")
			} else if err != nil {
				t.Error(err)
			}
		}
	}
}

func TestMergeRefusesEveryChangedRecord(t *testing.T) {
	opening, closing := bothTapes(t, "<r><a>&e;<b/>x<b/>&f;&e;<c/></a> <c/><a><b/></a></r>")
	changes := []func(records []record, i int) []record{
		func(r []record, i int) []record { r[i].Label ^= 1; return r },
		func(r []record, i int) []record { r[i].Flags ^= event.Right; return r },
		func(r []record, i int) []record { r[i].Content ^= syntax.Chars; return r },
		func(r []record, i int) []record { r[i].Depth++; return r },
		func(r []record, i int) []record { r[i].Position++; return r },
		func(r []record, i int) []record { r[i].Kind = event.Open; return r },
		func(r []record, i int) []record { return slices.Delete(r, i, i+1) },
		func(r []record, i int) []record { return slices.Insert(r, i, r[i]) },
		func(r []record, i int) []record { k := (i + 1) % len(r); r[i], r[k] = r[k], r[i]; return r },
	}
	records := recordsOf(t, closing)
	mergeWith(opening).must(t, job.New(), withRecords(t, closing, records))
	for i := range records {
		for k, change := range changes {
			_, err := mergeWith(opening)(job.New(), withRecords(t, closing, change(slices.Clone(records), i)))
			if err == nil || diag.From(err).Status != diag.Failed {
				t.Errorf("change %d of record %d gives %v", k, i, err)
			}
		}
	}
}

func TestUnsortedAndWrongTapes(t *testing.T) {
	opening, closing := bothTapes(t, treegen.Example().XML())
	begun := sortWith(Options{Run: 1, Pass: true}).must(t, job.New(), opening)
	_, err := mergeWith(opening)(job.New(), begun)
	wantCode(t, err, "tape-unsorted")
	_, err = mergeWith(closing)(job.New(), opening)
	wantCode(t, err, "tape-kind")
	_, err = mergeWith(opening)(job.New(), closing[:len(closing)-1])
	wantCode(t, err, "tape-cut")
	_, err = sortWith(Options{})(job.New(), tokenize(t, "<a/>", parse.Options{}))
	wantCode(t, err, "tape-kind")
	records := recordsOf(t, closing)
	for _, claimed := range [][]record{recordsOf(t, begun), records[:len(records)-2], nil} {
		tape := withRecords(t, closing, claimed)
		_, err = sortWith(Options{})(job.New(), tape)
		if wantCode(t, err, "tape-runs"); isSorted(t, tape) {
			t.Errorf("%v passes for sorted", claimed)
		}
	}
}

func TestMergePassesOnAFailureOfTheSort(t *testing.T) {
	opening, closing := bothTapes(t, "<a><b/></a>")
	full := diag.New(diag.Failed, "temp-file", "the disk is full")
	before, _ := write(job.New(), tapeio.Closing, func(*tapeio.Writer) error { return full })
	within, _ := write(job.New(), tapeio.Closing, func(w *tapeio.Writer) error {
		return cmp.Or(w.Begin(&event.Document{Names: event.NewNames(&job.New().Limits)}), error(full))
	})
	for _, tape := range [][]byte{before, within, slices.Concat(closing, before)} {
		_, err := mergeWith(opening)(job.New(), tape)
		if wantCode(t, err, "temp-file"); err != nil && !diag.From(err).Upstream {
			t.Error("the failure would be reported twice")
		}
	}
}

// An io.Pipe holds nothing, so without a Pair this blocks at once.
func TestPairBreaksTheDeadlockOfTee(t *testing.T) {
	var tokens []byte
	for _, xml := range shapes(20_000) {
		tokens = append(tokens, tokenize(t, xml, parse.Options{})...)
	}
	opening := open.must(t, job.New(), tokens)
	for _, piece := range []int{1000, len(opening)} {
		fifo, toFifo := io.Pipe()
		unsorted, toSort := io.Pipe()
		sorted, fromSort := io.Pipe()
		go func() {
			for p := range slices.Chunk(opening, piece) {
				io.MultiWriter(toSort, toFifo).Write(p)
			}
			toSort.Close()
			toFifo.Close()
		}()
		go func() {
			j := job.New()
			w := tapeio.NewWriter(j, fromSort, tapeio.Closing)
			fromSort.CloseWithError(cmp.Or(Sort(j, tapeio.NewReader(j, unsorted, "pipe"), w, Options{}), w.Finish()))
		}()
		j := newJob(1 << 20)
		pair := NewPair(j, fifo, sorted)
		got, err := write(j, tapeio.FCNS, func(w *tapeio.Writer) error {
			return Merge(tapeio.NewReader(j, pair.First(), "fifo"), tapeio.NewReader(j, pair.Second(), "pipe"), w)
		})
		if err := cmp.Or(err, pair.Close()); err != nil || j.Stats.TempBytes == 0 {
			t.Fatalf("%v after spooling %d bytes", err, j.Stats.TempBytes)
		}
		sameStream(t, "the pipeline", got, byStack.must(t, job.New(), tokens))
	}
}

func TestPairPassesOnErrorsAndCancellation(t *testing.T) {
	j := job.New()
	ctx, cancel := context.WithCancel(j.Context)
	j.Context = ctx
	silent, writer := io.Pipe()
	defer writer.Close()
	broken := errors.New("broken")
	pair := NewPair(j, io.MultiReader(bytes.NewReader([]byte("text")), iotest.ErrReader(broken)), silent)
	defer pair.Close()
	if got, err := io.ReadAll(pair.First()); string(got) != "text" || err != broken {
		t.Errorf("got %q, %v", got, err)
	}
	cancel()
	if _, err := io.ReadAll(pair.Second()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// Whatever a tape claims, the sort either refuses it or writes the same records in a sorted order.
func TestSortTrustsNoRecord(t *testing.T) {
	_, closing := bothTapes(t, treegen.Example().XML())
	count := func(records []record) map[record]int {
		counts := map[record]int{}
		for _, r := range records {
			counts[r]++
		}
		return counts
	}
	accepted := 0
	for seed := range scaled[uint64](1000) {
		r, records := treegen.Seed(seed), recordsOf(t, closing)
		for range r.IntN(3) {
			i, k := r.IntN(len(records)), r.IntN(len(records))
			records[i], records[k] = records[k], records[i]
			records[i].Depth += r.Int64N(2) << r.IntN(59)
		}
		tape := withRuns(t, closing, records, 1+r.Int64N(1<<r.IntN(6)))
		out, err := sortWith(Options{})(newJob(r.IntN(1000)), tape)
		if err != nil {
			wantCode(t, err, "tape-runs")
		} else if accepted++; !isSorted(t, out) || !maps.Equal(count(recordsOf(t, out)), count(records)) {
			t.Fatalf("seed %d: %v becomes %v", seed, records, recordsOf(t, out))
		}
	}
	if accepted == 0 {
		t.Error("every tape was refused")
	}
}
