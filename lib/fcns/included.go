package fcns

// With XInclude, a file in a folder or archive is not checked alone if another document includes it whole.
// That document may come later, so a first walk, the survey, carries out all inclusions and notes their files.
//
// The survey passes over a file that it has noted already. So of two files that include each other, the first
// is still checked, and every file that is left out is reached from one that is not.

import (
	"cmp"
	"iter"
	"sync"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/input/walk"
)

// pathSet holds what the survey has learnt of each path. Calls that run side by side may share it.
type pathSet struct {
	mu    sync.Mutex
	table *spill.Table
	err   error
}

// These are the facts about a path.
const (
	includedWhole uint64 = 1 << iota
	isMember
	// An inclusion gets only the last member of a name, so those that share one are all checked alone.
	isRepeated
)

func (c *call) newPathSet() *pathSet {
	j := c.separateJob()
	return &pathSet{table: spill.NewTable(j, j.Memory.Share(budget.Stack))}
}

// add records facts about a path, and returns those that were known before.
func (s *pathSet) add(path string, facts uint64) uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	known, _, err := s.table.Get(path)
	if err == nil && facts&^known[0] != 0 {
		err = s.table.Put(path, [2]uint64{known[0] | facts})
	}
	if s.err = cmp.Or(s.err, err); s.err != nil {
		return 0 // so that nothing is left unchecked
	}
	return known[0]
}

// leavesOut reports whether d is checked as a part of another document.
func (s *pathSet) leavesOut(d *walk.Document) bool {
	return s.add(identity(d), 0)&(includedWhole|isRepeated) == includedWhole
}

func (s *pathSet) Close() error { return s.table.Close() }

// identity returns the path by which an inclusion would know d.
func identity(d *walk.Document) string {
	if d.Archive != nil || d.Path == "" {
		return d.Path
	}
	return resolve.Named(d.Path).Path
}

// withoutIncluded leaves out the documents that others include whole.
func (c *call) withoutIncluded(documents iter.Seq[*walk.Document]) (iter.Seq[*walk.Document], error) {
	var included *pathSet
	if shared := hook.From(c.job.Context).Inclusions; shared != nil && c.in.Reader == nil {
		included, _ = shared.Files.(*pathSet)
	}
	if included == nil {
		included = c.newPathSet()
		c.closers = append(c.closers, included)
		c.survey(included)
	}
	return func(yield func(*walk.Document) bool) {
		for d := range documents {
			if included.leavesOut(d) {
				d.Release()
			} else if !yield(d) {
				return
			}
		}
	}, included.err
}

// surveyForRun is the survey of one of several inputs, whose documents may include those of the others.
func (c *call) surveyForRun(shared *hook.Inclusions) error {
	if shared.Files == nil {
		shared.Files = c.newPathSet()
	}
	if included, ok := shared.Files.(*pathSet); ok {
		c.survey(included)
	}
	return nil
}

// survey reports nothing, since the check that follows meets the same faults.
func (c *call) survey(included *pathSet) {
	note := func(c *call) error {
		var own string
		if c.found != nil {
			own = identity(c.found)
		}
		c.includedWhole = func(f resolve.File) {
			if f.Path != own {
				included.add(f.Path, includedWhole)
			}
		}
		c.tape = nil
		return c.readXML(event.Discard{})
	}
	if !c.holdsMany() {
		_ = note(c)
		return
	}
	for d := range c.documentsAgain() {
		if d.Archive != nil && included.add(d.Path, isMember)&isMember != 0 {
			included.add(d.Path, isRepeated)
		}
		if included.leavesOut(d) {
			d.Release()
			continue
		}
		c.runMember(c.job.Context, member{Document: d, workers: 1, memory: c.options.Memory}, note)
		if c.job.Context.Err() != nil {
			return
		}
	}
}
