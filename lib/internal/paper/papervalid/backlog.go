package papervalid

import (
	"math"
	"math/bits"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// backlog holds the summaries that wait for their element's closing tag: the lower part of Algorithm
// 1's stack, and all of Algorithm 3's. Each item's node lies in the right subtree of the one below.
type backlog struct {
	items []waiting
	due   int64 // the depth of the top item's node, or nothingDue
}

const nothingDue = math.MinInt64

type waiting struct {
	summary
	point // the junction
	site  site
}

func (l *backlog) reset() { *l = backlog{items: l.items[:0], due: nothingDue} }

func (l *backlog) len() int { return len(l.items) }

func (l *backlog) push(w waiting) { l.items, l.due = append(l.items, w), w.depth }

// pop returns the top item, which lasts until the next push.
func (l *backlog) pop() *waiting {
	top := len(l.items) - 1
	w := &l.items[top]
	l.items, l.due = l.items[:top], nothingDue
	if top > 0 {
		l.due = l.items[top-1].depth
	}
	return w
}

// backlogRoom is how many items two passes keep before they prune the backlog. The paper prunes it
// after every tag. Pruning later drops fewer items, and still keeps to the paper's bound.
func backlogRoom(tags int64) int { return bits.Len64(uint64(tags)) }

// prune makes room for a push after now tags, by Algorithm 3's rule. An item is dropped if more tags have
// followed its junction than lie between that and the junction of the item below. Its right subtree is
// then larger than its left, so the opposite pass checks it. Each item that stays is at most half as
// old as the one below, which leaves at most log2(now)+1 of them.
func (l *backlog) prune(now int64) {
	kept, below := 1, l.items[0].tags
	for i := 1; i < len(l.items); i++ {
		if tags := l.items[i].tags; now-tags <= tags-below {
			if kept < i {
				l.items[kept] = l.items[i]
			}
			kept, below = kept+1, tags
		}
	}
	l.items = l.items[:kept]
}

func (l *backlog) locate(cursor *event.Cursor, b *event.Batch) {
	first := len(l.items)
	for first > 0 && l.items[first-1].site.token != 0 {
		first--
	}
	for i := first; i < len(l.items); i++ {
		l.items[i].site.locate(cursor, b)
	}
}
