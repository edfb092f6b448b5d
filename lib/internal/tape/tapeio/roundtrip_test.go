package tapeio_test

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/tapetest"
)

// eachTape calls check on tapes of every kind, made from random documents and from extreme ones.
func eachTape(t *testing.T, check func(t *testing.T, kind tapeio.Kind, make func() []byte)) {
	documents := []string{
		tapetest.Sample,
		"<!DOCTYPE r []><r><p>" + strings.Repeat("<a/>", 2*tapeio.MaxRun+5) + "</p>" + strings.Repeat(" ", 99) + "</r>",
		`<!DOCTYPE r []><r><a/><a v="` + strings.Repeat("v", 1<<18) + `">` + strings.Repeat("t", 1<<18) + "</a></r>",
	}
	for seed := range rounds(16) {
		documents = append(documents, tapetest.Random(uint64(seed), 1500))
	}
	for i, xml := range documents {
		for _, kind := range tapetest.Kinds {
			t.Run(fmt.Sprint(i, "-", kind), func(t *testing.T) {
				check(t, kind, func() []byte { return tapetest.Make(t, kind, xml, []int{0, 0, 0, 700, 5000}[i%5]) })
			})
		}
	}
}

func TestTapesSurviveReadingAndWriting(t *testing.T) {
	eachTape(t, func(t *testing.T, kind tapeio.Kind, make func() []byte) {
		tape := make()
		tapeio.WithoutKernels(func() {
			if !bytes.Equal(make(), tape) {
				t.Error("the kernel and its twin write different bytes")
			}
		})
		checkDocumentOnly(t, tape)
		if !bytes.Equal(rewrite(t, kind, tape), tape) {
			t.Error("the tape changes when it is read and written")
		}
		if !kind.HasRecords() {
			checkBackward(t, tape)
		}
	})
}

// checkDocumentOnly requires that a tape is whole, and that DocumentOnly drops the tokens of tapes and nothing else.
func checkDocumentOnly(t *testing.T, tape []byte) {
	all, failure := read(t, tape, false)
	if failure != nil || all[len(all)-2].Failure != nil {
		t.Fatal(failure, all[len(all)-1])
	}
	for _, part := range all {
		if b := part.Batch; b != nil {
			b.Tokens = slices.DeleteFunc(b.Tokens, func(t event.Token) bool { return t.Kind >= event.FirstTapeKind })
		}
	}
	if got, failure := read(t, tape, true); failure != nil || !sameParts(got, all) {
		t.Fatalf("DocumentOnly gives other tokens, or fails: %v", failure)
	}
}

// witnessed notes the witnesses that a document has when its Doctype arrives.
type witnessed struct {
	event.Sink
	doc     *event.Document
	digests []string
}

func (w *witnessed) Begin(doc *event.Document) error {
	w.doc = doc
	return w.Sink.Begin(doc)
}

func (w *witnessed) Batch(b *event.Batch) error {
	if b.Tokens[len(b.Tokens)-1].Kind == event.Doctype {
		w.digests = w.doc.WitnessDigests()
	}
	return w.Sink.Batch(b)
}

func TestWitnessesAreStoredOnceAndReachTheDocument(t *testing.T) {
	digests := []string{"0123", "4567"}
	doc := &event.Document{Encoding: "UTF-8", Names: event.NewSpillingNames(job.New())}
	for _, digest := range digests {
		label, _ := doc.Names.InternText(digest)
		doc.Witnesses = append(doc.Witnesses, label)
	}
	root, _ := doc.Names.InternText("r")
	const doctype = "<!DOCTYPE r>"
	tape := tapetest.Write(t, job.New(), tapeio.Tokens, func(w *tapeio.Writer) {
		end := uint32(len(doctype))
		if err := cmp.Or(
			w.Begin(doc),
			w.Batch(&event.Batch{Tokens: []event.Token{{Kind: event.Doctype, Body: end, End: end}}, Data: []byte(doctype)}),
			w.Batch(&event.Batch{Tokens: []event.Token{{Kind: event.Leaf, Label: root}}}),
			w.End(nil),
		); err != nil {
			t.Fatal(err)
		}
	})
	for _, documentOnly := range []bool{false, true} {
		r, sink := open(tape), &witnessed{}
		r.DocumentOnly = documentOnly
		again := tapetest.Write(t, job.New(), tapeio.Tokens, func(w *tapeio.Writer) {
			sink.Sink = w
			if err := r.Run(sink); err != nil {
				t.Fatal(err)
			}
		})
		if !slices.Equal(sink.digests, digests) || !bytes.Equal(again, tape) {
			t.Errorf("DocumentOnly %v: the witnesses are %q, or the copy differs", documentOnly, sink.digests)
		}
	}
}

// stored reads the first document, and returns its blocks and where it lies.
func stored(tape []byte) ([]tapeio.Part, tapeio.Stored) {
	r := open(tape)
	parts, _ := drain(r.Next)
	return slices.DeleteFunc(parts, func(p tapeio.Part) bool { return p.Step != tapeio.Block }), r.Stored()
}

func checkBackward(t *testing.T, tape []byte) {
	want, where := stored(tape)
	got, failure := drain(tapeio.NewBackward(job.New(), bytes.NewReader(tape), where).Previous)
	if slices.Reverse(got); failure != nil || !sameParts(got, want) {
		t.Errorf("reading backwards gives %d blocks that differ from the %d, and %v", len(got), len(want), failure)
	}
}

func TestBackwardSeesThatTheFileHasChanged(t *testing.T) {
	tape := tapetest.Make(t, tapeio.FCNS, tapetest.Sample, 0)
	_, where := stored(tape)
	frames := tapetest.Frames(tape)
	for at := frames[1].Start; at < frames[len(frames)-2].Start; at++ {
		changed := bytes.Clone(tape)
		changed[at] ^= 4
		for _, file := range [][]byte{changed, tapetest.Reseal(changed), tape[:at]} {
			_, failure := drain(tapeio.NewBackward(job.New(), bytes.NewReader(file), where).Previous)
			if failure == nil && !bytes.Equal(file, tape) {
				t.Fatalf("a change at byte %d is not seen", at)
			}
		}
	}
}

func TestReadsMayBeCutAnywhere(t *testing.T) {
	tape := tapetest.Make(t, tapeio.FCNS, tapetest.Random(1, 3000), 3000)
	want, _ := read(t, tape, false)
	for _, cut := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader} {
		got, failure := drain(tapeio.NewReader(job.New(), cut(bytes.NewReader(tape)), "t").Next)
		if failure != nil || !sameParts(got, want) {
			t.Errorf("the parts differ; failure: %v", failure)
		}
	}
}

func TestJoinedTapesAreOne(t *testing.T) {
	first, second := tapetest.Make(t, tapeio.FCNS, tapetest.Sample, 0), tapetest.Make(t, tapeio.FCNS, "<b><a/></b>", 0)
	a, _ := read(t, first, false)
	b, _ := read(t, second, false)
	got, failure := read(t, slices.Concat(first, second, first), false)
	if failure != nil || !sameParts(got, slices.Concat(a, b, a)) {
		t.Errorf("the parts differ; failure: %v", failure)
	}
}
