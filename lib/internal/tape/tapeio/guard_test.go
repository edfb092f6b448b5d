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
func eachGuardedDocument(t *testing.T, check func(g *tapeio.Guards, xml string, chunk int)) {
	documents := tapetest.KernelDocuments(rounds(16))
	for _, side := range guardpage.Sides {
		g := tapeio.NewGuards(t, side)
		for _, xml := range documents {
			for _, chunk := range []int{0, 301, 1000} {
				check(g, xml, chunk)
			}
		}
	}
}

func TestWritingBesideGuardPages(t *testing.T) {
	eachGuardedDocument(t, func(g *tapeio.Guards, xml string, chunk int) {
		for _, kind := range []tapeio.Kind{tapeio.Tokens, tapeio.FCNS} {
			write := func() []byte {
				j := job.New()
				return tapetest.Write(t, j, kind, func(w *tapeio.Writer) {
					var sink event.Sink = w
					if kind == tapeio.FCNS {
						sink = stackcode.NewEncoder(j, w)
					}
					tapetest.Parse(t, j, xml, chunk, g.Writing(sink, w))
				})
			}
			got := write()
			tapeio.WithoutKernels(func() {
				if !bytes.Equal(got, write()) {
					t.Fatalf("the kernel and its twin write different %v tapes for %.80q", kind, xml)
				}
			})
		}
	})
}

func TestReadingBesideGuardPages(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	eachGuardedDocument(t, func(g *tapeio.Guards, xml string, chunk int) {
		for _, kind := range []tapeio.Kind{tapeio.Tokens, tapeio.Opening, tapeio.FCNS} {
			tape := tapetest.Make(t, kind, xml, chunk)
			readGuarded(t, g, tape, false)
			readGuarded(t, g, tape, true)
			readGuardedBackward(t, g, tape)

			// The last word of a block may claim that more follow.
			frames := tapetest.Frames(tape)
			block := frames[1+r.IntN(len(frames)-3)]
			tape[block.Tail-1-r.IntN(8)] ^= 1 << r.IntN(8)
			readGuarded(t, g, tapetest.Reseal(tape), false)
		}
	})
}

func readGuarded(t *testing.T, g *tapeio.Guards, tape []byte, documentOnly bool) {
	t.Helper()
	reader := open(tape)
	reader.DocumentOnly = documentOnly
	got, failure := drain(func() (*tapeio.Part, error) { return g.Next(reader) })
	if want, wantFailure := read(t, tape, documentOnly); !sameParts(got, want) || !reflect.DeepEqual(failure, wantFailure) {
		t.Fatalf("beside guard pages, reading gives other tokens, or %v in place of %v", failure, wantFailure)
	}
}

func readGuardedBackward(t *testing.T, g *tapeio.Guards, tape []byte) {
	t.Helper()
	_, place := stored(tape)
	plain, guarded := tapeio.NewBackward(job.New(), bytes.NewReader(tape), place), tapeio.NewBackward(job.New(), bytes.NewReader(tape), place)
	want, _ := drain(plain.Previous)
	if got, failure := drain(func() (*tapeio.Part, error) { return g.Previous(guarded) }); failure != nil || !sameParts(got, want) {
		t.Fatalf("beside guard pages, reading backwards gives other tokens, or fails: %v", failure)
	}
}
