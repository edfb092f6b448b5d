package tapeio

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// checkedStack checks that what is popped off a stack is what was pushed, with no disk and little memory.
//
// The top of the stack is kept exactly. The entries beneath it are replaced, a segment at a time, by a
// hash: a polynomial evaluated at a random point. The entries that are popped for that segment are hashed
// in the same way. Different entries give the same hash with a chance of about the segment's length in 2^61.
//
// A segment of 2^17 entries takes 24 bytes. Segments get longer as they get more numerous, so the memory
// grows as the square root of the stack's height. No one-pass check can do better (Magniez, Mathieu and Nayak).
type checkedStack struct {
	top      []ClosingWord
	segments []segment
	keep     int // entries that stay exact
	point    uint64
}

type segment struct {
	left      int
	want, got uint64
}

const prime = 1<<61 - 1

func (s *checkedStack) reset(keep int) {
	*s = checkedStack{top: s.top[:0], segments: s.segments[:0], keep: keep, point: rand.Uint64N(prime)}
}

// fold returns sum*point + entry modulo the prime. Sums stay below 2^62 but are not reduced fully.
// That does no harm, since equal sequences still give equal sums.
func (s *checkedStack) fold(sum uint64, entry ClosingWord) uint64 {
	high, low := bits.Mul64(sum, s.point)
	sum = (high<<3 | low>>61) + low&prime
	return sum>>61 + sum&prime + uint64(entry)
}

// compact bounds the part that is kept exactly. Call it once per block.
func (s *checkedStack) compact() {
	keep := max(s.keep, len(s.segments))
	if len(s.top) <= 2*keep {
		return
	}
	g := segment{left: len(s.top) - keep}
	for _, entry := range slices.Backward(s.top[:g.left]) {
		g.want = s.fold(g.want, entry)
	}
	s.segments = append(s.segments, g)
	s.top = s.top[:copy(s.top, s.top[g.left:])]
}

// pop takes entry off the stack, and returns false if it is not what was pushed. A wrong entry in
// a segment shows only when the last entry of that segment is popped.
func (s *checkedStack) pop(entry ClosingWord) bool {
	if n := len(s.top) - 1; n >= 0 {
		if s.top[n] != entry {
			return false
		}
		s.top = s.top[:n]
		return true
	}
	n := len(s.segments) - 1
	if n < 0 {
		return false
	}
	g := &s.segments[n]
	got := s.fold(g.got, entry)
	if g.left > 1 {
		g.got, g.left = got, g.left-1
		return true
	}
	if got != g.want {
		return false
	}
	s.segments = s.segments[:n]
	return true
}

func (s *checkedStack) empty() bool { return len(s.top) == 0 && len(s.segments) == 0 }
