package papervalid

import (
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
)

// forger copies a stream with right checksums and with annotations of its own choice.
type forger struct {
	*tapeio.Writer
	doc    *event.Document
	out    splicer
	found  []uint32
	forged func(genuine []uint32) []uint32 // is called at each End
}

func (f *forger) Begin(doc *event.Document) error {
	f.doc, f.out.next = doc, f.Writer
	return f.Writer.Begin(doc)
}

func (f *forger) Batch(b *event.Batch) error {
	f.out.begin(f.doc, b)
	for i, t := range b.Tokens {
		switch t.Kind {
		case tapeio.Annotation:
			f.found = append(f.found, t.Label)
		case event.End:
			f.out.insert(f.forged(f.found))
			f.found = nil
		}
		if err := f.out.copy(i); err != nil {
			return err
		}
	}
	return f.out.flush()
}

func forge(t *testing.T, d *document, forged func([]uint32) []uint32) *document {
	copied := newDocument(d.xml, 0)
	copied.tapes[tapeio.Annotated] = writeTape(t, tapeio.Annotated, func(j *job.Job, out *tapeio.Writer) error {
		return readTape(j, d.tape(t, tapeio.Annotated)).Run(&forger{Writer: out, forged: forged})
	})
	return copied
}

func annotationsOf(t *testing.T, d *document) (all [][]uint32) {
	forge(t, d, func(genuine []uint32) []uint32 {
		all = append(all, genuine)
		return nil
	})
	return all
}

func withAnnotations(t *testing.T, d *document, all [][]uint32) *document {
	next := -1
	return forge(t, d, func([]uint32) []uint32 {
		next++
		return all[next]
	})
}

func checkRefused(t *testing.T, d *document) {
	t.Helper()
	for _, twoPasses := range []bool{false, true} {
		o := route{kind: tapeio.Annotated, twoPasses: twoPasses}.run(t, d, settings{})
		if o.status != diag.Failed || o.errors[len(o.errors)-1].Code != "annotation-mismatch" {
			t.Fatalf("status %d and %v, want a refusal of the annotations\n%s", o.status, o.errors, d.xml)
		}
	}
}

// The bits are part of the tape format.
func TestAnnotationsListTheParents(t *testing.T) {
	d := newDocument(`<!DOCTYPE r [<!ELEMENT r (b*)><!ELEMENT a EMPTY><!ELEMENT b (a,a)><!ELEMENT c (a+)>]>`+
		`<r><b><a/><a/></b><b><a/></b><b><r/><a/></b></r>`, 0)
	const r, b, c = 1 << 0, 1 << 2, 1 << 3
	if got, want := annotationsOf(t, d), [][]uint32{{b | c}, {c}, nil, {r}}; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestForgedAnnotationsAreRefused(t *testing.T) {
	for seed := range scaled(40) {
		r := treegen.Seed(uint64(seed))
		d := newDocument(r.Tree(2+r.IntN(30), 0).Document(r.Schema()), 64)
		genuine := annotationsOf(t, d)
		if o := annotatedOnePass.run(t, withAnnotations(t, d, genuine), settings{}); o.status > diag.Invalid {
			t.Fatalf("seed %d: a true copy is refused: %v", seed, o.errors)
		}
		at := r.IntN(len(genuine))
		for _, lie := range [][]uint32{nil, {0xff}, {1 << 31}, slices.Repeat([]uint32{1}, 100), slices.Concat(genuine[at], genuine[at])} {
			if !slices.Equal(lie, genuine[at]) {
				checkRefused(t, withAnnotations(t, d, slices.Concat(genuine[:at], [][]uint32{lie}, genuine[at+1:])))
			}
		}
	}
}

func TestAnnotationsOfALaxerDTDAreRefused(t *testing.T) {
	const strict = "<!DOCTYPE r [<!ELEMENT r (a)><!ELEMENT a EMPTY>]><r><a/><a/></r>"
	lax := newDocument(strings.Replace(strict, "(a)", "(a+)", 1), 0)
	checkRefused(t, withAnnotations(t, newDocument(strict, 0), annotationsOf(t, lax)))
}

// A batch that annotations have made too long is cut, which must not move any position.
func TestAnnotatingKeepsTextAndPositions(t *testing.T) {
	const rows = maxSpliced / 2
	xml := "<!DOCTYPE r [<!ELEMENT r (p*)><!ELEMENT p (q)><!ELEMENT q EMPTY><!ATTLIST q k (v) #IMPLIED>]>\n<r>" +
		strings.Repeat("<p><q/></p>", rows) + "<p><q k='v'/><q k='v'/></p></r>"
	d := newDocument(xml, len(xml))
	again := writeTape(t, tapeio.Annotated, func(j *job.Job, out *tapeio.Writer) error {
		return readTape(j, d.tape(t, tapeio.Annotated)).Run(NewAnnotator(j, prolog.Options{}, out))
	})
	for _, tape := range [][]byte{d.tape(t, tapeio.Annotated), again} {
		d.tapes[tapeio.Annotated] = tape
		if o := annotatedOnePass.run(t, d, settings{}); len(o.errors) != 1 || !pointsAt(o.errors[0], strings.Split(xml, "\n")[1], "p") || o.errors[0].Place.Column != 4+11*rows {
			t.Errorf("got %v, want one error at the last <p>", o.errors)
		}
	}
}
