// Package budget divides the working memory of one call (-S) among its stages. It takes the size of
// that memory, and gives each stage a [Share]: the number of bytes that the stage may fill before
// it has to go to disk.
//
// A stage states the [Fraction] that it would like, takes it when it first needs it, and releases it
// when it is closed. If other stages have left less than that, it gets what is left. So the fractions
// need not add up to one, and a new stage can ask for memory without changing any other.
//
// Invariants:
//   - The shares that are taken add up to no more than the budget, except that no share is cut below
//     [Minimum]. Buffers for I/O (see [Budget.Buffer]) are small, and are not counted.
//   - What is left depends on the other stages, and so on -j. A stage must therefore give the same
//     output with a share of any size.
//   - A budget and its shares belong to one goroutine. Nothing here locks or allocates.
//
// A closed stage may keep its empty buffers for the next document. It takes its share again when it
// starts to use them.
package budget

// Fraction is a part of a budget.
type Fraction float64

// What the usual kinds of stage ask for.
const (
	Sort   Fraction = 1.0 / 2  // an external sort
	Blocks Fraction = 1.0 / 4  // the blocks of input that workers read ahead
	Cache  Fraction = 1.0 / 4  // results that can be worked out again
	Stack  Fraction = 1.0 / 16 // a stack or a log, which works nearly as fast with little
)

// Minimum is how many bytes a stage may use without taking its share, and what it gets when nothing
// is left. A stage whose fraction comes to less than this has only that much.
const Minimum = 64 << 10

// Budget counts the bytes that the stages of a call have taken.
type Budget struct {
	size, taken, peak int
	short             bool
}

// New returns a budget of size bytes.
func New(size int) *Budget { return &Budget{size: size} }

// Taken returns the sum of the shares that have been taken and not released.
func (b *Budget) Taken() int { return b.taken }

// Peak returns the highest that Taken has been.
func (b *Budget) Peak() int { return b.peak }

// RanShort reports whether any stage has got less than it asked for.
func (b *Budget) RanShort() bool { return b.short }

// Share returns a share that asks for the fraction f. It takes nothing yet.
func (b *Budget) Share(f Fraction) Share {
	wanted := int(float64(b.size) * float64(f))
	return Share{budget: b, wanted: wanted, least: min(wanted, Minimum)}
}

// Buffer returns the share of a buffer for I/O: a 64th of the budget, but at most limit bytes, which
// should be near Minimum. It is never taken, so it need not be released.
func (b *Budget) Buffer(limit int) Share {
	size := min(b.size/64, limit)
	return Share{wanted: size, least: size}
}

// Share is the memory of one stage. The zero value is a share of no bytes.
// A share must not be copied while it is taken.
type Share struct {
	budget *Budget // nil if the share is not counted
	wanted int
	least  int // the size before Take, and the smallest after it
	taken  int
}

// AtLeast returns s with its minimum raised to size bytes, however small the budget is.
func (s Share) AtLeast(size int) Share {
	s.wanted, s.least = max(s.wanted, size), max(s.least, size)
	return s
}

// Size returns how many bytes the stage may fill at present. It grows only by Take and Fits.
func (s *Share) Size() int { return max(s.taken, s.least) }

// Available returns the Size that Take would give.
func (s *Share) Available() int {
	if s.budget == nil {
		return s.least
	}
	left := max(s.budget.size-s.budget.taken, 0)
	return max(min(s.wanted, s.taken+left), s.least)
}

// Take takes as much of the fraction as is left, and returns the new Size. It may be called again,
// and then adds what other stages have released since.
func (s *Share) Take() int {
	if b := s.budget; b != nil && s.taken < s.wanted {
		size := s.Available()
		b.taken, s.taken = b.taken+size-s.taken, size
		b.peak, b.short = max(b.peak, b.taken), b.short || size < s.wanted
	}
	return s.Size()
}

// Fits reports whether n bytes fit in the share. It calls Take only if it has to, so a stage that
// stays within Minimum leaves its fraction to others.
func (s *Share) Fits(n int) bool { return n <= s.Size() || n <= s.Take() }

// Release gives back what was taken. The share may then be taken or released again.
func (s *Share) Release() {
	if s.budget != nil {
		s.budget.taken -= s.taken
	}
	s.taken = 0
}
