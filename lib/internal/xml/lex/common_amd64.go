//go:build !purego

//lint:file-ignore U1000 the constants are for the assembly

package lex

import (
	"unsafe"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// The assembly sees only this package's constants. It takes the first four bytes of a token as one
// word (Kind, Flags, Gap and Inner), and an Attr and an Opened to be 16 bytes each.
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

func hop(l *Lexer, c *Chunk, end int) {
	if !scan.HasAVX2 {
		hopPortable(l, c, end)
		return
	}
	l.mark += hopAVX2(&l.table, c, l.index.Marks[l.mark:end])
}

// hopAVX2 returns the number of marks that it took. It reads the mark after the last.
//
//go:noescape
func hopAVX2(table *nameTable, c *Chunk, marks []uint32) int
