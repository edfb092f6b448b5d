package sortcode

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/tape/stackcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/spilltest"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// TestMain collects garbage only when there is much of it. These tests make very many short-lived
// readers and keep nearly nothing, so the usual pace would spend half their time on collections.
func TestMain(m *testing.M) {
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(128 << 20)
	m.Run()
}

// A step is a stage as its command runs it: from one tape to another, or to XML.
type step func(j *job.Job, in []byte) ([]byte, error)

func newJob(memory int) *job.Job { return new(spilltest.Disk).Job(memory) }

func (s step) must(t testing.TB, j *job.Job, in []byte) []byte {
	t.Helper()
	out, err := s(j, in)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func read(j *job.Job, tape []byte) *tapeio.Reader {
	return tapeio.NewReader(j, bytes.NewReader(tape), "tape")
}

// write returns the tape that fill makes, with an abort marker if it fails.
func write(j *job.Job, kind tapeio.Kind, fill func(*tapeio.Writer) error) ([]byte, error) {
	var out bytes.Buffer
	w := tapeio.NewWriter(j, &out, kind)
	err := fill(w)
	if err != nil {
		w.Abort(diag.From(err))
	}
	err = cmp.Or(err, w.Finish())
	return out.Bytes(), err
}

func feed(j *job.Job, in []byte, stage event.Sink) error {
	return cmp.Or(read(j, in).Run(stage), stage.Close())
}

func tokenize(t testing.TB, xml string, o parse.Options) []byte {
	t.Helper()
	j := job.New()
	o.Name = "doc.xml"
	if o.Loader == nil {
		o.Loader = dtd.NewLoader(nil, limit.Defaults())
	}
	tape, err := write(j, tapeio.Tokens, func(w *tapeio.Writer) error { return parse.Run(j, strings.NewReader(xml), o, w) })
	if err != nil {
		t.Fatal(err)
	}
	return tape
}

var (
	open step = func(j *job.Job, in []byte) ([]byte, error) {
		return write(j, tapeio.Opening, func(w *tapeio.Writer) error { return read(j, in).Run(NewOpener(w)) })
	}
	byStack step = func(j *job.Job, in []byte) ([]byte, error) {
		return write(j, tapeio.FCNS, func(w *tapeio.Writer) error { return read(j, in).Run(stackcode.NewEncoder(j, w)) })
	}
	listParents step = func(j *job.Job, in []byte) ([]byte, error) {
		return write(j, tapeio.Decoding, func(w *tapeio.Writer) error { return feed(j, in, NewParentLister(j, w)) })
	}
	decodeTwoWrite = decodeWith(NewTwoWriteDecoder)
)

func bySort(run int64) step {
	return func(j *job.Job, in []byte) ([]byte, error) {
		return write(j, tapeio.FCNS, func(w *tapeio.Writer) error { return feed(j, in, NewEncoder(j, w, run)) })
	}
}

func decodeBySort(run int64) step {
	return decodeWith(func(j *job.Job, out io.Writer) event.Sink { return NewSortDecoder(j, out, run) })
}

func decodeWith(decoder func(*job.Job, io.Writer) event.Sink) step {
	return func(j *job.Job, in []byte) ([]byte, error) {
		var out bytes.Buffer
		err := feed(j, in, decoder(j, &out))
		if err != nil && diag.From(err).Upstream {
			err = nil // XML has no way to pass it on
		}
		return out.Bytes(), err
	}
}

func sortWith(o Options) step {
	return func(j *job.Job, in []byte) ([]byte, error) {
		r := read(j, in)
		kind, err := SortedKind(r)
		if err != nil {
			return nil, err
		}
		return write(j, kind, func(w *tapeio.Writer) error { return Sort(j, r, w, o) })
	}
}

func mergeWith(opening []byte) step {
	return func(j *job.Job, closing []byte) ([]byte, error) {
		return write(j, tapeio.FCNS, func(w *tapeio.Writer) error { return Merge(read(j, opening), read(j, closing), w) })
	}
}

func isSorted(t testing.TB, tape []byte) bool {
	t.Helper()
	sorted, err := Check(read(job.New(), tape))
	if err != nil {
		t.Fatal(err)
	}
	return sorted
}

// passByPass sorts as a shell loop does, and counts the rounds.
func passByPass(t testing.TB, tape []byte, run int64) ([]byte, int) {
	t.Helper()
	for rounds := range 64 {
		if isSorted(t, tape) {
			return tape, rounds
		}
		tape = sortWith(Options{Run: run, Pass: true}).must(t, newJob(job.DefaultMemory), tape)
	}
	t.Fatal("the passes never end")
	return nil, 0
}

func eachPart(t testing.TB, tape []byte, visit func(*tapeio.Part)) {
	t.Helper()
	for r := read(job.New(), tape); ; {
		part, err := r.Next()
		if err == io.EOF {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		visit(part)
	}
}

func recordsOf(t testing.TB, tape []byte) (records []record) {
	eachPart(t, tape, func(p *tapeio.Part) { records = append(records, p.Records...) })
	return records
}

// withRecords returns a tape like one of a single document, with other records that claim to be sorted.
func withRecords(t testing.TB, tape []byte, records []record) []byte {
	return withRuns(t, tape, records, allSorted)
}

func withRuns(t testing.TB, tape []byte, records []record, run int64) []byte {
	var begin tapeio.Part
	eachPart(t, tape, func(p *tapeio.Part) {
		if p.Step == tapeio.BeginDocument {
			begin = *p
		}
	})
	tape, err := write(job.New(), begin.Kind, func(w *tapeio.Writer) error {
		return cmp.Or(w.Begin(begin.Document), w.Records(records, run), w.End(nil))
	})
	if err != nil {
		t.Fatal(err)
	}
	return tape
}

// paper writes an FCNS stream as treegen does.
func paper(t testing.TB, tape []byte) string {
	var words []string
	eachPart(t, tape, func(p *tapeio.Part) {
		if p.Step != tapeio.Block {
			return
		}
		for _, token := range p.Batch.Tokens {
			if token.Kind == event.Open || token.Kind == event.Leaf || token.Kind == tapeio.Close {
				node := treegen.New(p.Document.Names.Text(token.Label))
				words = append(words, treegen.Tag{Node: node, Closing: token.Kind == tapeio.Close, Right: token.Flags&event.Right != 0}.String())
			}
		}
	})
	return strings.Join(words, " ")
}

// sameStream fails unless two FCNS streams hold the same, however they are cut into blocks.
func sameStream(t testing.TB, what string, got, want []byte) {
	t.Helper()
	if !bytes.Equal(got, want) && listing(t, got) != listing(t, want) {
		t.Fatalf("%s gives\n%.2000s\nand the stack encoder\n%.2000s", what, listing(t, got), listing(t, want))
	}
}

func listing(t testing.TB, tape []byte) string {
	var out strings.Builder
	var cursor event.Cursor
	eachPart(t, tape, func(p *tapeio.Part) {
		if p.Failure != nil {
			fmt.Fprintln(&out, p.Step, p.Failure.Status, p.Failure)
		}
		if p.Step != tapeio.Block {
			return
		}
		b, attrs := p.Batch, p.Batch.Attrs
		cursor.Reset(p.Document, b)
		for i, k := range b.Tokens {
			fmt.Fprintf(&out, "%d %d %d %d %d %q %v", k.Kind, k.Flags, k.Gap, k.Inner, k.Label,
				b.Data[b.GapStart(i):k.End], cursor.Place(cursor.Token(i)))
			for _, a := range attrs[:k.Attrs] {
				fmt.Fprintf(&out, " %d=%q", a.Label, b.Data[a.Start:a.End])
			}
			attrs = attrs[k.Attrs:]
			out.WriteByte('\n')
		}
	})
	return out.String()
}

// checkAllRoutes holds the sorting encoders to the stack encoder and the decoders to xml, and
// returns the stream.
func checkAllRoutes(t testing.TB, tokens []byte, xml string, memory int, o Options) []byte {
	t.Helper()
	want := byStack.must(t, job.New(), tokens)
	opening := open.must(t, newJob(memory), tokens)
	closing := sortWith(o).must(t, newJob(memory), opening)
	sameStream(t, "the pipeline", mergeWith(opening).must(t, newJob(memory), closing), want)
	stream := bySort(o.Run).must(t, newJob(memory), tokens)
	sameStream(t, "the encoder", stream, want)
	for name, decode := range map[string]step{"two-write": decodeTwoWrite, "sort": decodeBySort(o.Run)} {
		if got := decode.must(t, newJob(memory), stream); string(got) != xml {
			t.Fatalf("%s decodes to\n%.2000s\nwant\n%.2000s", name, got, xml)
		}
	}
	return stream
}

func wantCode(t testing.TB, err error, code string) {
	t.Helper()
	if err == nil || diag.From(err).Code != code || diag.From(err).Status != diag.Failed {
		t.Errorf("got %v, want a failure with code %s", err, code)
	}
}

// shapes returns documents of about n elements that are hard in different ways.
func shapes(n int) map[string]string {
	side := 1
	for side*side < n {
		side++
	}
	spine := func(depth int, inside string) string {
		return strings.Repeat("<a><bb>", depth/2) + inside + strings.Repeat("</bb></a>", depth/2)
	}
	return map[string]string{
		"deep":     spine(n, ""),
		"wide":     "<r>" + strings.Repeat(`<a x="1"></a>`+"\n<bb/>", n/2) + "</r>",
		"disjoint": strings.Repeat("<r><o/>", n/3) + strings.Repeat("<i/></r>", n/3),
		"comb":     "<r>" + strings.Repeat(spine(side, ""), side) + "</r>",
		"glued":    strings.Repeat("<g>", side) + strings.Repeat("</g>"+strings.Repeat("<y/>", side), side-1) + "</g>",
		"random":   treegen.Seed(uint64(n)).Shape(n, 0).XML(),
	}
}
