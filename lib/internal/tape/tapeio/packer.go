package tapeio

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// Packer writes a batch step by step, so that an encoder can put runs of closing tags between its
// tokens without making a token for each. For every batch, call Begin, pack until Rest is empty, and
// then call End or Drop. The tape gets the same bytes as if the Writer had been given the runs as tokens,
// in batches of at most MaxRun of them.
type Packer struct {
	w       *Writer
	closing int // words of runs since Begin, or since the block was last cut for their number
}

// NewPacker returns a Packer that writes into w.
func NewPacker(w *Writer) *Packer { return &Packer{w: w} }

// Begin starts on b, which must have a token.
func (p *Packer) Begin(b *event.Batch) {
	p.w.openBatch(b)
	p.closing = 0
}

// Rest returns the tokens that are still to be packed.
func (p *Packer) Rest() []event.Token { return p.w.batch.Tokens[p.w.next:] }

// Progress returns how many elements are open, and the flag Right if the innermost has had a child.
func (p *Packer) Progress() (depth int64, right event.Flags) { return p.w.now.depth, p.w.now.right() }

// PackToken packs the first token of Rest.
func (p *Packer) PackToken() error { return p.w.pack() }

// PackRun packs a run, or a part of one, as it pops off a stack: the last of words comes first.
func (p *Packer) PackRun(words []ClosingWord) error {
	w := p.w
	for len(words) > 0 {
		if p.closing == MaxRun {
			p.closing = 0
			if err := w.cut(); err != nil {
				return err
			}
		}
		if err := w.makeRoom(); err != nil {
			return err
		}
		n := min(len(words), MaxRun-p.closing, MaxBlock-w.records)
		out := w.words
		for _, word := range slices.Backward(words[len(words)-n:]) {
			out = le.AppendUint32(out, uint32(word))
		}
		words, w.words, w.records, p.closing = words[:len(words)-n], out, w.records+n, p.closing+n
	}
	return nil
}

// PackFast lets the vector kernel, if there is one, pack tokens for as long as they are common ones.
// That may be none. For those it also does the encoder's work: it notes their text in between, pushes
// onto the stack as between.PushElement does, and pops and packs the run before each End.
// It returns the stack, which it grows only within its capacity.
func (p *Packer) PackFast(stack []ClosingWord, between *BetweenTags) []ClosingWord {
	return p.packFastWithRuns(stack, between)
}

// End writes the batch's last block.
func (p *Packer) End() error { return p.w.closeBlock() }

// Drop forgets the block being made, so that the tape can still be ended with a failure.
func (p *Packer) Drop() { p.w.out = p.w.out[:p.w.start] }
