package tapeio_test

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/guardpage"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/stackcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/tapetest"
)

// eachGuardedDocument cuts documents into batches of many sizes, so that these end in every kind of token.
// It gives check the guards for both sides.
func eachGuardedDocument(t *testing.T, check func(guards []*tapeio.Guards, xml string, chunk int)) {
	var guards []*tapeio.Guards
	for _, side := range guardpage.Sides {
		guards = append(guards, tapeio.NewGuards(t, side))
	}
	for _, xml := range tapetest.KernelDocuments(rounds(16)) {
		for _, chunk := range []int{0, 301, 1000} {
			check(guards, xml, chunk)
		}
	}
}

func TestWritingBesideGuardPages(t *testing.T) {
	eachGuardedDocument(t, func(guards []*tapeio.Guards, xml string, chunk int) {
		for _, kind := range []tapeio.Kind{tapeio.Tokens, tapeio.FCNS} {
			write := func(g *tapeio.Guards) []byte {
				j := job.New()
				return tapetest.Write(t, j, kind, func(w *tapeio.Writer) {
					var sink event.Sink = w
					if kind == tapeio.FCNS {
						sink = stackcode.NewEncoder(j, w)
					}
					tapetest.Parse(t, j, xml, chunk, g.Writing(sink, w))
				})
			}
			var want []byte
			tapeio.WithoutKernels(func() { want = write(guards[0]) })
			for _, g := range guards {
				if !bytes.Equal(write(g), want) {
					t.Fatalf("the kernel and its twin write different %v tapes for %.80q", kind, xml)
				}
			}
		}
	})
}

func TestReadingBesideGuardPages(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	eachGuardedDocument(t, func(guards []*tapeio.Guards, xml string, chunk int) {
		for _, kind := range []tapeio.Kind{tapeio.Tokens, tapeio.Opening, tapeio.FCNS} {
			tape := tapetest.Make(t, kind, xml, chunk)
			readGuarded(t, guards, tape, false)
			readGuarded(t, guards, tape, true)
			for _, g := range guards {
				readGuardedBackward(t, g, tape)

				// The last word of a block may claim that more follow.
				forged, frames := bytes.Clone(tape), tapetest.Frames(tape)
				block := frames[1+r.IntN(len(frames)-3)]
				forged[block.Tail-1-r.IntN(8)] ^= 1 << r.IntN(8)
				readGuarded(t, []*tapeio.Guards{g}, tapetest.Reseal(forged), false)
			}
		}
	})
}

func readGuarded(t *testing.T, guards []*tapeio.Guards, tape []byte, documentOnly bool) {
	t.Helper()
	want, wantFailure := read(t, tape, documentOnly)
	for _, g := range guards {
		reader := open(tape)
		reader.DocumentOnly = documentOnly
		got, failure := drain(func() (*tapeio.Part, error) { return g.Next(reader) })
		if !sameParts(got, want) || !reflect.DeepEqual(failure, wantFailure) {
			t.Fatalf("beside guard pages, reading gives other tokens, or %v in place of %v", failure, wantFailure)
		}
	}
}

func readGuardedBackward(t *testing.T, g *tapeio.Guards, tape []byte) {
	t.Helper()
	_, place := stored(tape)
	plain := tapeio.NewBackward(job.New(), bytes.NewReader(tape), place)
	guarded := tapeio.NewBackward(job.New(), bytes.NewReader(tape), place)
	want, _ := drain(plain.Previous)
	if got, failure := drain(func() (*tapeio.Part, error) { return g.Previous(guarded) }); failure != nil || !sameParts(got, want) {
		t.Fatalf("beside guard pages, reading backwards gives other tokens, or fails: %v", failure)
	}
}
