package papervalid

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
)

// fault is an element that breaks its rule.
type fault struct {
	junction int64 // tells elements apart
	label    uint32
	wrong    syntax.Content // what its rule refuses
	site     site
}

// order puts faults in the order of their junctions, and of two for one element, first the one
// that knows the start tag.
func (f *fault) order() uint64 {
	if f.site.end {
		return uint64(f.junction)<<1 | 1
	}
	return uint64(f.junction) << 1
}

// mostFaults is how many faults may stay in memory between batches.
const mostFaults = 4096

// faults keeps findings until the document ends. They come out of order, two passes may both find
// one, and in a tree that turns out not to be binary they may be false.
type faults struct {
	check   *check.Checker
	wanted  int // 0 for all
	list    []fault
	settled int // list[:settled] are pinned
	archive archive
	spaced  bool // white space has broken the standalone declaration, which gets one message
}

func newFaults(j *job.Job, c *check.Checker) faults {
	return faults{check: c, wanted: j.Report.MaxErrors, archive: newArchive(j)}
}

func (l *faults) add(f fault) {
	if f.wrong == syntax.Space && l.check.Elements.Get(f.label, model.Global).Type.Content == grammar.ElementOnly {
		if l.spaced {
			return
		}
		l.spaced = true
	}
	l.list = append(l.list, f)
}

// settle pins the faults of batch b and keeps the list within its memory. The disk is needed only
// if thousands of messages are wanted.
func (l *faults) settle(cursor *event.Cursor, b *event.Batch) (err error) {
	fresh := l.list[l.settled:]
	slices.SortFunc(fresh, func(a, b fault) int { return cmp.Compare(a.site.token, b.site.token) })
	for i := range fresh {
		if s := &fresh[i].site; s.token != 0 {
			s.pin(cursor, b)
		}
	}
	switch {
	case len(l.list) <= mostFaults:
	case l.wanted > 0 && l.wanted <= mostFaults/4:
		slices.SortFunc(l.list, func(a, b fault) int { return cmp.Compare(a.order(), b.order()) })
		l.list = l.list[:2*l.wanted] // each may stand twice
	default:
		l.list, err = l.list[:0], l.archive.add(l.list)
	}
	l.settled = len(l.list)
	return err
}

// report words each fault once.
func (l *faults) report(doc *event.Document) error {
	if l.archive.empty && len(l.list) == 0 || !l.check.Report.Validating() {
		return nil
	}
	if err := l.archive.add(l.list); err != nil {
		return err
	}
	previous := int64(-1)
	return l.archive.each(func(f fault) bool {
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
	l.list, l.settled, l.spaced = l.list[:0], 0, false
	return l.archive.close()
}
