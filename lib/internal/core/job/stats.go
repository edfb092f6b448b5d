package job

// Stats are counted where the work is done. fcnstools(7) defines each under --stats.
// Tag matching and ID checks are outside the paper's bounds, so they add to TempBytes and Turns alone.
type Stats struct {
	Elements  int64 // counted by whatever reads the input
	Passes    int64 // of the algorithm over its tapes, including the input and the output
	Tapes     int64 // the most auxiliary tapes in use at once
	TempBytes int64 // written to temporary files
	PeakItems int64 // the most entries that the algorithm held in memory, on its stack and in its sort
	Turns     int64 // jumps and changes of direction on any file
}

// Hold records that the algorithm has n entries in memory.
func (s *Stats) Hold(n int) { s.PeakItems = max(s.PeakItems, int64(n)) }

// UseTapes records that n auxiliary tapes are in use.
func (s *Stats) UseTapes(n int) { s.Tapes = max(s.Tapes, int64(n)) }

// Head follows the reads and writes of one file, as the head of a tape drive would, to count turns.
// The zero value is at the start of the file.
type Head struct {
	start, end int64 // of the latest transfer
	wrote      bool
	direction  direction
}

type direction int8

const (
	forwards direction = iota
	backwards
	undecided // after a turn, the next transfer may go on either way
)

// CountRead records that n bytes were read at offset.
func (s *Stats) CountRead(h *Head, offset int64, n int) { s.transfer(h, offset, n, false) }

// CountWrite records that n bytes were written at offset.
func (s *Stats) CountWrite(h *Head, offset int64, n int) { s.transfer(h, offset, n, true) }

// transfer counts a turn unless the bytes continue in the direction in which h is moving.
func (s *Stats) transfer(h *Head, start int64, n int, write bool) {
	if n == 0 {
		return
	}
	next := Head{start: start, end: start + int64(n), wrote: write}
	sameKind := write == h.wrote || *h == Head{}
	switch {
	case sameKind && next.start == h.end && h.direction != backwards:
		next.direction = forwards
	case sameKind && next.end == h.start && h.direction != forwards:
		next.direction = backwards
	default:
		next.direction = undecided
		s.Turns++
	}
	*h = next
}
