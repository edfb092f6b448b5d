package papervalid_test

import (
	"bytes"
	"os"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// The real corpus has JATS and DocBook, whose automata are far too large to build in advance.
func TestCorpora(t *testing.T) {
	ctx, processors := t.Context(), map[[2]string]*fcns.Processor{}
	for i, c := range append(corpus.W3C(t), corpus.Real(t)...) {
		if testing.Short() && i%10 != 0 {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			p := processors[[2]string{c.DTD, c.Catalog}]
			if p == nil {
				p = newProcessor(t, c)
				processors[[2]string{c.DTD, c.Catalog}] = p
			}
			file, err := os.Open(c.Path)
			if err != nil {
				t.Fatal(err)
			}
			defer file.Close()
			// A stage that fails says so in its tape, which is part of what is tested.
			var stream, annotated bytes.Buffer
			read := func(tape *bytes.Buffer) fcns.Input { return fcns.Input{Reader: bytes.NewReader(tape.Bytes())} }
			p.Encode(ctx, &stream, fcns.File(file), fcns.Stack)
			p.Annotate(ctx, &annotated, read(&stream))
			for _, a := range []fcns.Algorithm{fcns.OnePass, fcns.TwoPass} {
				if result, err := p.ValidateStream(ctx, read(&stream), a); int(result.Status) != c.Exit {
					t.Errorf("%s: status %d (%v), want %d", a, result.Status, err, c.Exit)
				}
				if result, err := p.ValidateBinary(ctx, read(&annotated), a); int(result.Status) != c.Exit {
					t.Errorf("annotated, %s: status %d (%v), want %d", a, result.Status, err, c.Exit)
				}
			}
		})
	}
}

func newProcessor(t *testing.T, c corpus.Case) *fcns.Processor {
	o := fcns.Options{DTD: c.DTD, Allow: []string{corpus.Dir(t)}, Workers: 1}
	if c.Catalog != "" {
		o.Catalogs = []string{c.Catalog}
	}
	p, err := fcns.New(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}
