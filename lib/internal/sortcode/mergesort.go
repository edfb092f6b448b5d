package sortcode

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/event"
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

func (o *output) put(r *record) {
	if o.records = append(o.records, *r); len(o.records) == recordsPerCall {
		o.flush()
	}
}

// take moves the first record of a run to the output.
func (o *output) take(h *head) {
	o.put(&h.record)
	h.advance()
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
	waiting := runs[:0]
	release := func(depth int64) {
		for len(waiting) > 0 && out.err == nil {
			if w := waiting[len(waiting)-1]; w.left == 0 {
				waiting = waiting[:len(waiting)-1]
			} else if w.record.Depth >= depth {
				out.take(w)
			} else {
				return
			}
		}
	}
	for i, h := range runs {
		// The remainder of the last run comes next anyway, so its separators need not be counted.
		for h.left > 0 && (h.separators > 0 || i == len(runs)-1) && out.err == nil {
			if h.record.Kind == event.Separator {
				release(h.record.Depth)
				h.separators--
			}
			out.take(h)
		}
		waiting = append(waiting, h)
	}
	release(0)
}

// mergeByPosition merges two runs of a decoding tape.
func mergeByPosition(left, right *head, out *output) {
	for left.left+right.left > 0 && out.err == nil {
		if right.left == 0 || left.left > 0 && left.record.Position <= right.record.Position {
			out.take(left)
		} else {
			out.take(right)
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
		if err := s.mergePairs(s.tapes[0].putAll); err != nil {
			return err
		}
	}
	return s.mergePairs(emit)
}

// buffers returns a function that deals out n buffers for reading a tape of the given size.
func (s *sorter) buffers(n int, end mark) func(i int) []word {
	size := max(int(min(int64(s.job.SortMemory()/2/wordSize/n), mostWords, end.offset)), escapeSize)
	s.words = slices.Grow(s.words[:0], n*size)
	return func(i int) []word { return s.words[i*size : (i+1)*size] }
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
	left, right := second.head(mark{}, second.mark(), buffer(0)), third.head(mark{}, third.mark(), buffer(1))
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
	h := first.head(mark{}, first.mark(), buffer)
	copyRun := func(to *reel) {
		for n := s.run; n > 0 && h.left > 0; n-- {
			to.put(&h.record)
			h.advance()
		}
	}
	for h.start(first.at.records); h.left > 0 && second.err == nil && third.err == nil; {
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
			if err := s.mergeGroup(s.marks[i:min(i+most+1, len(s.marks))], to.putAll); err != nil {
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
	for i := range runs {
		h := tape.head(marks[i], marks[i+1], buffer(i))
		h.separators = marks[i+1].separators - marks[i].separators
		h.start(marks[i+1].records - marks[i].records)
		runs[i] = &h
	}
	s.job.Stats.Hold(len(runs))
	s.out.start(emit)
	mergeClosing(runs, &s.out)
	return s.out.finish(tape.err)
}
