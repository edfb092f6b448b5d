package tapeio

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// ledger checks that what is popped off a stack is what was pushed, with no disk and little memory.
//
// The top of the stack is kept exactly. What sinks beneath it is folded, a slab at a time, into a
// polynomial evaluated at a secret point, and the entries claimed for that slab later are folded
// alike: the two agree by chance about once in 2^61 over the slab's length. A slab of 2^17 entries
// leaves 24 bytes behind. No one-pass check can do with less than the square root of the length
// (Magniez, Mathieu and Nayak), which is what slabs that grow with their number come to.
type ledger struct {
	top   []ClosingWord
	slabs []slab
	keep  int // entries that stay exact
	point uint64
}

type slab struct {
	left      int
	want, got uint64
}

const prime = 1<<61 - 1

func (l *ledger) reset(keep int) {
	*l = ledger{top: l.top[:0], slabs: l.slabs[:0], keep: keep, point: rand.Uint64N(prime)}
}

// fold returns sum*point + entry modulo the prime. Sums stay below 2^62 and are not reduced fully,
// which equal sequences survive because they are treated alike.
func (l *ledger) fold(sum uint64, entry ClosingWord) uint64 {
	high, low := bits.Mul64(sum, l.point)
	sum = (high<<3 | low>>61) + low&prime
	return sum>>61 + sum&prime + uint64(entry)
}

// sink bounds the exact part. Call it once per block.
func (l *ledger) sink() {
	keep := max(l.keep, len(l.slabs))
	if len(l.top) <= 2*keep {
		return
	}
	s := slab{left: len(l.top) - keep}
	for _, entry := range slices.Backward(l.top[:s.left]) {
		s.want = l.fold(s.want, entry)
	}
	l.slabs = append(l.slabs, s)
	l.top = l.top[:copy(l.top, l.top[s.left:])]
}

// pop takes entry off the stack, unless it shows that it, or an earlier one from the same slab,
// is not what was pushed.
func (l *ledger) pop(entry ClosingWord) bool {
	if n := len(l.top) - 1; n >= 0 {
		if l.top[n] != entry {
			return false
		}
		l.top = l.top[:n]
		return true
	}
	n := len(l.slabs) - 1
	if n < 0 {
		return false
	}
	s := &l.slabs[n]
	got := l.fold(s.got, entry)
	if s.left > 1 {
		s.got, s.left = got, s.left-1
		return true
	}
	if got != s.want {
		return false
	}
	l.slabs = l.slabs[:n]
	return true
}

func (l *ledger) empty() bool { return len(l.top) == 0 && len(l.slabs) == 0 }
