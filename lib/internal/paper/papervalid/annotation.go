package papervalid

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/paper/automata"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// annotations works out the Annotation tokens of one document. They stand between a run of closing
// tags and its End, and list the elements that may have that run as their children. Each holds one byte of an
// automata.Parents, as index<<8 | byte. Bytes that are zero or cover no element opened so far are left out,
// so that a large DTD does not swell the stream.
type annotations struct {
	state       *automata.State // nil outside a run
	opened      []bool          // by label
	openedBytes []int32         // in ascending order, the bytes that cover an opened element
	values      []uint32
}

// before returns the annotations that belong before t, which last until the next call.
func (a *annotations) before(t *event.Token, r *rules) []uint32 {
	a.values = a.values[:0]
	switch t.Kind {
	case event.Open:
		if a.opened = event.Extend(a.opened, t.Label); !a.opened[t.Label] {
			a.opened[t.Label] = true
			index := r.fill(t.Label).element >> 3
			if at, found := slices.BinarySearch(a.openedBytes, index); !found {
				a.openedBytes = slices.Insert(a.openedBytes, at, index)
			}
		}
	case tapeio.Close:
		a.state = resume(r.a1, a.state).Step(r.fill(t.Label).symbol)
	case event.End:
		parents := resume(r.a1, a.state).Parents
		for _, index := range a.openedBytes {
			if int(index) >= len(parents) {
				break
			}
			if parents[index] != 0 {
				a.values = append(a.values, uint32(index)<<8|uint32(parents[index]))
			}
		}
		a.state = nil
	}
	return a.values
}

// annotated reads an annotated stream. A stored annotation proves nothing: it may come from another
// DTD, or from anyone who can compute a checksum. So each is compared with what A1 makes of its run.
type annotated struct {
	encoded
	due   annotations
	found []uint32 // since the latest token of another kind
}

func (a *annotated) begin() { *a = annotated{} }

func (a *annotated) forward(alg *algorithm, b *event.Batch) error {
	err := a.encoded.forward(alg, b)
	for i := 0; i < len(b.Tokens) && alg.check.Report.Validating(); i++ {
		t := &b.Tokens[i]
		if t.Kind == tapeio.Annotation && len(a.found) < len(a.due.openedBytes) {
			a.found = append(a.found, t.Label)
			continue
		}
		if t.Kind == tapeio.Annotation || !slices.Equal(a.found, a.due.before(t, &alg.rules)) {
			const message = "the stream was annotated under another DTD, or has been altered"
			alg.check.Report.At(i, diag.New(diag.Failed, "annotation-mismatch", message).
				WithHint("give fcnsann and binvalid the same -d, or use fcnsvalid, which needs no annotations"))
		}
		a.found = a.found[:0]
	}
	return err
}
