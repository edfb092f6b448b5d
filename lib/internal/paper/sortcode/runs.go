package sortcode

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// sorter is the merge sort of one document's records. This file forms the initial runs, on the
// first tape, and mergesort.go merges them. All runs but the last have the same length.
type sorter struct {
	job         *job.Job
	memory      budget.Share
	closing     bool  // else the records are those of a decoding tape
	paired      bool  // merge two runs at a time, on three tapes
	run         int64 // the length of the runs on the first tape
	tapes       [3]*auxTape
	callerTapes int // tapes that the caller has in use meanwhile

	recordMaker recordMaker
	records     []record
	held        []record // of the run being formed
	taken       int64    // records of that run, held or written
	heads       [2]head
	out         output
}

func newSorter(j *job.Job) *sorter {
	return &sorter{job: j, memory: j.Memory.Share(budget.Sort), tapes: [3]*auxTape{newAuxTape(j), newAuxTape(j), newAuxTape(j)}}
}

// runWithin returns how many records fit in the half of the sort's memory that is not for buffers.
// A partly sorted tape states this number, so it must depend on -S alone. It does, because the sort
// takes its share when a document begins, before the other stages can have taken half of the budget.
func (s *sorter) runWithin() int64 { return int64(max(s.memory.Take()/2/spill.SizeOf[record](), 1)) }

// begin starts a document.
func (s *sorter) begin(closing bool, o Options) {
	s.closing, s.paired, s.run = closing, o.paired(), cmp.Or(o.Run, s.runWithin())
	s.held, s.taken = s.held[:0], 0
	s.recordMaker.reset()
}

// resume takes records that already stand in runs, as an earlier pass left them.
func (s *sorter) resume(records []record, run int64) error {
	s.paired, s.run = true, run
	return s.tapes[0].put(records)
}

// addTokens takes tokens of an opening tape, so few at a time that their records stay in the cache.
func (s *sorter) addTokens(tokens []event.Token) error {
	for piece := range slices.Chunk(tokens, tokensPerCall) {
		piece, err := s.recordMaker.takeManyMentions(piece, s.add)
		if err != nil {
			return err
		}
		s.records = s.recordMaker.appendRecords(s.records[:0], piece)
		if err := s.add(s.records); err != nil {
			return err
		}
	}
	return nil
}

// add takes unsorted records: for a closing tape, in the order of the opening tape.
func (s *sorter) add(records []record) error {
	for len(records) > 0 {
		n := min(int64(len(records)), s.run-s.taken)
		if err := s.makeRoom(int(n)); err != nil {
			return err
		}
		if s.taken == 0 && !s.paired {
			s.tapes[0].beginRun()
		}
		if s.closing {
			s.sortGroups(records[:n])
		} else {
			s.held = append(s.held, records[:n]...)
		}
		if records, s.taken = records[n:], s.taken+n; s.taken == s.run {
			s.endRun()
		}
	}
	return s.tapes[0].err
}

// makeRoom grows held in two steps, which leaves little garbage.
func (s *sorter) makeRoom(n int) error {
	const small = 4 * recordsPerCall
	most := max(s.runWithin(), small)
	switch need := int64(len(s.held) + n); {
	case need <= small:
		s.held = slices.Grow(s.held, n)
	case need <= most || int64(len(s.held)) <= most:
		s.held = slices.Grow(s.held, max(int(most)-len(s.held), n))
	default:
		return diag.New(diag.Failed, "run-too-long", fmt.Sprintf("a run of %d records does not fit in the working memory", s.run)).
			WithHint(fmt.Sprintf("lower --run to %d, or raise -S", most))
	}
	return nil
}

// sortGroups sorts a run in linear time. At a separator it writes the held records of that depth,
// latest first, and then the separator. The records that are left at the end of the run come last, also latest first.
func (s *sorter) sortGroups(records []record) {
	held, n, peak := s.held[:cap(s.held)], len(s.held), 0
	for i := range records {
		r := &records[i]
		if held[n] = *r; r.Kind != tapeio.Separator {
			n++
			continue
		}
		end := n
		for n > 0 && held[n-1].Depth >= r.Depth {
			n--
		}
		slices.Reverse(held[n:end])
		s.tapes[0].put(held[n : end+1])
		peak = max(peak, end)
	}
	s.held = held[:n]
	s.job.Stats.Hold(peak)
}

func (s *sorter) endRun() {
	if s.taken == 0 {
		return
	}
	s.job.Stats.Hold(len(s.held))
	if s.closing {
		slices.Reverse(s.held)
	} else {
		slices.SortStableFunc(s.held, func(a, b record) int { return cmp.Compare(a.Position, b.Position) })
	}
	s.tapes[0].put(s.held)
	s.held, s.taken = s.held[:0], 0
	if !s.paired {
		s.tapes[0].endRun()
	}
}

// useTapes records that the sort has n tapes in use.
func (s *sorter) useTapes(n int) { s.job.Stats.UseTapes(s.callerTapes + n) }

func (s *sorter) close() error {
	s.memory.Release()
	return cmp.Or(s.tapes[0].close(), s.tapes[1].close(), s.tapes[2].close())
}
