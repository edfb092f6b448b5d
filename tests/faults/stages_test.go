// Package faults checks that no damaged tape and no failing read, write or temporary file
// can lead any stage to a wrong answer.
package faults

import (
	"fmt"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// Each of the many runs allocates its buffers and keeps nothing. By default, collecting them takes most of the time.
func TestMain(m *testing.M) {
	debug.SetGCPercent(1000)
	m.Run()
}

const doctype = `<!DOCTYPE a [<!ELEMENT a (#PCDATA|a)*><!ATTLIST a i ID #IMPLIED r IDREF #IMPLIED><!ENTITY t "x"><!ENTITY m "<a/>">]>`

// small is a valid document with every kind of record.
var small = []byte(doctype + `<a r="k">é&t;<a i='k'>y</a ><!--c--><a>&m;</a></a>`)

// growing are valid documents that each need working memory in proportion to n.
var growing = map[string]func(n int) []byte{
	"deep": func(n int) []byte { return []byte(doctype + strings.Repeat("<a>", n) + strings.Repeat("</a>", n)) },
	"wide": func(n int) []byte { return []byte(doctype + "<a>" + strings.Repeat("<a/>", n) + "</a>") },
	"ids":  withIDs,
}

// withIDs has n IDs, each with a reference to it.
func withIDs(n int) []byte {
	doc := []byte(doctype + "<a>")
	for i := range n {
		doc = fmt.Appendf(doc, `<a i="k%d" r="k%d"/>`, i, n-1-i)
	}
	return append(doc, "</a>"...)
}

// format is what a stage reads or writes.
type format int

const (
	other format = iota
	xml
	tape
)

// stageCase is a stage with an input on which it succeeds.
type stageCase struct {
	route.Stage
	input         []byte
	reads, writes format
}

// eachStage runs check on every stage and algorithm, with the input that doc leads to.
func eachStage(t *testing.T, doc []byte, check func(*testing.T, stageCase)) {
	t.Parallel()
	for _, f := range stageCases(t, doc) {
		t.Run(f.Name, func(t *testing.T) {
			t.Parallel()
			check(t, f)
		})
	}
}

func stageCases(t *testing.T, doc []byte) []stageCase {
	r := newRunner(t, fcns.Options{})
	r.Hooks.ChunkSize = 1 << 10 // a stack spills only between blocks
	tokens := r.Must(t, doc, route.Tokenize)
	opening := r.Must(t, tokens, route.Open)
	closing := r.Must(t, opening, route.Sort(fcns.SortOptions{}))
	stream := r.Must(t, doc, route.Encode(fcns.Stack))
	parents := r.Must(t, stream, route.ListParents, route.Sort(fcns.SortOptions{}))
	annotated := r.Must(t, stream, route.Annotate)
	return []stageCase{
		{route.Validate, doc, xml, other},
		{route.WellFormed, doc, xml, other},
		{route.Encode(fcns.Stack), doc, xml, tape},
		{route.Encode(fcns.Sort), doc, xml, tape},
		{route.Tokenize, doc, xml, tape},
		{route.Open, tokens, tape, tape},
		{route.Sort(fcns.SortOptions{}), opening, tape, tape},
		{route.Sort(fcns.SortOptions{Run: 500}), opening, tape, tape},
		{route.MergeOpening(closing), opening, tape, tape},
		{route.MergeClosing(opening), closing, tape, tape},
		{route.ValidateStream(fcns.Stack), stream, tape, other},
		{route.ValidateStream(fcns.OnePass), stream, tape, other},
		{route.ValidateStream(fcns.TwoPass), stream, tape, other},
		{route.Decode(fcns.Stack), stream, tape, other},
		{route.Decode(fcns.TwoWrite), stream, tape, other},
		{route.Decode(fcns.Sort), stream, tape, other},
		{route.EncodeBySort(500), doc, xml, tape},
		{route.DecodeBySort(500), stream, tape, other},
		{route.MergeStream(parents), stream, tape, other},
		{route.MergeParents(stream), parents, tape, other},
		{route.Annotate, stream, tape, tape},
		{route.ValidateBinary(fcns.OnePass), annotated, tape, other},
		{route.ValidateBinary(fcns.TwoPass), annotated, tape, other},
		{route.Convert(fcns.Text), stream, tape, other},
		{route.Convert(fcns.Paper), stream, tape, other},
		{route.Convert(fcns.Tape), r.Must(t, stream, route.Convert(fcns.Text)), other, tape},
	}
}

func newRunner(t *testing.T, o fcns.Options) route.Runner {
	return route.Runner{Processor: route.NewProcessor(t, o)}
}

// requireFailure checks that f failed and said why, and that a reader of its tape fails too.
func (f stageCase) requireFailure(t *testing.T, r route.Runner, what string, got route.Outcome) {
	t.Helper()
	if got.Status != fcns.Failed || len(got.Findings) == 0 {
		t.Fatalf("%s: want a failure with a message, got %v", what, got)
	}
	if f.writes != tape {
		return
	}
	next := route.Runner{Processor: r.Processor}.Run(t, got.Output, route.Convert(fcns.Tape))
	if next.Status != fcns.Failed {
		t.Fatalf("%s: %vbut the next stage says: %v", what, got, next)
	}
}
