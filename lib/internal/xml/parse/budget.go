package parse

import "math"

// lookaheadBudget keeps the time for a sequence of damaged documents linear. A document with an
// open CDATA section shows itself malformed only at the end of the input, and there may be a million
// such. So text that has been looked at once may be looked at only so many times again.
//
// Offsets count from the start of the current document.
type lookaheadBudget struct {
	passed   int64 // bytes before the current document
	farthest int64 // that any look ahead has come, from the start of the input
	spent    int64 // on looks ahead whose text had to be read again
}

// reach returns how far a look ahead from offset may go. It gets half of what is left, so that the
// next has something too.
func (b *lookaheadBudget) reach(offset int64) int64 {
	const allowance, sweeps, least = 32 << 20, 16, 4 << 10
	here := b.passed + offset
	reach := max((allowance+sweeps*(b.farthest+here)-b.spent)/2, least)
	if here+reach >= b.farthest {
		return math.MaxInt64
	}
	return reach
}

// spend records that the text between two offsets was looked at in vain.
func (b *lookaheadBudget) spend(from, to int64) {
	b.spent, b.farthest = b.spent+to-from, max(b.farthest, b.passed+to)
}
