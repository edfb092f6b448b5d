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

// archive sorts any number of pinned faults in bounded memory.
type archive struct {
	sorter *spill.Sorter
	links  *spill.File // the chains of entities in which they lie
	empty  bool
}

// archived is a fault but for its order, with no pointers.
type archived struct {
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

func newArchive(j *job.Job) archive {
	return archive{sorter: spill.NewSorter(j, budget.Stack), links: spill.NewFile(j), empty: true}
}

func (a *archive) add(faults []fault) error {
	for _, f := range faults {
		a.empty = false
		source, err := a.addChain(f.site.source)
		if err == nil {
			err = a.sorter.Add(f.order(), spill.Bytes([]archived{{f.site.at, source, f.label, f.wrong}}))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addChain returns the offset at which the link for s ends, or 0 for nil.
func (a *archive) addChain(s *event.Source) (int64, error) {
	if s == nil {
		return 0, nil
	}
	parent, err := a.addChain(s.Parent)
	if err == nil {
		_, err = a.links.Write(spill.Bytes([]link{{s.Entity, s.File, s.RefAt, parent}}))
	}
	return a.links.Size(), err
}

func (a *archive) chain(end int64) (*event.Source, error) {
	if end == 0 {
		return nil, nil
	}
	var l [1]link
	if _, err := a.links.ReadAt(spill.Bytes(l[:]), end-int64(spill.SizeOf[link]())); err != nil {
		return nil, err
	}
	parent, err := a.chain(l[0].parent)
	return &event.Source{Entity: l[0].entity, File: l[0].file, RefAt: l[0].refAt, Parent: parent}, err
}

// each visits the faults in order until visit returns false.
func (a *archive) each(visit func(fault) bool) error {
	sorted, err := a.sorter.Sort()
	if err != nil {
		return err
	}
	var record [1]archived
	for sorted.Next() {
		copy(spill.Bytes(record[:]), sorted.Payload())
		r, order := record[0], sorted.Key()
		source, err := a.chain(r.source)
		if err != nil || !visit(fault{int64(order >> 1), r.label, r.wrong, site{end: order&1 != 0, at: r.at, source: source}}) {
			return err
		}
	}
	return sorted.Err()
}

func (a *archive) close() error {
	a.empty = true
	return cmp.Or(a.sorter.Close(), a.links.Close())
}
