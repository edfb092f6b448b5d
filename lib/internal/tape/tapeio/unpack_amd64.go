//go:build !purego

package tapeio

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// unpacking is what unpackAVX2 works on. It lengthens tokens, attrs and stack without bounds checks:
// each has room for as many entries as there are words, and a word adds at most one.
type unpacking struct {
	words  []byte
	used   int // bytes of words
	offset uint64
	names  []bool
	forms  *[256]form
	tokens []event.Token
	attrs  []event.Attr
	stack  []ClosingWord

	depth, elements int64
	floor           int64       // the End of an element at this depth is not for the kernel
	due             ClosingWord // the Close of the next element, but for its label and the gap before it
	lastChild       ClosingWord
	rightMask       ClosingWord // what the head of an opening tag takes from due
	entryMask       ClosingWord // what an entry of the stack takes from due
	pushMask        uint32      // 0 if no stack is kept
	kind            Kind
	checked         bool // the structure is to be checked
	runs            bool // there are runs to check
	documentOnly    bool
}

// unpackAVX2 decodes and checks tokens until it meets one that it does not take, which it leaves
// untouched.
//
//go:noescape
func unpackAVX2(k *unpacking)

// form says what the low byte of a word means on one kind of tape.
type form struct {
	head      uint32
	forbidden uint32 // a word with any of these bits is no plain short word
	push      uint32 // the size of the entry that it puts on the stack
	opens     uint32
}

// These are indexed by the low byte.
var tokenForms, openingForms, runForms = makeForms(Tokens), makeForms(Opening), makeForms(FCNS)

func makeForms(kind Kind) (table [256]form) {
	const innerFields = uint32(plainContent)<<innerContentShift | (1<<innerBits-1)<<innerShift
	for low := range uint32(len(table)) {
		f, s := &table[low], shape(low&formMask>>shapeShift)
		if low&closeBit != 0 || s > shapeSelfClosed {
			t := ClosingWord(low).Token(0)
			f.head, f.forbidden = headOf(t.Kind, t.Flags, 0, t.Inner), formMask
			continue
		}
		token, flags := shapes[s].kind, shapes[s].flags
		if s == shapeEnd && kind != Tokens {
			flags = event.Nameless
		}
		f.head = headOf(token, flags, syntax.Content(low>>gapContentShift)&plainContent, syntax.Content(low>>innerContentShift))
		f.forbidden = hasWide | bit(s != shapeLeaf)*innerFields | bit(!s.takesAttrs())*hasAttrs
		f.push = bit(kind.HasRuns() || kind == Tokens && s == shapeOpen) * wordSize
		f.opens = bit(s == shapeOpen)
	}
	return table
}

func headOf(kind event.Kind, flags event.Flags, gap, inner syntax.Content) uint32 {
	return uint32(kind) | uint32(flags)<<headFlags | uint32(gap)<<headGap | uint32(inner)<<headInner
}

// unpackFast takes tokens for as long as they are common ones.
func (c *checker) unpackFast(documentOnly bool) {
	if !c.kernelMayStart() || c.now.depth == 0 || c.expanding || c.run != runNone || c.between.Count() > 0 {
		return
	}
	k := unpacking{
		kind: c.kind, checked: true, runs: c.kind.HasRuns(), documentOnly: documentOnly,
		floor: max(c.floor, 1), due: ClosingWord(c.between.Content) * bothContents,
		stack: spill.Grow(c.stack.top, len(c.words)/wordSize, 2*c.stack.keep+MaxBlock), pushMask: wordSize,
	}
	taken := c.runKernel(&k, &c.now)
	c.between.resume(k.due, taken)
	c.stack.top = k.stack
	if k.due&dueRunDone != 0 {
		c.run, c.lastChild = runDone, k.lastChild
	}
}

// unpackFast is the same, but does not check the structure.
func (b *Backward) unpackFast(now *progress) {
	if b.unpacker.kernelMayStart() {
		var none [1]ClosingWord
		b.unpacker.runKernel(&unpacking{kind: b.left.kind, stack: none[:0]}, now)
	}
}

func (u *unpacker) kernelMayStart() bool {
	return useKernels && len(u.words) > 0 && len(u.batch.Tokens)+len(u.words)/wordSize <= MaxBlock
}

// runKernel completes k and runs it. It returns the tokens that it has added.
func (u *unpacker) runKernel(k *unpacking, now *progress) []event.Token {
	b, left, before := &u.batch, len(u.words)/wordSize, len(u.batch.Tokens)
	k.words, k.offset, k.names = u.words, u.offset, u.names
	k.tokens, k.attrs = spill.Reserve(b.Tokens, left), spill.Reserve(b.Attrs, left)
	k.depth, k.elements, k.due = now.depth, now.elements, k.due|closeWord(0, now.right(), 0, 0)
	k.forms, k.rightMask, k.entryMask = &runForms, closeRight, 1<<valueShift-1
	switch k.kind {
	case Tokens:
		k.forms, k.rightMask, k.entryMask = &tokenForms, 0, 0
	case Opening:
		k.forms = &openingForms
	}
	unpackAVX2(k)
	u.words, u.offset, b.Tokens, b.Attrs = u.words[k.used:], k.offset, k.tokens, k.attrs
	*now = progress{k.depth, k.elements, k.due.right() != 0}
	return b.Tokens[before:]
}
