package conformance

import (
	"bytes"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// withNamespaces is runner with --namespaces for the validators alone.
func (d document) withNamespaces(t *testing.T) route.Runner {
	r := d.runner(t, 1, 0)
	r.Processor = settings{dtd: d.DTD, catalog: d.Catalog, workers: 1, namespaces: true}.processor(t)
	return r
}

func TestNamespaceCases(t *testing.T) {
	t.Parallel()
	eachOf(t, corpus.W3CNamespaces(t), func(t *testing.T, d document) {
		r := d.withNamespaces(t)
		got := r.Run(t, d.text, route.Validate)
		if d.Exit != corpus.AnyExit && int(got.Status) != d.Exit {
			t.Errorf("%s: want %v, got %v", d.Path, fcns.Status(d.Exit), got)
		}
		plain := r.Run(t, d.text, route.Encode(fcns.Stack))
		if bytes.Contains(d.text, []byte("<!DOCTYPE")) {
			r.CheckValidators(t, d.text)
		} else { // fcnsann has no such flag, and passes on nothing of a document without a DTD
			for _, a := range []fcns.Algorithm{fcns.Stack, fcns.OnePass, fcns.TwoPass} {
				route.SameMessages(t, "fcnsvalid "+string(a), r.Continue(t, plain, route.ValidateStream(a)), got)
			}
		}

		r.Encoder = nil // every stage now has the flag
		route.SameMessages(t, "the flag in every stage", r.CheckValidators(t, d.text), got)
		stream, wellFormed := r.CheckEncoders(t, d.text), r.Run(t, d.text, route.WellFormed)
		route.SameMessages(t, "xml2fcns", stream, wellFormed)
		if got.Status != fcns.Malformed {
			route.SameBytes(t, "the tape", stream.Output, plain.Output)
		} else if wellFormed.Status != fcns.Malformed || len(wellFormed.Findings) != 1 {
			t.Errorf("--well-formed: want one violation, got %v", wellFormed)
		}
	})
}

func TestNamespacesChangeNoOtherVerdict(t *testing.T) {
	eachDocument(t, 7, func(t *testing.T, d document) {
		if d.Exit == corpus.AnyExit || d.FreeColons {
			return
		}
		if got := d.withNamespaces(t).Run(t, d.text, route.Validate); int(got.Status) != d.Exit {
			t.Errorf("%s: want %v, got %v", d.Path, fcns.Status(d.Exit), got)
		}
	})
}
