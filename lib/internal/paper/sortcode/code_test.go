package sortcode

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/spilltest"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

func maxNodes() int {
	if testing.Short() {
		return 7
	}
	return 9
}

// scaled returns n, or a fifth of it in a short run.
func scaled[N int | uint64](n N) N {
	if testing.Short() {
		return n / 5
	}
	return n
}

func TestAllSmallTrees(t *testing.T) {
	n := 0
	for tree := range treegen.All(maxNodes()) {
		n++
		xml := tree.XML()
		// The memory holds runs of 1 to 5 records.
		stream := checkAllRoutes(t, tokenize(t, xml, parse.Options{}), xml, 96*(1+n%5), Options{Run: 1})
		if got := paper(t, stream); got != tree.Paper() {
			t.Fatalf("%s is encoded as %s, want %s", xml, got, tree.Paper())
		}
	}
}

func TestRandomDocuments(t *testing.T) {
	for seed := range scaled[uint64](200) {
		r := treegen.Seed(seed)
		tree := r.Tree(1+r.IntN(300), r.IntN(6))
		xml := tree.Document(nil)
		tokens := tokenize(t, xml, parse.Options{ChunkSize: []int{0, 64, 300}[r.IntN(3)]})
		memory := []int{0, 700, 4 << 10, job.DefaultMemory}[r.IntN(4)]
		if got := paper(t, checkAllRoutes(t, tokens, xml, memory, Options{Run: r.Int64N(2) * r.Int64N(20)})); got != tree.Paper() {
			t.Fatalf("seed %d: got %s, want %s", seed, got, tree.Paper())
		}
	}
}

// These are long enough for runs of closing tags that fill several batches, for merges of many
// runs on more than one level, and for steps too long for a word of an auxTape.
func TestLargeShapes(t *testing.T) {
	documents := shapes(scaled(3 * tapeio.MaxRun))
	var names, references strings.Builder
	for i := range scaled(math.MaxUint16 + 100) {
		fmt.Fprintf(&names, "<n%d/>", i)
		if i < tapeio.MaxRun+100 {
			fmt.Fprintf(&references, "&e%d;", i)
		}
	}
	documents["names"] = "<r>" + names.String() + "</r>"
	documents["references"] = "<r>" + references.String() + "<a x='1'/>" + references.String() + "</r>"
	for name, xml := range documents {
		t.Run(name, func(t *testing.T) { checkAllRoutes(t, tokenize(t, xml, parse.Options{}), xml, 64<<10, Options{}) })
	}
}

func TestCorpora(t *testing.T) {
	resolver, err := resolve.New(resolve.Options{Allow: []string{corpus.Dir(t)}})
	if err != nil {
		t.Fatal(err)
	}
	loader := dtd.NewLoader(resolver, limit.Defaults())
	for i, c := range append(corpus.W3C(t), corpus.Real(t)...) {
		if i%3 != 0 && !c.WellFormed() || testing.Short() && i%10 != 0 {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			xml, err := os.ReadFile(c.Path)
			if err != nil {
				t.Fatal(err)
			}
			tokens := tokenize(t, string(xml), parse.Options{Base: filepath.Dir(c.Path), Loader: loader})
			failed := false
			eachPart(t, tokens, func(p *tapeio.Part) { failed = failed || p.Failure != nil })
			if failed && c.WellFormed() {
				t.Fatal("the parser refuses it")
			} else if failed {
				xml = nil
			}
			// Half take the sort by pairs. A large document starts from longer runs, which saves it most rounds.
			checkAllRoutes(t, tokens, string(xml), 16<<10, Options{Run: int64(i % 2 * min(1+len(xml)>>12, 256))})
		})
	}
}

func TestFailuresPassThroughEveryStage(t *testing.T) {
	const first, cut, last = "<a><b>&x;<c/></b><d/></a>", "<p><q><r/><s/></q><t><u/></p>", "<z/>"
	missing, _ := write(job.New(), tapeio.Tokens, func(*tapeio.Writer) error { return diag.New(diag.Failed, "io", "no such file") })
	var tokens []byte
	for _, xml := range []string{first, cut, "", last} {
		tokens = slices.Concat(tokens, missing, tokenize(t, xml, parse.Options{}))
	}
	tokens = append(tokens, missing...)
	for _, o := range []Options{{}, {Run: 1}} {
		stream := checkAllRoutes(t, tokens, first+last, 200, o)
		failures := 0
		eachPart(t, sortWith(o).must(t, job.New(), listParents.must(t, job.New(), stream)), func(p *tapeio.Part) {
			if p.Failure != nil {
				failures++
			}
		})
		if failures != 7 {
			t.Errorf("%d failures reach the sorted decoding tape, want 7", failures)
		}
	}
	opening := open.must(t, job.New(), tokens)
	closing, _ := passByPass(t, opening, 1)
	sameStream(t, "sorting pass by pass", mergeWith(opening).must(t, job.New(), closing), byStack.must(t, job.New(), tokens))
}

func TestDecodingTapeNamesEveryParent(t *testing.T) {
	for seed := range uint64(60) {
		r := treegen.Seed(seed)
		tree := r.Shape(1+r.IntN(200), r.IntN(4))
		parents := map[*treegen.Node]string{}
		for _, n := range tree.Nodes() {
			if len(n.Children) > 0 {
				parents[n.Children[0]] = n.Name
			}
		}
		var want []string
		for i, tag := range tree.FCNS() {
			if name, first := parents[tag.Node]; first && tag.Closing {
				want = append(want, fmt.Sprint(i+1, name))
			}
		}
		stream := byStack.must(t, job.New(), tokenize(t, tree.XML(), parse.Options{}))
		unsorted := listParents.must(t, newJob(300), stream)
		looped, _ := passByPass(t, unsorted, 1+r.Int64N(3))
		for _, tape := range [][]byte{
			looped, sortWith(Options{}).must(t, newJob(1<<10), unsorted), sortWith(Options{Run: 1}).must(t, newJob(0), unsorted),
		} {
			var got []string
			eachPart(t, tape, func(p *tapeio.Part) {
				for _, r := range p.Records {
					got = append(got, fmt.Sprint(r.Position, p.Document.Names.Text(r.Label)))
				}
			})
			if len(got) != len(recordsOf(t, unsorted)) || !slices.Equal(slices.Compact(got), want) {
				t.Fatalf("seed %d: got %v, want %v", seed, got, want)
			}
		}
	}
}

func TestBounds(t *testing.T) {
	for _, size := range []int{10, 1000, scaled(20_000)} {
		for name, xml := range shapes(size) {
			t.Run(fmt.Sprint(name, size), func(t *testing.T) { checkBounds(t, xml) })
		}
	}
}

func checkBounds(t *testing.T, xml string) {
	const memory = 16 << 10
	measure := func(s step, in []byte) ([]byte, job.Stats, *spilltest.Disk) {
		disk := new(spilltest.Disk)
		j := disk.Job(memory)
		out := s.must(t, j, in)
		if disk.Open != 0 || int64(disk.MostOpen) > j.Stats.Tapes {
			t.Errorf("%d files were open at once and %d still are, with %+v", disk.MostOpen, disk.Open, j.Stats)
		}
		return out, j.Stats, disk
	}
	tokens := tokenize(t, xml, parse.Options{})
	opening, stats, disk := measure(open, tokens)
	n := float64(stats.Elements)
	if stats.Passes != 2 || stats.PeakItems != 0 || disk.Steps != 0 {
		t.Errorf("the opener takes %+v", stats)
	}
	closing, stats, _ := measure(sortWith(Options{Run: 1}), opening)
	rounds := math.Ceil(math.Log2(float64(len(recordsOf(t, closing)))))
	if stats.Tapes != 3 || float64(stats.Passes) != 6*rounds+2 || stats.PeakItems > 2 {
		t.Errorf("%v rounds of the three-tape sort take %+v", rounds, stats)
	}
	stream, stats, _ := measure(bySort(0), tokens)
	if stats.Tapes > 3 || float64(stats.Passes) > 2*rounds+4 || stats.PeakItems > newSorter(newJob(memory)).runWithin() ||
		float64(stats.Elements) != n {
		t.Errorf("the encoder takes %+v", stats)
	}
	if _, stats, _ = measure(decodeTwoWrite, stream); stats.Passes != 6 || float64(stats.PeakItems) > 4*math.Sqrt(n*math.Log2(n)) {
		t.Errorf("two-write takes %+v", stats)
	}
	if _, stats, _ = measure(decodeBySort(0), stream); stats.Tapes != 3 || float64(stats.Passes) > 2*rounds+6 {
		t.Errorf("the sorting decoder takes %+v", stats)
	}
	_, stats, _ = measure(bySort(1), tokens)
	if stats.Tapes != 4 || float64(stats.Passes) != 6*rounds+4 || stats.Turns > stats.Passes || stats.PeakItems > 2 {
		t.Errorf("%v rounds of the encoder take %+v", rounds, stats)
	}
	_, stats, _ = measure(decodeBySort(1), stream)
	if stats.Tapes != 4 || float64(stats.Passes) > 6*rounds+6 || stats.Turns > stats.Passes ||
		float64(stats.PeakItems) > math.Log2(2*n)+2 {
		t.Errorf("the decoder on sequential tapes takes %+v", stats)
	}
}

// Every run of a wide or a deep document leaves a remainder, far more of them than there are buffers.
func TestOneMergeTakesAQuarterAsManyRunsAsARunHasRecords(t *testing.T) {
	const memory = 12 << 10
	run := int(newSorter(newJob(memory)).runWithin())
	most := run * run / 4
	for records, passes := range map[int]int64{most: 4, most + 1: 6} {
		// Each element gives a record, and so does each group of siblings.
		const levels = 1500
		leaves := strings.Repeat("<b/>", records-2*levels-1)
		xml := strings.Repeat("<a>", levels) + leaves + strings.Repeat("</a>", levels)
		opening, j := open.must(t, job.New(), tokenize(t, xml, parse.Options{})), newJob(memory)
		got, want := recordsOf(t, sortWith(Options{}).must(t, j, opening)), recordsOf(t, sortWith(Options{}).must(t, job.New(), opening))
		if len(got) != records || !slices.Equal(got, want) || j.Stats.Passes != passes {
			t.Errorf("%d records: %d came out in %d passes, want them sorted in %d", records, len(got), j.Stats.Passes, passes)
		}
	}
}

func TestPassByPass(t *testing.T) {
	for name, xml := range shapes(300) {
		opening := open.must(t, job.New(), tokenize(t, xml, parse.Options{}))
		want := recordsOf(t, sortWith(Options{}).must(t, job.New(), opening))
		for _, run := range []int64{1, 3, 1000} {
			closing, rounds := passByPass(t, opening, run)
			most := max(math.Ceil(math.Log2(float64(len(want))/float64(run))), 1)
			if !slices.Equal(recordsOf(t, closing), want) || float64(rounds) != most {
				t.Errorf("%s from runs of %d: %d rounds, want %v", name, run, rounds, most)
			}
			if again := sortWith(Options{Run: run}).must(t, job.New(), closing); !bytes.Equal(again, closing) {
				t.Errorf("%s: sorting a sorted tape changes it", name)
			}
		}
		begun := sortWith(Options{Run: 2, Pass: true}).must(t, job.New(), opening)
		if !slices.Equal(recordsOf(t, sortWith(Options{}).must(t, job.New(), begun)), want) {
			t.Errorf("%s: a full sort does not finish what a pass began", name)
		}
	}
}

func TestOnlyOneArrangementIsSorted(t *testing.T) {
	for tree := range treegen.All(4) {
		opening := open.must(t, job.New(), tokenize(t, tree.XML(), parse.Options{}))
		want := recordsOf(t, sortWith(Options{}).must(t, job.New(), opening))
		records := slices.Clone(want)
		var permute func(k int)
		permute = func(k int) {
			if o := newOrder(true); k == len(records) && (o.add(records) && o.whole()) != slices.Equal(records, want) {
				t.Fatalf("%s: wrong verdict on %v", tree.XML(), records)
			}
			for i := k; i < len(records); i++ {
				records[k], records[i] = records[i], records[k]
				permute(k + 1)
				records[k], records[i] = records[i], records[k]
			}
		}
		permute(0)
	}
}

func TestRunMustFitInMemory(t *testing.T) {
	opening := open.must(t, job.New(), tokenize(t, shapes(50_000)["wide"], parse.Options{}))
	_, err := sortWith(Options{Run: 1 << 40})(newJob(64<<10), opening)
	wantCode(t, err, "run-too-long")
	if !isSorted(t, sortWith(Options{Run: math.MaxInt64, Pass: true}).must(t, job.New(), opening)) {
		t.Error("one long run is not sorted")
	}
}

func TestEveryDiskFailureIsReported(t *testing.T) {
	tokens := tokenize(t, treegen.Seed(1).Tree(40, 3).Document(nil), parse.Options{ChunkSize: 64})
	opening, stream := open.must(t, job.New(), tokens), byStack.must(t, job.New(), tokens)
	parents := listParents.must(t, job.New(), stream)
	for name, c := range map[string]struct {
		step step
		in   []byte
	}{
		"encoder": {bySort(0), tokens}, "many runs": {sortWith(Options{}), opening}, "pairs": {sortWith(Options{Run: 5}), opening},
		"two-write": {decodeTwoWrite, stream}, "sorting decoder": {decodeBySort(0), stream}, "parents": {listParents, stream},
		"by key": {sortWith(Options{}), parents}, "pairs by key": {sortWith(Options{Run: 3}), parents},
		"encoder by pairs": {bySort(5), tokens}, "decoder by pairs": {decodeBySort(3), stream},
	} {
		t.Run(name, func(t *testing.T) {
			spilltest.FailEachStep(t, 700, func(j *job.Job) error {
				_, err := c.step(j, c.in)
				return err
			})
		})
	}
}

func TestRecordsOfThePapersExample(t *testing.T) {
	const want = "c3.5 a3.4 a3.3 |3.5 a3.9 a3.8 |3.9 c2.10 b2.7 b2.6 b2.2 |2.10 r1.1 |1.10"
	var got []string
	opening := open.must(t, job.New(), tokenize(t, treegen.Example().XML(), parse.Options{}))
	eachPart(t, sortWith(Options{Run: 1}).must(t, job.New(), opening), func(p *tapeio.Part) {
		for _, r := range p.Records {
			name := "|"
			if r.Kind == tapeio.Close {
				name = p.Document.Names.Text(r.Label)
			}
			got = append(got, fmt.Sprintf("%s%d.%d", name, r.Depth, r.Position))
		}
	})
	if strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
