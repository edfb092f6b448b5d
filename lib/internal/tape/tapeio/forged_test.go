package tapeio_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/fcns"
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/tapetest"
)

// The tapes in this file have the right checksums and the wrong content.

// model follows a document with the plainest stack: the labels of the children of each open element.
type model struct {
	children [][]uint32
	open     []uint32
	run      []uint32
}

// take reports whether a token may come next on a tape of the given kind.
func (m *model) take(t event.Token, kind tapeio.Kind) bool {
	top := len(m.children) - 1
	switch t.Kind {
	case event.Open, event.Leaf:
		m.children[top] = append(m.children[top], t.Label)
		if t.Kind == event.Open {
			m.children, m.open = append(m.children, nil), append(m.open, t.Label)
		}
		return len(m.run) == 0 && len(m.children[0]) == 1
	case tapeio.Close:
		m.run = append(m.run, t.Label)
		return (t.Flags&event.Right == 0) == (len(m.run) == len(m.children[top]))
	case event.End:
		if top == 0 || !m.runIsRight(kind) || kind == tapeio.Tokens && t.Label != m.open[top-1] {
			return false
		}
		m.children, m.open, m.run = m.children[:top], m.open[:top-1], nil
	}
	return true
}

func (m *model) runIsRight(kind tapeio.Kind) bool {
	slices.Reverse(m.run)
	return !kind.HasRuns() && m.run == nil || slices.Equal(m.run, m.children[len(m.children)-1])
}

// checkForged requires that a tape is refused, or else that each whole document on it is a tree.
func checkForged(t *testing.T, tape []byte, documentOnly bool) (accepted bool) {
	t.Helper()
	parts, failure := read(t, tape, documentOnly)
	if failure != nil || documentOnly {
		return failure == nil
	}
	var m model
	valid := true
	for _, p := range parts {
		switch {
		case p.Step == tapeio.BeginDocument:
			m, valid = model{children: make([][]uint32, 1)}, true
		case p.Step == tapeio.Block:
			checkOffsets(t, p.Batch)
			for _, token := range p.Batch.Tokens {
				valid = valid && m.take(token, p.Kind)
			}
		case p.Step == tapeio.EndDocument && p.Failure == nil && !p.Kind.HasRecords():
			if !valid || len(m.children) != 1 || len(m.children[0]) != 1 || !m.runIsRight(p.Kind) {
				t.Fatalf("this is no tree, and was accepted: %q", tape)
			}
		}
	}
	return true
}

func checkOffsets(t *testing.T, b *event.Batch) {
	offsets, attrs := []uint32{0}, b.Attrs
	for _, token := range b.Tokens {
		offsets = append(offsets, token.Start)
		for _, a := range attrs[:token.Attrs] {
			offsets = append(offsets, a.Start, a.End)
		}
		offsets, attrs = append(offsets, token.Body, token.End), attrs[token.Attrs:]
	}
	if !slices.IsSorted(offsets) || int(offsets[len(offsets)-1]) != len(b.Data) || len(attrs) > 0 {
		t.Fatalf("the offsets %v do not share out %d bytes", offsets, len(b.Data))
	}
}

// useEverywhere gives a tape to every stage. None may panic, and none may pass a tape that the
// reader refuses.
func useEverywhere(t *testing.T, tape []byte, accepted bool) {
	t.Helper()
	ctx := t.Context()
	p, err := fcns.New(ctx, fcns.Options{NoExternal: true, Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	in := func() fcns.Input { return fcns.Input{Reader: bytes.NewReader(tape)} }
	check := func(result fcns.Result, _ error) {
		t.Helper()
		if result.Status == fcns.OK && !accepted {
			t.Fatalf("a stage passes %q", tape)
		}
	}
	for _, a := range []fcns.Algorithm{fcns.Stack, fcns.OnePass, fcns.TwoPass} {
		check(p.ValidateStream(ctx, in(), a))
	}
	for _, a := range []fcns.Algorithm{fcns.Stack, fcns.TwoWrite, fcns.Sort} {
		check(p.Decode(ctx, io.Discard, in(), a))
	}
	for _, form := range []fcns.Form{fcns.Text, fcns.Tape, fcns.PaperDummies, fcns.Dot} {
		check(p.Convert(ctx, io.Discard, in(), form))
	}
	if tapeio.Sniff(tape) {
		check(p.ValidateBinary(ctx, in(), fcns.TwoPass))
	}
	check(p.Annotate(ctx, io.Discard, in()))
	check(p.OpeningTape(ctx, io.Discard, in()))
	check(p.SortTape(ctx, io.Discard, in(), fcns.SortOptions{}))
}

func TestEveryResealedFlip(t *testing.T) {
	for _, kind := range tapetest.Kinds {
		tape := tapetest.Make(t, kind, tapetest.Sample, 0)
		frames := tapetest.Frames(tape)
		for bit := 0; bit < 8*len(tape); bit += 16/rounds(16) | 1 {
			at, everywhere := bit/8, bit%61 == 0
			// The reader only checksums the text of a frame, so one flip in each byte is enough there.
			inText := slices.ContainsFunc(frames, func(f tapetest.Frame) bool { return f.Text <= at && at < f.Body })
			if inText && bit%8 != at%8 && !everywhere {
				continue
			}
			tape[at] ^= 1 << (bit % 8)
			forged := tapetest.Reseal(tape)
			tape[at] ^= 1 << (bit % 8)
			if bytes.Equal(forged, tape) && !everywhere { // Reseal has undone the flip
				continue
			}
			if accepted := checkForged(t, forged, false); everywhere {
				useEverywhere(t, forged, accepted)
			}
		}
	}
}

// Moving whole words keeps most lengths right, so these tapes reach the check of their structure.
func TestShuffledWords(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for seed := range rounds(40) {
		kind := []tapeio.Kind{tapeio.FCNS, tapeio.Tokens, tapeio.Annotated, tapeio.Opening}[seed%4]
		tape := tapetest.Make(t, kind, tapetest.Random(uint64(seed), 80), 0)
		block := slices.MaxFunc(tapetest.Frames(tape), func(a, b tapetest.Frame) int { return a.End - a.Start - (b.End - b.Start) })
		for try := range 150 {
			forged := bytes.Clone(tape)
			a := forged[block.Tail-8-4*random.IntN((block.Tail-block.Body)/4-4):]
			word := binary.LittleEndian.Uint32(a)
			switch try % 3 {
			case 0:
				copy(a, a[4:8])
				binary.LittleEndian.PutUint32(a[4:], word)
			case 1:
				copy(a, a[4:8])
			default:
				a[0] ^= 1 << random.IntN(8)
			}
			checkForged(t, tapetest.Reseal(forged), try%4 == 0)
		}
	}
}

func TestHugeNumbersCostNoMemory(t *testing.T) {
	tape := tapetest.Make(t, tapeio.FCNS, `<r a="1"><b/>text</r>`, 0)
	for at := range len(tape) - 3 {
		for _, number := range []uint32{200 << 20, 1<<32 - 1} {
			forged := bytes.Clone(tape)
			binary.LittleEndian.PutUint32(forged[at:], number)
			forged = tapetest.Reseal(forged)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			drain(open(forged).Next)
			if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 2<<20 {
				t.Fatalf("%d at byte %d costs %d bytes", number, at, after.TotalAlloc-before.TotalAlloc)
			}
		}
	}
}

// With little memory, the closing tags that are pending are kept only as fingerprints.
func TestAWrongTagFarDownTheStack(t *testing.T) {
	var xml strings.Builder
	for i := range 600 {
		fmt.Fprintf(&xml, "<%c/>", 'a'+i%3)
	}
	tape := tapetest.Make(t, tapeio.FCNS, "<r>"+xml.String()+"</r>", 256)
	small := func(tape []byte) *tapeio.Reader {
		j := job.New()
		j.Memory = budget.New(1 << 10)
		return tapeio.NewReader(j, bytes.NewReader(tape), "t")
	}
	if _, failure := drain(small(tape).Next); failure != nil {
		t.Fatal(failure)
	}
	frames := tapetest.Frames(tape)
	const afterRun = 8 // the root's End and Close
	runEnd := frames[len(frames)-3].Tail - afterRun
	for i := 1; i <= 600; i++ {
		forged := bytes.Clone(tape)
		label := &forged[runEnd-4*i+1]
		*label = *label%3 + 1
		if _, failure := drain(small(tapetest.Reseal(forged)).Next); failure == nil || !strings.Contains(failure.Message, "do not match") {
			t.Fatalf("with the closing tag of child %d changed: %v", i, failure)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, kind := range tapetest.Kinds {
		for _, xml := range []string{tapetest.Sample, "<r><a></r>", tapetest.Random(3, 30)} {
			f.Add(tapetest.Make(f, kind, xml, 0))
		}
	}
	f.Fuzz(func(t *testing.T, tape []byte) {
		tape = tapetest.Reseal(tape)
		accepted := checkForged(t, tape, false)
		if checkForged(t, tape, true) != accepted {
			t.Fatal("skipping the closing tags changes the verdict")
		}
		useEverywhere(t, tape, accepted)
	})
}
