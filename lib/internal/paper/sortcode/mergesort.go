package sortcode

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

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

// buffers returns one for each head, to read a tape of the given size.
// They take the place of the run that was held.
func (s *sorter) buffers(end auxPosition) [2][]word {
	size := max(int(min(int64(s.memory.Take()/4/wordSize), maxWords, end.offset)), escapeSize)
	s.held = slices.Grow(s.held[:0], 2*size*wordSize/spill.SizeOf[record]()+1)
	words := spill.As[word](s.held[:cap(s.held)])
	return [2][]word{words[:size], words[size : 2*size]}
}

// mergePairs is a round of the paper's merge sort: the runs of the first tape are distributed over the
// other two, and merged from there in pairs.
func (s *sorter) mergePairs(emit func([]record) error) error {
	first, second, third := s.tapes[0], s.tapes[1], s.tapes[2]
	s.useTapes(len(s.tapes))
	total, buffers := first.at.records, s.buffers(first.position())
	if err := s.distribute(buffers[0]); err != nil {
		return err
	}
	left, right := &s.heads[0], &s.heads[1]
	left.open(second, auxPosition{}, second.position(), buffers[0])
	right.open(third, auxPosition{}, third.position(), buffers[1])
	s.job.Stats.Hold(2)
	s.out.start(emit)
	for total > 0 && s.out.err == nil && second.err == nil && third.err == nil {
		n := min(total, s.run)
		m := min(total-n, s.run)
		total -= n + m
		left.separators = right.takeCount()
		left.start(n)
		right.start(m)
		if s.closing {
			var waiting remainders
			waiting.merge(left, false, &s.out)
			waiting.merge(right, true, &s.out)
		} else {
			mergeByPosition(left, right, &s.out)
		}
	}
	s.run *= 2
	second.erase()
	third.erase()
	return s.out.finish(cmp.Or(second.err, third.err))
}

// distribute moves the runs of the first tape to the second and third in turn. Before each run of the
// third it writes how many separators its partner has, which the merge must know in advance.
func (s *sorter) distribute(buffer []word) error {
	first, second, third := s.tapes[0], s.tapes[1], s.tapes[2]
	if err := first.rewind(); err != nil {
		return err
	}
	var h head
	h.open(first, auxPosition{}, first.position(), buffer)
	copyRun := func(to *auxTape) {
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

// mergeMany merges many runs at once. Memory limits their number, since each may leave a bookmark,
// but there is nearly always room for all.
func (s *sorter) mergeMany(emit func([]record) error) error {
	most := int64(max(s.memory.Take()/4/spill.SizeOf[bookmark](), 2))
	for s.useTapes(1); ; s.tapes[0], s.tapes[1] = s.tapes[1], s.tapes[0] {
		from, to, at := s.tapes[0], s.tapes[1], new(auxPosition)
		if err := from.rewind(); err != nil {
			return err
		}
		if from.runs <= most {
			return s.mergeGroup(at, from.runs, emit)
		}
		s.useTapes(2)
		for left := from.runs; left > 0; left -= most {
			to.beginRun()
			if err := s.mergeGroup(at, min(left, most), to.put); err != nil {
				return err
			}
			to.endRun()
		}
		if from.erase(); from.err != nil {
			return from.err
		}
	}
}

// mergeGroup merges n runs of the first tape, and moves at from their start to their end.
func (s *sorter) mergeGroup(at *auxPosition, n int64, emit func([]record) error) error {
	tape, waiting := s.tapes[0], remainders{}
	buffers := s.buffers(tape.position())
	s.out.start(emit)
	for ; n > 0 && s.out.err == nil && tape.err == nil; n-- {
		free := 0
		if waiting.latest == &s.heads[0] {
			free = 1
		}
		*at = s.heads[free].openRun(tape, *at, buffers[free])
		waiting.merge(&s.heads[free], n == 1, &s.out)
		s.job.Stats.Hold(len(waiting.earlier) + 1)
	}
	return s.out.finish(tape.err)
}
