// Package conformance runs every pipeline and algorithm, without processes, over the W3C suite and the published documents.
package conformance

import (
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

func TestMain(m *testing.M) {
	os.Setenv("XML_CATALOG_FILES", "") // the machine's own catalog must not matter
	m.Run()
}

// document is a case of the corpus, read.
type document struct {
	corpus.Case
	text []byte
}

// large reports whether reads or chunks of a few bytes would take too long.
func (d document) large() bool { return len(d.text) > 8<<10 }

// shortSize is the largest document that -short takes. It still has several chunks.
const shortSize = 400 << 10

// eachDocument runs check on every case. Under -short it takes one in shortStep.
func eachDocument(t *testing.T, shortStep int, check func(*testing.T, document)) {
	t.Parallel()
	cases := slices.Concat(corpus.Real(t), corpus.W3C(t), corpus.W3CErrors(t))
	if testing.Short() {
		cases = corpus.Sample(cases, shortStep)
	}
	eachOf(t, cases, check)
}

func eachOf(t *testing.T, cases []corpus.Case, check func(*testing.T, document)) {
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(c.Path)
			if err != nil {
				t.Fatal(err)
			}
			if testing.Short() && len(text) > shortSize {
				t.Skip("the document is large")
			}
			check(t, document{c, text})
		})
	}
}

// settings are the flags that differ between runs.
type settings struct {
	dtd, catalog    string
	workers, memory int
	namespaces      bool
}

// processors are shared between documents, so each DTD is compiled once and used concurrently.
var processors sync.Map

func (s settings) processor(t *testing.T) *fcns.Processor {
	p, found := processors.Load(s)
	if !found {
		// Some cases of the W3C suite pull in files from its other folders.
		o := fcns.Options{DTD: s.dtd, Workers: s.workers, Memory: s.memory, Namespaces: s.namespaces, Allow: []string{corpus.Suite(t)}}
		if s.catalog != "" {
			o.Catalogs = []string{s.catalog}
		}
		p, _ = processors.LoadOrStore(s, route.NewProcessor(t, o))
	}
	return p.(*fcns.Processor)
}

// runner gives -d to the validators alone, as in "xml2fcns F | fcnsvalid -d s.dtd".
func (d document) runner(t *testing.T, workers, memory int) route.Runner {
	return route.Runner{
		Processor: settings{d.DTD, d.Catalog, workers, memory, false}.processor(t),
		Encoder:   settings{"", d.Catalog, workers, memory, false}.processor(t),
		Name:      d.Path,
		Folder:    filepath.Dir(d.Path),
	}
}

func TestVerdicts(t *testing.T) {
	eachDocument(t, 3, func(t *testing.T, d document) {
		got := d.runner(t, 1, 0).CheckValidators(t, d.text)
		if d.Exit != corpus.AnyExit && int(got.Status) != d.Exit {
			t.Errorf("%s: want %v, got %v", d.Path, fcns.Status(d.Exit), got)
		}
	})
}

func TestWellFormedness(t *testing.T) {
	eachDocument(t, 3, func(t *testing.T, d document) {
		got, want := d.runner(t, 1, 0).Run(t, d.text, route.WellFormed), fcns.Malformed
		if d.WellFormed() {
			want = fcns.OK
		}
		if d.Exit != corpus.AnyExit && got.Status != want {
			t.Errorf("%s: want %v, got %v", d.Path, want, got)
		}
	})
}

func TestRoundTrips(t *testing.T) {
	eachDocument(t, 7, func(t *testing.T, d document) {
		r := d.runner(t, 1, 0)
		stream := r.CheckEncoders(t, d.text)
		if d.WellFormed() {
			r.CheckDecoders(t, stream.Output, d.text)
		}
	})
}
