//go:build !purego

package scan

import (
	"unicode/utf8"

	"golang.org/x/sys/cpu"
)

// HasAVX2 says whether the assembly kernels can run. Only tests change it.
var HasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

// hasAVX512 asks for VBMI2, which also rules out the early processors that slow down on wide vectors.
// The AVX-512 classifier is worth a second kernel: on Zen 5 it reads 17 GB/s, against 14 with AVX2.
var hasAVX512 = cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI2

// Clean returns the length of the longest prefix of text that is UTF-8 and holds only XML characters.
func Clean(text []byte) int {
	const lookBack = utf8.UTFMax - 1
	if !HasAVX2 || len(text) < 128 {
		return cleanPortable(text)
	}
	start := cleanPortable(text[:2*utf8.UTFMax])
	if start < lookBack {
		return start
	}
	// The kernel accepts a character that is cut by the end of its last good vector.
	end := start + cleanAVX2(text[start:]) - 1
	for !utf8.RuneStart(text[end]) {
		end--
	}
	return end + cleanPortable(text[end:])
}

// ASCII returns the length of the longest prefix of text that is ASCII.
func ASCII(text []byte) int {
	if !HasAVX2 {
		return asciiPortable(text)
	}
	n := asciiAVX2(text)
	return n + asciiPortable(text[n:])
}

func classify(x *Index, text []byte) (sound bool) {
	if !HasAVX2 {
		return classifyPortable(x, text)
	}
	var count int
	var returns bool
	if hasAVX512 {
		count = classifyAVX512(x, text)
	} else if count, returns = classifyAVX2(x, text); returns {
		x.Lines = CountLines(text)
	}
	odd := x.odd[:count]
	if count > 0 && odd[0] == 0 {
		// The kernel looks back, which it cannot do from the first vector.
		if odd = odd[1:]; cleanPortable(text[:64+utf8.UTFMax]) < 64 {
			return false
		}
	}
	return validAVX2(text, odd)
}

// CountLines counts the line ends of text.
func CountLines(text []byte) int {
	if !HasAVX2 || len(text) <= 64 {
		return countLinesPortable(text)
	}
	whole := (len(text) - 1) &^ 63
	return countLinesAVX2(text[:whole]) + countLinesPortable(text[whole:])
}

func countChars(text []byte) int {
	if !HasAVX2 || len(text) < 64 {
		return countCharsPortable(text)
	}
	whole := len(text) &^ 63
	return countCharsAVX2(text[:whole]) + countCharsPortable(text[whole:])
}

// FindTag skips text that has no tag of the given name. It returns an offset, at most len(text), before
// which no "<" or "/" is followed by name, or by a prefix of name at the end of the text. Usually there is
// such a tag at that offset, but the caller must check.
func FindTag(text []byte, name string) int {
	whole := max(len(text)-len(name), 0) &^ 31
	if !HasAVX2 || whole == 0 {
		return findTagPortable(text, name[0])
	}
	if i := findTagAVX2(text[:whole], len(name), name[0], name[len(name)-1]); i < whole {
		return i
	}
	return whole + findTagPortable(text[whole:], name[0])
}

// findTagAVX2 compares only the first and last bytes of a name. It takes a multiple of 32 bytes, and
// reads as many more as the name has.
//
//go:noescape
func findTagAVX2(text []byte, length int, first, last byte) int

// classifyAVX2 takes a multiple of 64 bytes, and reads one more. It counts LFs as the line ends, and
// returns the number of odd vectors (see Index) and whether there is a CR.
//
//go:noescape
func classifyAVX2(x *Index, text []byte) (odd int, returns bool)

// classifyAVX512 is classifyAVX2, but counts all line ends.
//
//go:noescape
func classifyAVX512(x *Index, text []byte) (odd int)

// validAVX2 reports whether no fault ends in the 64-byte vectors at the given offsets.
// It reads the three bytes before each.
//
//go:noescape
func validAVX2(text []byte, offsets []uint32) bool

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

// countCharsAVX2 takes a multiple of 64 bytes.
//
//go:noescape
func countCharsAVX2(text []byte) int
