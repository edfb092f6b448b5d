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
	sorter *spill.Sorter
	links  *spill.File // the chains of entities in which they lie
	empty  bool
}

// storedFault is a fault as it is stored: without pointers, and without its order, which is the key.
type storedFault struct {
	at     diag.Position
	source int64 // as from addChain
	label  uint32
	wrong  syntax.Content
}

// link is an event.Source with no pointers.
type link struct {
	entity, file uint32
	refAt        diag.Position
	parent       int64
}

func newFaultSorter(j *job.Job) faultSorter {
	return faultSorter{sorter: spill.NewSorter(j, budget.Stack), links: spill.NewFile(j), empty: true}
}

func (s *faultSorter) add(faults []fault) error {
	for _, f := range faults {
		s.empty = false
		source, err := s.addChain(f.site.source)
		if err == nil {
			err = s.sorter.Add(f.order(), spill.Bytes([]storedFault{{f.site.at, source, f.label, f.wrong}}))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addChain returns the offset at which the link for source ends, or 0 for nil.
func (s *faultSorter) addChain(source *event.Source) (int64, error) {
	if source == nil {
		return 0, nil
	}
	parent, err := s.addChain(source.Parent)
	if err == nil {
		_, err = s.links.Write(spill.Bytes([]link{{source.Entity, source.File, source.RefAt, parent}}))
	}
	return s.links.Size(), err
}

func (s *faultSorter) chain(end int64) (*event.Source, error) {
	if end == 0 {
		return nil, nil
	}
	var l [1]link
	if _, err := s.links.ReadAt(spill.Bytes(l[:]), end-int64(spill.SizeOf[link]())); err != nil {
		return nil, err
	}
	parent, err := s.chain(l[0].parent)
	return &event.Source{Entity: l[0].entity, File: l[0].file, RefAt: l[0].refAt, Parent: parent}, err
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
		source, err := s.chain(r.source)
		if err != nil || !visit(fault{int64(order >> 1), r.label, r.wrong, site{end: order&1 != 0, at: r.at, source: source}}) {
			return err
		}
	}
	return sorted.Err()
}

func (s *faultSorter) close() error {
	s.empty = true
	return cmp.Or(s.sorter.Close(), s.links.Close())
}
