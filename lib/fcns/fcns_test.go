package fcns_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

func newProcessor(t *testing.T, o fcns.Options) *fcns.Processor {
	t.Helper()
	p, err := fcns.New(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

type method func(context.Context, io.Writer, fcns.Input) (fcns.Result, error)

// job is a method with an input that it accepts.
type job struct {
	name  string
	run   method
	input []byte
}

// everyJob returns all methods and algorithms of p, with inputs made from a binary tree.
func everyJob(t *testing.T, p *fcns.Processor, document string) (jobs []job) {
	add := func(name string, input []byte, run method) []byte {
		jobs = append(jobs, job{name, run, input})
		var out bytes.Buffer
		if result, err := run(t.Context(), &out, fcns.Input{Reader: bytes.NewReader(input)}); result.Status > fcns.Invalid {
			t.Fatalf("%s: %v", name, err)
		}
		return out.Bytes()
	}
	addCheck := func(name string, input []byte, run func(context.Context, fcns.Input) (fcns.Result, error)) {
		add(name, input, func(ctx context.Context, _ io.Writer, in fcns.Input) (fcns.Result, error) { return run(ctx, in) })
	}
	xml := []byte(document)
	var stream []byte
	for _, a := range []fcns.Algorithm{fcns.Sort, fcns.Stack} {
		stream = add("Encode "+string(a), xml, func(ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
			return p.Encode(ctx, w, in, a)
		})
	}
	for _, a := range []fcns.Algorithm{fcns.Stack, fcns.TwoWrite, fcns.Sort} {
		add("Decode "+string(a), stream, func(ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
			return p.Decode(ctx, w, in, a)
		})
	}
	for _, a := range []fcns.Algorithm{fcns.Stack, fcns.OnePass, fcns.TwoPass} {
		addCheck("ValidateStream "+string(a), stream, func(ctx context.Context, in fcns.Input) (fcns.Result, error) {
			return p.ValidateStream(ctx, in, a)
		})
	}
	for _, a := range []fcns.Algorithm{fcns.OnePass, fcns.TwoPass} {
		addCheck("ValidateBinary "+string(a), xml, func(ctx context.Context, in fcns.Input) (fcns.Result, error) {
			return p.ValidateBinary(ctx, in, a)
		})
	}
	opening := add("OpeningTape", add("Tokenize", xml, p.Tokenize), p.OpeningTape)
	closing := add("SortTape", opening, func(ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
		return p.SortTape(ctx, w, in, fcns.SortOptions{})
	})
	add("Merge", opening, func(ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
		return p.Merge(ctx, w, in, fcns.Input{Reader: bytes.NewBuffer(closing)})
	})
	add("Convert", stream, func(ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
		return p.Convert(ctx, w, in, fcns.Text)
	})
	add("Annotate", stream, p.Annotate)
	add("DecodingTape", stream, p.DecodingTape)
	addCheck("CheckSorted", closing, p.CheckSorted)
	addCheck("Validate", xml, p.Validate)
	addCheck("CheckWellFormed", xml, p.CheckWellFormed)
	return jobs
}

const treeDTD = "<!ELEMENT n (#PCDATA|n)*><!ATTLIST n id ID #IMPLIED>"

// tree returns a full binary tree whose leaves hold text.
func tree(height int, text string) string {
	if height == 0 {
		return "<n>" + text + "</n>"
	}
	child := tree(height-1, text)
	return "<n>" + child + child + "</n>"
}

// tripwire calls trip once half of its bytes have been read.
type tripwire struct {
	*bytes.Buffer
	half int
	trip func()
}

func (w tripwire) Read(p []byte) (int, error) {
	if w.Len() <= w.half {
		w.trip()
	}
	return w.Buffer.Read(p[:min(len(p), 4096)])
}

// The bubble also fails the test if a call leaves a goroutine behind.
func TestCancellingStopsEveryCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProcessor(t, fcns.Options{Workers: 2})
		for _, j := range everyJob(t, p, "<!DOCTYPE n ["+treeDTD+"]>"+tree(14, strings.Repeat("text ", 30))) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			for _, when := range []string{"halfway", "beforehand"} {
				in := tripwire{bytes.NewBuffer(j.input), len(j.input) / 2, cancel}
				var out bytes.Buffer
				result, err := j.run(ctx, &out, fcns.Input{Reader: in})
				if result.Status != fcns.Failed || !errors.Is(err, context.Canceled) {
					t.Errorf("%s, cancelled %s: %v, %v", j.name, when, result.Status, err)
				}
				if in.Len() == 0 && len(j.input) > 2<<20 {
					t.Errorf("%s, cancelled %s, read all its input", j.name, when)
				}
				if _, err := p.Convert(t.Context(), io.Discard, fcns.Input{Reader: &out}, fcns.Tape); err == nil {
					t.Errorf("%s, cancelled %s, wrote a tape that passes for whole", j.name, when)
				}
			}
		}
	})
}

// slowReader takes a moment over each read, so that one is under way whenever a call ends.
type slowReader struct{ io.Reader }

func (r slowReader) Read(p []byte) (int, error) {
	time.Sleep(time.Millisecond)
	return r.Reader.Read(p)
}

func TestFailedCallLetsGoOfItsReader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newProcessor(t, fcns.Options{Workers: 2})
		for _, j := range everyJob(t, p, "<!DOCTYPE n ["+treeDTD+"]>"+tree(10, strings.Repeat("text ", 300))) {
			var packed bytes.Buffer
			w, _ := gzip.NewWriterLevel(&packed, gzip.NoCompression)
			w.Write(j.input)
			w.Close()
			for _, input := range [][]byte{j.input, packed.Bytes()} {
				ctx, cancel := context.WithCancel(t.Context())
				in := tripwire{bytes.NewBuffer(input), len(input) * 3 / 4, cancel}
				j.run(ctx, io.Discard, fcns.Input{Reader: slowReader{in}})
				left := in.Len()
				if time.Sleep(time.Second); in.Len() != left {
					t.Errorf("%s read %d bytes after it had returned", j.name, left-in.Len())
				}
			}
		}
	})
}

func writeDTD(t *testing.T) (folder string) {
	folder = t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "tree.dtd"), []byte(treeDTD), 0o666); err != nil {
		t.Fatal(err)
	}
	return folder
}

// cancelledAfter is a context that ends once it has been asked so many times.
type cancelledAfter struct {
	context.Context
	asked *int
}

func (c cancelledAfter) Err() error {
	if *c.asked--; *c.asked < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancelledCallDoesNotSpoilTheSharedDTD(t *testing.T) {
	folder := writeDTD(t)
	for patience, cancelled := 0, true; cancelled; patience++ {
		p := newProcessor(t, fcns.Options{Base: folder, Workers: 1})
		validate := func(ctx context.Context) error {
			_, err := p.Validate(ctx, fcns.Input{Reader: strings.NewReader(`<!DOCTYPE n SYSTEM "tree.dtd"><n/>`)})
			return err
		}
		err := validate(cancelledAfter{t.Context(), new(patience)})
		if cancelled = errors.Is(err, context.Canceled); !cancelled && err != nil {
			t.Fatalf("cancelled at check %d: %v", patience, err)
		}
		if err := validate(t.Context()); err != nil {
			t.Fatalf("after a call that was cancelled at check %d: %v", patience, err)
		}
	}
}

type outcome struct {
	status   fcns.Status
	output   string
	findings []fcns.Finding
}

func (j job) outcome(ctx context.Context) (o outcome) {
	var out strings.Builder
	in := fcns.Input{Reader: bytes.NewReader(j.input), Report: func(f *fcns.Finding) { o.findings = append(o.findings, *f) }}
	result, _ := j.run(ctx, &out, in)
	o.status, o.output = result.Status, out.String()
	return o
}

func TestGoroutinesShareAProcessor(t *testing.T) {
	folder := writeDTD(t)
	for _, o := range []fcns.Options{{Base: folder}, {DTD: filepath.Join(folder, "tree.dtd")}} {
		// The calls go through the pointer, so they can be pointed at a Processor that has compiled nothing yet.
		p := newProcessor(t, o)
		var jobs []job
		for _, leaf := range []string{"valid", "<unknown/>", `<n id="twice"/>`} {
			jobs = append(jobs, everyJob(t, p, `<!DOCTYPE n SYSTEM "tree.dtd">`+tree(3, leaf))...)
		}
		alone := make([]outcome, len(jobs))
		for i, j := range jobs {
			alone[i] = j.outcome(t.Context())
		}
		*p = *newProcessor(t, o)
		var all sync.WaitGroup
		for i, j := range jobs {
			all.Go(func() {
				if got := j.outcome(t.Context()); !reflect.DeepEqual(got, alone[i]) {
					t.Errorf("%s gives %+v among others, and %+v alone", j.name, got, alone[i])
				}
			})
		}
		all.Wait()
	}
}

func TestErrorIsTheFirstFindingThatDecidesTheStatus(t *testing.T) {
	const ambiguous = "<!DOCTYPE n [<!ELEMENT n (n?, n)?>]>"
	for _, c := range []struct {
		document string
		strict   bool
		status   fcns.Status
		code     string
	}{
		{ambiguous + "<n/>", true, fcns.Invalid, "model-ambiguous"},
		{ambiguous + "<n a='1'><b/></n>", false, fcns.Invalid, "attribute-unknown"},
		{ambiguous + "<n a='1'></b>", false, fcns.Malformed, "tag-mismatch"},
	} {
		result, err := newProcessor(t, fcns.Options{Strict: c.strict}).Validate(t.Context(), fcns.Input{Reader: strings.NewReader(c.document)})
		if f, ok := errors.AsType[*fcns.Finding](err); !ok || f.Code != c.code || result.Status != c.status {
			t.Errorf("%s: %v, %v; want %v, %s", c.document, result.Status, err, c.status, c.code)
		}
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	for _, o := range []fcns.Options{
		{Memory: -1}, {Workers: -1}, {MaxErrors: -1}, {DTD: "absent.dtd"}, {TempDir: "doc.go"},
		{Limits: map[string]int64{"depth": 1}}, {Limits: map[string]int64{"names": 0}},
	} {
		if _, err := fcns.New(t.Context(), o); err == nil || fcns.AsFinding(err).Status != fcns.Failed {
			t.Errorf("%+v: %v", o, err)
		}
	}
	p := newProcessor(t, fcns.Options{})
	var stream bytes.Buffer
	_, refused := p.Encode(t.Context(), &stream, fcns.Input{Reader: strings.NewReader("<n/>")}, fcns.TwoPass)
	_, passedOn := p.ValidateStream(t.Context(), fcns.Input{Reader: &stream}, "")
	if refused == nil || passedOn == nil || fcns.AsFinding(passedOn).Code != "usage" || !fcns.AsFinding(passedOn).Upstream {
		t.Errorf("a wrong algorithm gives %v, and the next stage %v", refused, passedOn)
	}
}

// Many small files are a common job, so a call must reuse the buffers of earlier ones.
func TestSmallDocumentsAllocateLittle(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector makes pools drop buffers")
	}
	const calls, most = 200, 128 << 10 // the size of one input buffer
	p := newProcessor(t, fcns.Options{Base: writeDTD(t)})
	for _, j := range everyJob(t, p, `<!DOCTYPE n SYSTEM "tree.dtd"><n id="a"><n/></n>`) {
		if j.name != "Validate" && !strings.HasSuffix(j.name, " stack") {
			continue
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for range calls {
			j.outcome(t.Context())
		}
		runtime.ReadMemStats(&after)
		if each := (after.TotalAlloc - before.TotalAlloc) / calls; each > most {
			t.Errorf("%s allocates %d bytes a call", j.name, each)
		}
	}
}

func TestZeroValues(t *testing.T) {
	p := newProcessor(t, fcns.Options{})
	var stream, text bytes.Buffer
	_, err := p.Encode(t.Context(), &stream, fcns.Input{Reader: strings.NewReader("<r/>")}, "")
	if f := fcns.AsFinding(err); f != nil {
		t.Fatal(f)
	}
	if _, err := p.Convert(t.Context(), &text, fcns.Input{Reader: &stream}, ""); err != nil || !strings.HasPrefix(text.String(), "tape\t") {
		t.Errorf("got %q, %v", &text, err)
	}
}
