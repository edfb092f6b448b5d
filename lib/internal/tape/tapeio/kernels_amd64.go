//go:build !purego

//lint:file-ignore U1000 the constants are for the assembly

package tapeio

// The two kernels are the fast paths of the writer and the reader. They take whole runs, and those
// tokens inside the root that have a short word. They stop before any other token, and before any that
// might be wrong. Their portable twins, Writer.pack and checker.block, then take that token, and only
// the twins make error messages. A kernel and its twin make the same bytes and tokens, and accept the same tapes.
//
// Both kernels keep a register called due. It holds the Close word of the next element, as far as that
// is known: its side, and what the text since the latest tag holds. If that text has a Ref, a kernel
// only sets the bit dueRefs, and stops at the next tag, where the Ref may need a Mention.

import (
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

var useKernels = cpu.X86.HasAVX2 && cpu.X86.HasBMI1

// These reach the assembly through go_asm.h.
const (
	stride = 64 // bytes of text that are copied at once

	// bothContents, times a Content, gives a Close that content as its lead and as its inner.
	bothContents = 1<<closeLeadShift | 1<<closeInnerShift
	dueRefs      = 1 << valueShift // the text since the latest tag has a Ref
	dueRunDone   = 2 << valueShift // only the parent's End may follow

	// The first four fields of a Token are loaded and stored as one word, its head.
	headFlags = 8 * unsafe.Offsetof(event.Token{}.Flags)
	headGap   = 8 * unsafe.Offsetof(event.Token{}.Gap)
	headInner = 8 * unsafe.Offsetof(event.Token{}.Inner)

	tokenFlags = unsafe.Offsetof(event.Token{}.Flags)
	tokenGap   = unsafe.Offsetof(event.Token{}.Gap)
	tokenLabel = unsafe.Offsetof(event.Token{}.Label)
	tokenStart = unsafe.Offsetof(event.Token{}.Start)
	tokenBody  = unsafe.Offsetof(event.Token{}.Body)
	tokenEnd   = unsafe.Offsetof(event.Token{}.End)
	tokenAttrs = unsafe.Offsetof(event.Token{}.Attrs)
	tokenSize  = unsafe.Sizeof(event.Token{})

	attrLabel     = unsafe.Offsetof(event.Attr{}.Label)
	attrStart     = unsafe.Offsetof(event.Attr{}.Start)
	attrEnd       = unsafe.Offsetof(event.Attr{}.End)
	attrHasEntity = unsafe.Offsetof(event.Attr{}.HasEntity)
	attrSize      = unsafe.Sizeof(event.Attr{})

	kindOpen = event.Open
	kindLeaf = event.Leaf
	kindEnd  = event.End
	kindRef  = event.Ref

	flagSelfClosed = event.SelfClosed
	flagNameless   = event.Nameless
	contentMarkup  = syntax.Markup
)

// resume brings s up to date after a kernel has taken tokens.
func (s *BetweenTags) resume(due ClosingWord, taken []event.Token) {
	s.Content = due.lead()
	if due&dueRefs == 0 {
		return
	}
	first := len(taken)
	for first > 0 && taken[first-1].Kind == event.Ref {
		first--
	}
	for i := first; i < len(taken); i++ {
		s.noteRef(&taken[i])
	}
}

// reversed is the permutation that turns the top eight entries of a stack into the start of a run.
var reversed = [8]uint32{7, 6, 5, 4, 3, 2, 1, 0}
