package papervalid

import (
	"math"
	"math/bits"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// window is the upper part of Algorithm 1's stack: the opening tags of the innermost nodes whose
// junction is still to come. It forgets the outermost first, so at a junction it is either empty
// or has that junction's node on top.
type window struct {
	tags  []opening
	floor int // tags[:floor] are forgotten
	room  int // the paper's K
}

type opening struct {
	label uint32
	site  site
}

// windowRoom is K = sqrt(N log N), taking for N the tags read so far, rounded down to a power of two.
func windowRoom(tags int64) int {
	const least = 64
	log := bits.Len64(uint64(tags)|1) - 1
	return max(least, int(math.Sqrt(float64(int64(log)<<log))))
}

func (w *window) reset() { *w = window{tags: w.tags[:0]} }

func (w *window) len() int { return len(w.tags) - w.floor }

func (w *window) push(o opening) { w.tags = append(w.tags, o) }

// pop returns nil if the window is empty. The result lasts until the next change.
func (w *window) pop() *opening {
	top := len(w.tags) - 1
	if top < w.floor {
		return nil
	}
	o := &w.tags[top]
	w.tags = w.tags[:top]
	return o
}

// evict forgets the outermost tag if there is no room for another.
func (w *window) evict() {
	if w.len() < w.room {
		return
	}
	if w.floor++; w.floor >= w.room {
		w.tags, w.floor = w.tags[:copy(w.tags, w.tags[w.floor:])], 0
	}
}

func (w *window) locate(cursor *event.Cursor, b *event.Batch) {
	first := len(w.tags)
	for first > w.floor && w.tags[first-1].site.token != 0 {
		first--
	}
	for i := first; i < len(w.tags); i++ {
		w.tags[i].site.locate(cursor, b)
	}
}
