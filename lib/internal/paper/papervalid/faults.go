package papervalid

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
)

// fault is an element that breaks its rule.
type fault struct {
	junction int64 // tells elements apart
	label    uint32
	wrong    syntax.Content // what its rule refuses
	site     site
}

// order is the key that sorts faults by their junctions. If both passes have found a fault, the copy
// that points at the start tag comes first.
func (f *fault) order() uint64 {
	if f.site.end {
		return uint64(f.junction)<<1 | 1
	}
	return uint64(f.junction) << 1
}

// maxFaults is how many faults may stay in memory between batches.
const maxFaults = 4096

// faults keeps findings until the document ends. They come out of order, two passes may both find
// one, and in a tree that turns out not to be binary they may be false.
type faults struct {
	check    *check.Checker
	wanted   int // 0 for all
	list     []fault
	located  int // list[:located] have their positions
	sorter   faultSorter
	sawSpace bool // white space has been found in a standalone document, which gets only one message
}

func newFaults(j *job.Job, c *check.Checker) faults {
	l := faults{check: c, sorter: newFaultSorter(j)}
	if len(j.Report.Ignore) == 0 { // otherwise the first faults may all be ignored, and a later one decide
		l.wanted = j.Report.MaxErrors
	}
	return l
}

func (l *faults) add(f fault) {
	if f.wrong == syntax.Space && l.check.Elements.Get(f.label, model.Global).Type.Content == grammar.ElementOnly {
		if l.sawSpace {
			return
		}
		l.sawSpace = true
	}
	l.list = append(l.list, f)
}

// locateSites works out the positions of the faults of batch b, and keeps the list within its memory. The
// disk is needed only if thousands of messages are wanted.
func (l *faults) locateSites(cursor *event.Cursor, b *event.Batch) (err error) {
	fresh := l.list[l.located:]
	slices.SortFunc(fresh, func(a, b fault) int { return cmp.Compare(a.site.token, b.site.token) })
	for i := range fresh {
		if s := &fresh[i].site; s.token != 0 {
			s.locate(cursor, b)
		}
	}
	switch {
	case len(l.list) <= maxFaults:
	case l.wanted > 0 && l.wanted <= maxFaults/4:
		slices.SortFunc(l.list, func(a, b fault) int { return cmp.Compare(a.order(), b.order()) })
		l.list = l.list[:2*l.wanted] // both passes may have found each
	default:
		l.list, err = l.list[:0], l.sorter.add(l.list)
	}
	l.located = len(l.list)
	return err
}

// report words each fault once.
func (l *faults) report(doc *event.Document) error {
	if l.sorter.empty && len(l.list) == 0 || !l.check.Report.Validating() {
		return nil
	}
	if err := l.sorter.add(l.list); err != nil {
		return err
	}
	previous := int64(-1)
	return l.sorter.each(func(f fault) bool {
		if f.junction != previous {
			l.word(f, doc.Place(f.site.source, f.site.at))
		}
		previous = f.junction
		return l.check.Report.Validating()
	})
}

func (l *faults) word(f fault, at diag.Place) {
	e := l.check.Elements.Get(f.label, model.Global)
	subject := diag.Tag(e.Name)
	if f.site.end {
		subject += ", which ends here,"
	}
	switch {
	case f.wrong&mismatched != 0 && e.MustBeEmpty():
		l.check.Report.Report(e.NotEmpty("elements").At(at))
		return
	case f.wrong&mismatched != 0:
		l.check.Report.Report(diag.New(diag.Invalid, "element-children", "the children of "+subject+" do not match its content model").
			Note(e.Declaration()).
			WithHint("xmlvalid, or fcnsvalid --algorithm stack, points at the child").At(at))
	case f.wrong&childless != 0:
		l.check.Report.Report(diag.New(diag.Invalid, "element-children", subject+" has no children, but its content model requires some").
			Note(e.Declaration()).At(at))
	}
	l.check.Text.BadContent(e, f.wrong, at)
}

func (l *faults) close() error {
	l.list, l.located, l.sawSpace = l.list[:0], 0, false
	return l.sorter.close()
}
