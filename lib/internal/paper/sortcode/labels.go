package sortcode

import (
	"encoding/binary"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// labelSort brings the labels that the sorting decoder finds into the order of their holes.
type labelSort interface {
	add(offset int64, label uint32) error
	// held returns how many labels are in memory.
	held() int
	// each visits the labels in order of offset.
	each(visit func(offset int64, label uint32) error) error
	// close empties the sort, for the next document.
	close() error
}

// newLabelSort returns a sort whose caller has one more tape in use. Run is as in Options.
func newLabelSort(j *job.Job, run int64) labelSort {
	if run == 0 {
		return &manyWaySort{j, spill.NewSorter(j, budget.Sort)}
	}
	s := &threeTapeSort{newSorter(j), Options{Run: run}}
	s.sorter.callerTapes = 1
	s.sorter.begin(false, s.options)
	return s
}

// manyWaySort merges many runs at once, and so jumps between them.
type manyWaySort struct {
	job    *job.Job
	sorter *spill.Sorter
}

func (s *manyWaySort) add(offset int64, label uint32) error {
	var payload [4]byte
	binary.LittleEndian.PutUint32(payload[:], label)
	return s.sorter.Add(uint64(offset), payload[:])
}

func (s *manyWaySort) held() int { return s.sorter.Held() }

func (s *manyWaySort) each(visit func(int64, uint32) error) error {
	sorted, err := sortByKey(s.job, s.sorter, 1)
	if err != nil {
		return err
	}
	for sorted.Next() {
		if err := visit(int64(sorted.Key()), binary.LittleEndian.Uint32(sorted.Payload())); err != nil {
			return err
		}
	}
	return sorted.Err()
}

func (s *manyWaySort) close() error { return s.sorter.Close() }

// threeTapeSort is the paper's sort, which reads and writes each tape from start to end.
type threeTapeSort struct {
	sorter  *sorter
	options Options
}

func (s *threeTapeSort) add(offset int64, label uint32) error {
	return s.sorter.add([]record{{Kind: event.End, Label: label, Position: offset}})
}

func (s *threeTapeSort) held() int { return len(s.sorter.held) }

func (s *threeTapeSort) each(visit func(int64, uint32) error) error {
	s.sorter.endRun()
	return s.sorter.merge(false, func(records []record) error {
		for i := range records {
			if err := visit(records[i].Position, records[i].Label); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *threeTapeSort) close() error {
	s.sorter.begin(false, s.options)
	return s.sorter.close()
}
