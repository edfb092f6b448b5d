package papervalid

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// faultSorter sorts any number of faults, which have their positions, in bounded memory.
type faultSorter struct {
	sorter  *spill.Sorter
	sources *event.SourceLog // in which they lie
	empty   bool
}

// storedFault is a fault as it is stored: without pointers, and without its order, which is the key.
type storedFault struct {
	at     diag.Position
	source int64 // a number in sources
	label  uint32
	wrong  syntax.Content
}

func newFaultSorter(j *job.Job) faultSorter {
	return faultSorter{sorter: spill.NewSorter(j, budget.Stack), sources: event.NewSourceLog(j), empty: true}
}

func (s *faultSorter) add(faults []fault) error {
	for _, f := range faults {
		s.empty = false
		source, err := s.sources.Add(f.site.source)
		if err == nil {
			err = s.sorter.Add(f.order(), spill.Bytes([]storedFault{{f.site.at, source, f.label, f.wrong}}))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// each visits the faults in order until visit returns false.
func (s *faultSorter) each(visit func(fault) bool) error {
	sorted, err := s.sorter.Sort()
	if err != nil {
		return err
	}
	var record [1]storedFault
	for sorted.Next() {
		copy(spill.Bytes(record[:]), sorted.Payload())
		r, order := record[0], sorted.Key()
		source, err := s.sources.Source(r.source)
		if err != nil || !visit(fault{int64(order >> 1), r.label, r.wrong, site{end: order&1 != 0, at: r.at, source: source}}) {
			return err
		}
	}
	return sorted.Err()
}

func (s *faultSorter) close() error {
	s.empty = true
	return cmp.Or(s.sorter.Close(), s.sources.Close())
}
