//go:build !purego

package scan

import (
	"unicode/utf8"

	"golang.org/x/sys/cpu"
)

var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasPOPCNT
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI && cpu.X86.HasAVX512VBMI2
)

// Clean returns the length of the longest prefix of text that is UTF-8 and holds only XML characters.
func Clean(text []byte) int {
	const lookBack = utf8.UTFMax - 1
	if !hasAVX2 || len(text) < 128 {
		return cleanPortable(text)
	}
	start := cleanPortable(text[:2*utf8.UTFMax])
	if start < lookBack {
		return start
	}
	// The kernel passes a character that is cut by the end of its last good vector.
	end := start + cleanAVX2(text[start:]) - 1
	for !utf8.RuneStart(text[end]) {
		end--
	}
	return end + cleanPortable(text[end:])
}

// ASCII returns the length of the longest prefix of text that is ASCII.
func ASCII(text []byte) int {
	if !hasAVX2 {
		return asciiPortable(text)
	}
	n := asciiAVX2(text)
	return n + asciiPortable(text[n:])
}

func classify(x *Index, text []byte) (count int, plain bool) {
	switch {
	case hasAVX512:
		return classifyAVX512(x, text)
	case hasAVX2:
		return classifyAVX2(x, text)
	}
	return classifyPortable(x, text)
}

func countLines(text []byte) int {
	if !hasAVX2 || len(text) <= 64 {
		return countLinesPortable(text)
	}
	whole := (len(text) - 1) &^ 63
	return countLinesAVX2(text[:whole]) + countLinesPortable(text[whole:])
}

// classifyAVX2 takes a multiple of 64 bytes, and reads one more.
//
//go:noescape
func classifyAVX2(x *Index, text []byte) (count int, plain bool)

// classifyAVX512 is like classifyAVX2.
//
//go:noescape
func classifyAVX512(x *Index, text []byte) (count int, plain bool)

// cleanAVX2 returns the length of the leading 64-byte vectors in which it finds no fault.
// It reads the three bytes before text.
//
//go:noescape
func cleanAVX2(text []byte) int

// asciiAVX2 returns the offset of the first byte that is not ASCII, or the length of the whole
// 64-byte vectors.
//
//go:noescape
func asciiAVX2(text []byte) int

// countLinesAVX2 takes a multiple of 64 bytes, and reads one more.
//
//go:noescape
func countLinesAVX2(text []byte) int
