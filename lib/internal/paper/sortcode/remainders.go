package sortcode

import (
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// remainders merges adjacent sorted runs of a closing tape, given in document order.
//
// There is no comparison that would order any two records. But a sorted run is its groups, each
// ended by a separator, and then a remainder whose separators lie in later runs. So copy each run
// through its last separator, and before each separator put what the earlier remainders, latest
// first, have at its depth. For two runs this is the paper's merge lemma.
//
// Only the latest remainder is ever read, so two heads serve any number of runs.
type remainders struct {
	latest  *head      // nil if there is none
	earlier []bookmark // on the same tape as latest
}

// merge takes the next run. If that leaves a remainder, its head becomes latest.
func (w *remainders) merge(h *head, last bool, out *output) {
	if last {
		h.separators = math.MaxInt64 // its remainder comes next anyway, so they need not be counted
	}
	for len(h.records) > 0 && h.separators > 0 && out.err == nil {
		n := h.unaffected(w.depth())
		stopped := n < len(h.records)
		if out.take(h, n); stopped {
			w.emitDownTo(h.records[0].Depth, out)
			h.separators--
			out.take(h, 1)
		}
	}
	if last {
		w.emitDownTo(0, out)
	} else if len(h.records) > 0 {
		w.push(h)
	}
}

// unaffected counts the records before the run's last separator, or before the first separator
// that must be preceded by a waiting record of the given depth.
func (h *head) unaffected(depth int64) int {
	for i := range h.records {
		if r := &h.records[i]; r.Kind == tapeio.Separator {
			if r.Depth <= depth || h.separators == 1 {
				return i
			}
			h.separators--
		}
	}
	return len(h.records)
}

// depth returns the depth of the next record of the remainders, or -1.
func (w *remainders) depth() int64 {
	if w.latest == nil {
		return -1
	}
	return w.latest.records[0].Depth
}

// emitDownTo moves to out the records of the remainders that are at least so deep.
func (w *remainders) emitDownTo(depth int64, out *output) {
	for w.depth() >= depth && out.err == nil {
		h, n := w.latest, 1
		for n < len(h.records) && h.records[n].Depth >= depth {
			n++
		}
		if out.take(h, n); len(h.records) == 0 {
			w.pop()
		}
	}
}

func (w *remainders) push(h *head) {
	if w.latest != nil {
		w.earlier = append(w.earlier, w.latest.bookmark())
	}
	w.latest = h
}

func (w *remainders) pop() {
	if last := len(w.earlier) - 1; last < 0 {
		w.latest = nil
	} else {
		w.latest.resume(w.earlier[last])
		w.earlier = w.earlier[:last]
	}
}
