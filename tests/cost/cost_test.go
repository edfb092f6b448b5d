// Package cost counts what the main routes spend: allocations, disk and stream size.
package cost

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/internal/testkit/shape"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// A document four times as long may cost a few allocations for each further block, but a block
// holds hundreds of elements.
func TestNoAllocationPerTag(t *testing.T) {
	const size, elementsPerAllocation = 1 << 20, 50
	encode := route.Encode(fcns.Stack)
	for _, s := range slices.Concat(shape.Ordinary, []shape.Shape{shape.Deep, shape.Wide, shape.IDs}) {
		r := route.Runner{Processor: route.NewProcessor(t, fcns.Options{Workers: 2})}
		docs := [2][]byte{s.Bytes(size), s.Bytes(4 * size)}
		streams := [2][]byte{r.Must(t, docs[0], encode), r.Must(t, docs[1], encode)}
		for _, c := range []struct {
			route.Stage
			inputs [2][]byte
		}{
			{route.Validate, docs},
			{encode, docs},
			{route.Encode(fcns.Sort), docs},
			{route.ValidateStream(fcns.Stack), streams},
			{route.ValidateStream(fcns.OnePass), streams},
			{route.ValidateStream(fcns.TwoPass), streams},
			{route.Decode(fcns.Stack), streams},
		} {
			fewAllocations, fewElements := countAllocations(t, r.Processor, c.Stage, c.inputs[0])
			allocations, elements := countAllocations(t, r.Processor, c.Stage, c.inputs[1])
			if allocations, elements = allocations-fewAllocations, elements-fewElements; allocations*elementsPerAllocation >= elements {
				t.Errorf("%s on %s: %d more allocations for %d more elements", c.Name, s.Name, allocations, elements)
			}
		}
	}
}

func countAllocations(t *testing.T, p *fcns.Processor, s route.Stage, input []byte) (allocations, elements int64) {
	allocations = int64(testing.AllocsPerRun(1, func() {
		result, err := s.Call(p, t.Context(), io.Discard, fcns.Input{Reader: bytes.NewReader(input)})
		if err != nil {
			t.Fatalf("%s: %v", s.Name, err)
		}
		elements = result.Stats.Elements
	}))
	return allocations, elements
}

func noDisk(t *testing.T, o fcns.Options) route.Runner {
	return route.Runner{
		Processor: route.NewProcessor(t, o),
		Hooks:     hook.Settings{CreateTemp: func() (hook.File, error) { return nil, errors.New("the disk was touched") }},
	}
}

func TestShallowDocumentsNeverTouchTheDisk(t *testing.T) {
	for _, s := range slices.Concat(shape.Ordinary, []shape.Shape{shape.Wide, shape.Text}) {
		t.Run(s.Name, func(t *testing.T) {
			noDisk(t, fcns.Options{Memory: 1 << 20}).Must(t, s.Bytes(4<<20), route.Validate)
		})
	}
}

func TestPublishedDocumentsNeverTouchTheDisk(t *testing.T) {
	for _, c := range corpus.Real(t) {
		o := fcns.Options{DTD: c.DTD}
		if c.Catalog != "" {
			o.Catalogs = []string{c.Catalog}
		}
		r := noDisk(t, o)
		r.Name, r.Folder = c.Path, filepath.Dir(c.Path)
		if got := r.Run(t, read(t, c.Path), route.Validate); int(got.Status) != c.Exit || got.Stats.TempBytes != 0 {
			t.Errorf("%s: %d temporary bytes, %v", c.Name, got.Stats.TempBytes, got)
		}
	}
}

func TestPaperValidatorsNeedNoScratchSpace(t *testing.T) {
	o := fcns.Options{Memory: 64 << 10}
	for _, s := range []shape.Shape{shape.Deep, shape.Wide} {
		stream := route.Runner{Processor: route.NewProcessor(t, o)}.Must(t, s.Bytes(1<<20), route.Encode(fcns.Stack))
		noDisk(t, o).Must(t, stream, route.ValidateStream(fcns.OnePass))
		noDisk(t, o).Must(t, stream, route.ValidateStream(fcns.TwoPass))
	}
}

func TestStreamIsNoLargerThanTheXML(t *testing.T) {
	const most = 1.05
	r := route.Runner{Processor: route.NewProcessor(t, fcns.Options{})}
	check := func(name string, doc []byte) {
		ratio := float64(len(r.Must(t, doc, route.Encode(fcns.Stack)))) / float64(len(doc))
		t.Logf("%s: %.3f", name, ratio)
		if ratio > most {
			t.Errorf("%s: the stream is %.3f times the XML, want at most %.2f", name, ratio, most)
		}
	}
	for _, s := range shape.Ordinary {
		check(s.Name, s.Bytes(1<<20))
	}
	for _, name := range []string{
		"dblp/curated/dblp_curated_sample.xml", "pubmed/medline16n0902.xml", "shakespeare/hamlet_moby.xml",
		"xhtml/moby-dick-2701-h.htm", "jmdict/kanjidic2_mini.xml",
	} {
		check(name, read(t, filepath.Join(corpus.Dir(t), "real", name)))
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}
