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

	sizes      *[shortLabels]uint32 // by label: how many bytes of "<name>" are in data, which is none on a tape
	slash      uint32               // the same for a "/"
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

// kernelTokens returns how many tokens of b the kernel may look at. It copies text in whole strides,
// trusts each gap to fit a wide word, and never cuts a block.
func kernelTokens(b *event.Batch) int {
	n := len(b.Tokens)
	if !useKernels || n > MaxBlock-MaxRun || len(b.Data) > 1<<(gapBits+wideLengthBits) {
		return 0
	}
	for n > 0 && int(b.Tokens[n-1].End)+stride > len(b.Data) {
		n--
	}
	return n
}

// packFast packs tokens for as long as they are common ones.
func (w *Writer) packFast() {
	if w.kernelMayStart() {
		var scratch [1]ClosingWord
		w.runKernel(&packing{stack: scratch[:0]}, w.kernelTokens)
	}
}

// packFastWithRuns is Packer.PackFast.
func (p *Packer) packFastWithRuns(stack []ClosingWord, between *BetweenTags) []ClosingWord {
	w, first := p.w, p.w.next
	if !w.kernelMayStart() || between.Count() > 0 {
		return stack
	}
	k := packing{stack: stack, push: wordSize, room: MaxRun - p.closing, due: ClosingWord(between.Content) * bothContents}
	w.runKernel(&k, min(w.kernelTokens, first+cap(stack)-len(stack))) // a token pushes one word at most
	p.closing = MaxRun - k.room
	between.resume(k.due, w.batch.Tokens[first:w.next])
	w.job.Stats.Hold(k.peak)
	return stack[:len(k.stack)]
}

func (w *Writer) kernelMayStart() bool {
	return w.next > 0 && w.next < w.kernelTokens && w.now.depth > 0
}

// runKernel completes k and runs it on the tokens before number end.
func (w *Writer) runKernel(k *packing, end int) {
	b := w.batch
	w.out = spill.Reserve(w.out, len(b.Data)-int(b.GapStart(w.next)))
	w.words = spill.Reserve(w.words, (2*(end-w.next)+len(b.Attrs)-w.attr+MaxRun)*wordSize)
	k.tokens, k.attrs, k.data, k.next, k.attr = b.Tokens[:end], b.Attrs, b.Data, w.next, w.attr
	k.sizes, k.endLabels = &unspelled, &w.short.endLabels
	if b.Spelled {
		k.sizes, k.slash = &w.short.sizes, 1
	}
	k.tagLabels, k.labels, k.attrLabels = w.short.labels, w.defined, min(w.defined, 1<<attrLabelBits)
	k.text, k.words = w.out, w.words
	k.depth, k.elements, k.due = w.now.depth, w.now.elements, k.due|closeWord(0, w.now.right(), 0, 0)
	packAVX2(k)
	w.records += k.next - w.next
	w.next, w.attr, w.out, w.words = k.next, k.attr, w.out[:len(k.text)], w.words[:len(k.words)]
	w.now = progress{k.depth, k.elements, k.due.right() != 0}
}
