package parse

import "math"

// lookaheadBudget keeps the time for a sequence of damaged documents linear. An unclosed CDATA section shows as
// an error only at the end of the input, and a million documents may each have one. So the bytes that
// look-aheads read in vain are limited to a fixed allowance plus a multiple of the input seen so far.
//
// Offsets passed to its methods count from the start of the current document.
type lookaheadBudget struct {
	documentStart int64 // from the start of the input
	farthest      int64 // that any look-ahead has reached, from the start of the input
	spent         int64 // bytes that look-aheads have read in vain
}

// maxDistance returns how far a look-ahead from offset may go. It gets half of the remaining budget, so that
// some is left for the next. If that is enough to reach text that none has read yet, it has no limit.
func (b *lookaheadBudget) maxDistance(offset int64) int64 {
	const allowance, passes, minDistance = 32 << 20, 16, 4 << 10
	here := b.documentStart + offset
	distance := max((allowance+passes*(b.farthest+here)-b.spent)/2, minDistance)
	if here+distance >= b.farthest {
		return math.MaxInt64
	}
	return distance
}

// spend records that the text between two offsets was looked at in vain.
func (b *lookaheadBudget) spend(from, to int64) {
	b.spent, b.farthest = b.spent+to-from, max(b.farthest, b.documentStart+to)
}
