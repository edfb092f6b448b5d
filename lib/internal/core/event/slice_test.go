package event_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/tapetest"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

func TestATokenTakes24Bytes(t *testing.T) {
	if size := unsafe.Sizeof(event.Token{}); size != 24 {
		t.Errorf("it takes %d", size)
	}
}

// eachBatch is a Sink that calls a function.
type eachBatch struct {
	event.Discard
	doc   *event.Document
	visit func(*event.Document, *event.Batch)
}

func (e *eachBatch) Begin(doc *event.Document) error { e.doc = doc; return nil }
func (e *eachBatch) Batch(b *event.Batch) error      { e.visit(e.doc, b); return nil }

// describe lists all that b says of each token, in a form that holds no offset into b.Data.
// It takes a new cursor for each position.
func describe(doc *event.Document, b *event.Batch) []string {
	var lines []string
	attrs := b.Attrs
	for i, t := range b.Tokens {
		var cursor event.Cursor
		cursor.Reset(doc, b)
		line := fmt.Sprintf("%d %d %d %d %d %q %q %q at %v in %p", t.Kind, t.Flags, t.Gap, t.Inner, t.Label,
			b.Data[b.GapStart(i):t.Start], b.Data[t.Start:t.Body], b.Data[t.Body:t.End], cursor.Token(i), b.Source)
		for _, a := range attrs[:t.Attrs] {
			line += fmt.Sprintf(" %d=%q %v", a.Label, b.Data[a.Start:a.End], a.HasEntity)
		}
		if b.Spelled {
			line += fmt.Sprint(" offset ", b.Offset+int64(t.Start))
		}
		lines, attrs = append(lines, line), attrs[t.Attrs:]
	}
	if len(attrs) > 0 || int(b.GapStart(len(b.Tokens))) != len(b.Data) || !b.Spelled && b.Offset != 0 {
		lines = append(lines, "attributes, text or an offset that belong to no token")
	}
	return lines
}

func TestASliceSaysWhatTheBatchSays(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var slicer event.Slicer
	sink := &eachBatch{visit: func(doc *event.Document, b *event.Batch) {
		want := describe(doc, b)
		slicer.Reset(doc, b)
		check := func(i, j int) {
			if got := describe(doc, slicer.Slice(i, j)); !slices.Equal(got, want[i:j]) {
				t.Fatalf("tokens %d to %d:\ngot  %q\nwant %q", i, j, got, want[i:j])
			}
			ofTapes := func(t event.Token) bool { return t.Kind >= event.FirstTapeKind }
			var kept []string
			for k := i; k < j; k++ {
				if !ofTapes(b.Tokens[k]) {
					kept = append(kept, want[k])
				}
			}
			edited := slices.DeleteFunc(slices.Clone(b.Tokens[i:j]), ofTapes)
			if got := describe(doc, slicer.Splice(i, j, edited)); !slices.Equal(got, kept) {
				t.Fatalf("tokens %d to %d, without those of tapes:\ngot  %q\nwant %q", i, j, got, kept)
			}
		}
		for i := 0; i < len(b.Tokens); i += random.IntN(9) { // so slices overlap, touch, leave gaps and are empty
			check(i, min(i+random.IntN(9), len(b.Tokens)))
		}
		check(0, len(b.Tokens))
		if !slices.Equal(describe(doc, b), want) {
			t.Fatal("slicing changes the batch")
		}
	}}
	for seed := range uint64(10) {
		xml := tapetest.Sample
		if seed > 0 {
			xml = tapetest.Random(seed, 100)
		}
		j := job.New()
		tapetest.Parse(t, j, xml, 2000, sink)
		stream := bytes.NewReader(tapetest.Make(t, tapeio.FCNS, xml, 2000))
		if err := tapeio.NewReader(j, stream, "tape").Run(sink); err != nil {
			t.Fatal(err)
		}
	}
}

func TestOffsetsPointIntoTheInput(t *testing.T) {
	const (
		bom      = "\uFEFF"
		internal = "<b/>x<b>&file;</b>"
		external = bom + "<?xml encoding='UTF-8'?><c>é</c> <c/>"
		latin    = "<?xml version='1.0' encoding='ISO-8859-1'?><é>éé<b/>ééé<b/></é>"
	)
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "file.ent"), []byte(external), 0o600); err != nil {
		t.Fatal(err)
	}
	resolver, err := resolve.New(resolve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	entities := "<!DOCTYPE r [<!ENTITY text '" + internal + "'><!ENTITY file SYSTEM 'file.ent'>]><r>é&text;\r\n&file;<z/></r>"
	for name, c := range map[string]struct {
		input, asUTF8 string
		multi         bool
	}{
		"random":   {input: tapetest.Random(1, 200)},
		"BOM":      {input: bom + "<r>é<a x='1'/><!-- a comment --></r> "},
		"entities": {input: entities},
		"Latin-1":  {input: strings.ReplaceAll(latin, "é", "\xe9"), asUTF8: latin},
		"UTF-16":   {input: "\xff\xfe<\x00a\x00>\x00\xe9\x00<\x00/\x00a\x00>\x00", asUTF8: bom + "<a>é</a>"},
		"several": {multi: true, input: bom + "<r/>\n" + bom + "<r>one</r>\n<?xml version='1.0'?><r><broken></r>\n" +
			bom + "<?xml version='1.0' nonsense?><r/>\n<?xml version='1.0'?>" + entities},
	} {
		for _, chunk := range []int{0, 8, 21} {
			texts := map[string]string{"": cmp.Or(c.asUTF8, c.input), "text": internal, "file": external}
			seen, end := map[string]bool{}, 0
			sink := &eachBatch{visit: func(doc *event.Document, b *event.Batch) {
				entity := ""
				if b.Source != nil {
					entity = doc.Names.Text(b.Source.Entity)
				} else {
					end = int(b.Offset) + len(b.Data)
				}
				text, known := texts[entity]
				if seen[entity] = true; known && !strings.HasPrefix(text[b.Offset:], string(b.Data)) {
					t.Errorf("%s, chunk %d: %q does not stand at offset %d", name, chunk, b.Data, b.Offset)
				}
			}}
			j := job.New()
			options := parse.Options{Base: folder, Loader: dtd.NewLoader(resolver, j.Limits), ChunkSize: chunk, Multi: c.multi}
			if err := parse.Run(j, strings.NewReader(c.input), options, sink); err != nil {
				t.Fatal(err)
			}
			if end != len(texts[""]) || strings.Contains(c.input, entities) && len(seen) != len(texts) {
				t.Errorf("%s, chunk %d: the batches end at %d of %d, and are in %v", name, chunk, end, len(texts[""]), seen)
			}
		}
	}
}

func TestOffsetsAroundAShortenedEndTag(t *testing.T) {
	xml := "\uFEFF<r><a><b/></a" + strings.Repeat(" ", 300_000) + "><z/></r>"
	var got []int64
	tapetest.Parse(t, job.New(), xml, 0, &eachBatch{visit: func(_ *event.Document, b *event.Batch) {
		for _, token := range b.Tokens {
			got = append(got, b.Offset+int64(token.Start))
		}
	}})
	var want []int64
	for i := range len(xml) {
		if xml[i] == '<' {
			want = append(want, int64(i))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the tags stand at %v, and not at %v", want, got)
	}
}
