//go:build !purego

package tapeio

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// packing is what packAVX2 works on. It lengthens text, words and stack within their capacity, and
// may write up to a stride past their new ends.
type packing struct {
	tokens     []event.Token // none ends within a stride of the end of data
	attrs      []event.Attr
	data       []byte
	next, attr int // next is not 0, so that each gap starts at the End of a token

	sizes      *[shortLabels]uint32 // what data spells of "<name>"
	slash      uint32               // and of a "/"
	endLabels  *[shortLabels]uint32
	tagLabels  uint32 // the labels that the kernel may use, for a tag or a reference
	labels     uint32 // and for a Close
	attrLabels uint32 // and for an attribute

	text, words     []byte
	depth, elements int64
	due             ClosingWord // the Close of the next element, but for its label and the gap before it

	stack []ClosingWord
	push  int // the size of an entry, or 0 if no stack is kept and no run put in
	room  int // for the entries of runs
	peak  int // of the stack
}

// packAVX2 packs tokens until it meets one that it does not take, which it leaves untouched.
//
//go:noescape
func packAVX2(k *packing)

var unspelled [shortLabels]uint32

// skimmable returns how many tokens of b the kernel may look at. It copies text in whole strides,
// trusts each gap to fit a wide word, and never cuts a block.
func skimmable(b *event.Batch) int {
	n := len(b.Tokens)
	if !useKernels || n > MaxBlock-MaxRun || len(b.Data) > 1<<(gapBits+wideLengthBits) {
		return 0
	}
	for n > 0 && int(b.Tokens[n-1].End)+stride > len(b.Data) {
		n--
	}
	return n
}

// skim packs tokens for as long as they are common ones. With an Encoder it also keeps that one's
// stack and puts in the runs.
func (w *Writer) skim(e *Encoder) {
	b := w.batch
	left := w.skimmable - w.next
	if w.next == 0 || left <= 0 || w.now.depth == 0 || e != nil && e.pending.stretch.Count() > 0 {
		return
	}
	w.out = spill.Extend(w.out, len(b.Data)-int(b.GapStart(w.next)))
	w.words = spill.Extend(w.words, (2*left+len(b.Attrs)-w.attr+MaxRun)*wordSize)
	var scratch [1]ClosingWord
	k := packing{
		tokens: b.Tokens[:w.skimmable], attrs: b.Attrs, data: b.Data, next: w.next, attr: w.attr,
		sizes: &unspelled, endLabels: &w.short.endLabels,
		tagLabels: w.short.labels, labels: w.defined, attrLabels: min(w.defined, 1<<attrLabelBits),
		text: w.out, words: w.words,
		depth: w.now.depth, elements: w.now.elements, due: closeWord(0, w.now.right(), 0, 0),
		stack: scratch[:0],
	}
	if b.Spelled {
		k.sizes, k.slash = &w.short.sizes, 1
	}
	if e != nil {
		e.pending.top = e.pending.cold.Grow(e.pending.top, left, MaxBlock)
		k.stack, k.push, k.room = e.pending.top, wordSize, MaxRun-e.closers
		k.due |= ClosingWord(e.pending.stretch.Content) * bothContents
	}
	packAVX2(&k)
	if e != nil {
		e.pending.top, e.closers = e.pending.top[:len(k.stack)], MaxRun-k.room
		e.pending.stretch.resume(k.due, b.Tokens[w.next:k.next])
		w.job.Stats.Hold(k.peak)
	}
	w.records += k.next - w.next
	w.next, w.attr, w.out, w.words = k.next, k.attr, w.out[:len(k.text)], w.words[:len(k.words)]
	w.now = standing{k.depth, k.elements, k.due.right() != 0}
}
