package sortcode

import (
	"cmp"
	"math"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/spill"
)

// leastWords is the smallest read that is worth a seek. It bounds the runs merged at once.
const leastWords = 512

// output gathers records for emit, and keeps the first error.
type output struct {
	records []record
	emit    func([]record) error
	err     error
}

func (o *output) start(emit func([]record) error) { *o = output{records: o.records[:0], emit: emit} }

func (o *output) put(records ...record) {
	for room := recordsPerCall - len(o.records); len(records) >= room; room = recordsPerCall {
		o.records, records = append(o.records, records[:room]...), records[room:]
		o.flush()
	}
	o.records = append(o.records, records...)
}

// take moves n of the first records of a run to the output.
func (o *output) take(h *head, n int) {
	o.put(h.records[:n]...)
	h.skip(n)
}

func (o *output) flush() {
	if o.err == nil && len(o.records) > 0 {
		o.err = o.emit(o.records)
	}
	o.records = o.records[:0]
}

// finish emits the last records, unless their source has failed.
func (o *output) finish(sourceErr error) error {
	if sourceErr != nil {
		return sourceErr
	}
	o.flush()
	return o.err
}

// mergeClosing merges adjacent sorted runs of a closing tape, given in document order.
//
// There is no comparison that would order any two records. But a sorted run is its groups, each
// ended by a separator, and then a remainder whose separators lie in later runs. So copy each run
// through its last separator, and before each separator put what the earlier remainders, latest
// first, have at its depth. For two runs this is the paper's merge lemma.
func mergeClosing(runs []*head, out *output) {
	waiting := remainders(runs[:0])
	for i, h := range runs {
		if i == len(runs)-1 {
			h.separators = math.MaxInt64 // its remainder comes next anyway, so they need not be counted
		}
		for len(h.records) > 0 && h.separators > 0 && out.err == nil {
			n := h.unaffected(waiting.depth())
			stopped := n < len(h.records)
			if out.take(h, n); stopped {
				waiting.release(h.records[0].Depth, out)
				h.separators--
				out.take(h, 1)
			}
		}
		if len(h.records) > 0 {
			waiting = append(waiting, h)
		}
	}
	waiting.release(0, out)
}

// unaffected counts the records before the run's last separator, or one that releases a record at depth.
func (h *head) unaffected(depth int64) int {
	for i := range h.records {
		if r := &h.records[i]; r.Kind == event.Separator {
			if r.Depth <= depth || h.separators == 1 {
				return i
			}
			h.separators--
		}
	}
	return len(h.records)
}

// remainders are the earlier runs that still have records.
type remainders []*head

// depth returns that of the record to be released next, or -1.
func (w remainders) depth() int64 {
	if len(w) == 0 {
		return -1
	}
	return w[len(w)-1].records[0].Depth
}

func (w *remainders) release(depth int64, out *output) {
	for w.depth() >= depth && out.err == nil {
		h, n := (*w)[len(*w)-1], 1
		for n < len(h.records) && h.records[n].Depth >= depth {
			n++
		}
		if out.take(h, n); len(h.records) == 0 {
			*w = (*w)[:len(*w)-1]
		}
	}
}

// mergeByPosition merges two runs of a decoding tape.
func mergeByPosition(left, right *head, out *output) {
	for len(left.records)+len(right.records) > 0 && out.err == nil {
		if len(right.records) == 0 || len(left.records) > 0 && left.records[0].Position <= right.records[0].Position {
			out.take(left, 1)
		} else {
			out.take(right, 1)
		}
	}
}

// onePassSorts reports whether at most one merge is left to do, once the runs are formed.
func (s *sorter) onePassSorts() bool { return s.tapes[0].at.records-s.run <= s.run }

// merge hands the records to emit, either sorted or after just one pass of pairs.
func (s *sorter) merge(onePass bool, emit func([]record) error) error {
	if !s.paired {
		return s.mergeMany(emit)
	}
	for !onePass && !s.onePassSorts() {
		if err := s.mergePairs(s.tapes[0].put); err != nil {
			return err
		}
	}
	return s.mergePairs(emit)
}

// buffers returns a function that deals out n buffers for reading a tape of the given size.
// They take the place of the run that was held.
func (s *sorter) buffers(n int, end mark) func(i int) []word {
	size := max(int(min(int64(s.job.SortMemory()/2/wordSize/n), mostWords, end.offset)), escapeSize)
	s.held = slices.Grow(s.held[:0], n*size*wordSize/spill.SizeOf[record]()+1)
	words := spill.As[word](s.held[:cap(s.held)])
	return func(i int) []word { return words[i*size : (i+1)*size] }
}

// mergePairs is a round of the paper's merge sort: the runs of the first tape are dealt onto the
// other two, and merged from there in pairs.
func (s *sorter) mergePairs(emit func([]record) error) error {
	first, second, third := s.tapes[0], s.tapes[1], s.tapes[2]
	s.useTapes(len(s.tapes))
	total, buffer := first.at.records, s.buffers(2, first.mark())
	if err := s.deal(buffer(0)); err != nil {
		return err
	}
	var left, right head
	left.open(second, mark{}, second.mark(), buffer(0))
	right.open(third, mark{}, third.mark(), buffer(1))
	s.job.Stats.Hold(2)
	s.out.start(emit)
	for pair := [2]*head{}; total > 0 && s.out.err == nil && second.err == nil && third.err == nil; {
		n := min(total, s.run)
		m := min(total-n, s.run)
		total -= n + m
		left.separators = right.takeCount()
		left.start(n)
		right.start(m)
		if pair[0], pair[1] = &left, &right; s.closing {
			mergeClosing(pair[:], &s.out)
		} else {
			mergeByPosition(&left, &right, &s.out)
		}
	}
	s.run *= 2
	second.erase()
	third.erase()
	return s.out.finish(cmp.Or(second.err, third.err))
}

// deal moves the runs of the first tape to the second and third in turn. Before each run of the
// third it writes how many separators its partner has, which the merge must know in advance.
func (s *sorter) deal(buffer []word) error {
	first, second, third := s.tapes[0], s.tapes[1], s.tapes[2]
	if err := first.rewind(); err != nil {
		return err
	}
	var h head
	h.open(first, mark{}, first.mark(), buffer)
	copyRun := func(to *reel) {
		for left := s.run; left > 0 && len(h.records) > 0; {
			n := min(left, int64(len(h.records)))
			to.put(h.records[:n])
			h.skip(int(n))
			left -= n
		}
	}
	for h.start(first.at.records); len(h.records) > 0 && second.err == nil && third.err == nil; {
		before := second.at.separators
		copyRun(second)
		third.putCount(second.at.separators - before)
		copyRun(third)
	}
	first.erase()
	return cmp.Or(first.err, second.rewind(), third.rewind())
}

// mergeMany merges as many runs at once as memory has buffers for, which is nearly always all.
func (s *sorter) mergeMany(emit func([]record) error) error {
	most := max(s.job.SortMemory()/2/wordSize/leastWords, 2)
	for s.useTapes(1); ; s.tapes[0], s.tapes[1] = s.tapes[1], s.tapes[0] {
		from, to := s.tapes[0], s.tapes[1]
		if err := from.rewind(); err != nil {
			return err
		}
		if len(s.marks)-1 <= most {
			return s.mergeGroup(s.marks, emit)
		}
		s.useTapes(2)
		merged := []mark{{}}
		for i := 0; i < len(s.marks)-1; i += most {
			if err := s.mergeGroup(s.marks[i:min(i+most+1, len(s.marks))], to.put); err != nil {
				return err
			}
			merged = append(merged, to.mark())
		}
		s.marks = merged
		if from.erase(); from.err != nil {
			return from.err
		}
	}
}

// mergeGroup merges the runs that lie between marks on the first tape.
func (s *sorter) mergeGroup(marks []mark, emit func([]record) error) error {
	tape, runs := s.tapes[0], make([]*head, len(marks)-1)
	buffer := s.buffers(max(len(runs), 1), tape.mark())
	s.heads = slices.Grow(s.heads[:0], len(runs))[:len(runs)]
	for i := range runs {
		h := &s.heads[i]
		h.open(tape, marks[i], marks[i+1], buffer(i))
		h.separators = marks[i+1].separators - marks[i].separators
		h.start(marks[i+1].records - marks[i].records)
		runs[i] = h
	}
	s.job.Stats.Hold(len(runs))
	s.out.start(emit)
	mergeClosing(runs, &s.out)
	return s.out.finish(tape.err)
}
