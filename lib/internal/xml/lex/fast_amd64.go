//go:build !purego

//lint:file-ignore U1000 the constants are for the assembly

package lex

import (
	"unsafe"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// go_asm.h gives the assembly only this package's constants and types, so these pass on the layout of those in
// package event. The assembly also assumes that the first four bytes of a token are Kind, Flags, Gap and Inner,
// which it writes as one word, and that an Attr and an OpenElement take 16 bytes each.
const (
	tokenSize  = unsafe.Sizeof(event.Token{})
	tokenLabel = unsafe.Offsetof(event.Token{}.Label)
	tokenStart = unsafe.Offsetof(event.Token{}.Start)
	tokenBody  = unsafe.Offsetof(event.Token{}.Body)
	tokenEnd   = unsafe.Offsetof(event.Token{}.End)
	tokenAttrs = unsafe.Offsetof(event.Token{}.Attrs)
	gapShift   = 8 * unsafe.Offsetof(event.Token{}.Gap)
	innerShift = 8 * unsafe.Offsetof(event.Token{}.Inner)

	attrLabel = unsafe.Offsetof(event.Attr{}.Label)
	attrStart = unsafe.Offsetof(event.Attr{}.Start)
	attrEnd   = unsafe.Offsetof(event.Attr{}.End)

	openWord       = uintptr(event.Open)
	leafWord       = uintptr(event.Leaf)
	selfClosedWord = leafWord | uintptr(event.SelfClosed)<<8
	endWord        = uintptr(event.End)
	refWord        = uintptr(event.Ref)
	chars          = uintptr(syntax.Chars)
)

func fastLoop(l *Lexer, c *Chunk, end int) {
	if !scan.HasAVX2 {
		fastLoopPortable(l, c, end)
		return
	}
	l.nextMark += fastLoopAVX2(&l.table, c, l.index.Marks[l.nextMark:end])
}

// fastLoopAVX2 returns the number of marks that it took. It also reads the mark just past the end of marks.
//
//go:noescape
func fastLoopAVX2(table *nameTable, c *Chunk, marks []uint32) int
