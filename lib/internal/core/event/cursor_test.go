package event_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/stackcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// locator notes the positions of a seeded choice of tags, so that the cursor makes strides of all lengths.
type locator struct {
	event.Discard
	doc    *event.Document
	choose *rand.Rand
	stride int
	found  []diag.Position
}

func (l *locator) Begin(doc *event.Document) error { l.doc = doc; return nil }

func (l *locator) Batch(b *event.Batch) error {
	var cursor event.Cursor
	cursor.Reset(l.doc, b)
	for i, t := range b.Tokens {
		if t.Kind >= event.Open && t.Kind <= event.Ref && l.choose.IntN(l.stride) == 0 {
			l.found = append(l.found, cursor.Token(i), cursor.EndTag(i))
		}
	}
	return nil
}

func TestTapeGivesThePositionsOfTheXML(t *testing.T) {
	spaces := []string{"", "", "", "\r", "\n", "\r\n", " ", "\n\r"}
	for seed := range uint64(300) {
		r := treegen.Seed(seed)
		tree := r.Tree(1+r.IntN(100), 0)
		for _, node := range tree.Nodes() {
			node.Padding = spaces[r.IntN(len(spaces))]
			node.Before = append(node.Before, treegen.Piece{XML: spaces[r.IntN(len(spaces))]})
			node.Last = append(node.Last, treegen.Piece{XML: spaces[r.IntN(len(spaces))]})
		}
		xml := tree.Document(nil)
		if seed%5 == 0 {
			xml = strings.NewReplacer("\r", " ", "\n", " ").Replace(xml)
		}
		stride := 1 + r.IntN(20)
		want, got := &locator{choose: treegen.Seed(seed).Rand, stride: stride}, &locator{choose: treegen.Seed(seed).Rand, stride: stride}
		j, tape := job.New(), new(bytes.Buffer)
		out := tapeio.NewWriter(j, tape, tapeio.FCNS)
		for _, err := range []error{
			parse.Run(j, strings.NewReader(xml), parse.Options{}, want),
			parse.Run(j, strings.NewReader(xml), parse.Options{}, stackcode.NewEncoder(j, out)),
			out.Finish(),
			tapeio.NewReader(j, tape, "tape").Run(got),
		} {
			if err != nil {
				t.Fatal(err)
			}
		}
		if j.Report.Status() != diag.OK || !slices.Equal(got.found, want.found) {
			t.Fatalf("seed %d: status %d\ngot  %v\nwant %v", seed, j.Report.Status(), got.found, want.found)
		}
	}
}
