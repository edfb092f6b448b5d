package sortcode

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// order checks with a few counters that the records of a document are sorted.
//
// A decoding tape is sorted if its positions never fall. A closing tape is sorted if it is a series
// of groups, each a Separator after siblings at its depth whose positions fall from no more than its
// own to a left one, and the separators are in document order. No other arrangement of the same
// records passes: the first group at each depth can only hold its own left child, and so on.
type order struct {
	closing   bool
	broken    bool
	previous  record
	separator record // the latest
	highest   int64  // the position that starts the group
}

func newOrder(closing bool) order {
	return order{closing: closing, previous: record{Kind: tapeio.Separator}}
}

// add reports whether the records so far can start a sorted document.
func (o *order) add(records []record) bool {
	previous := &o.previous
	for i := range records {
		r := &records[i]
		if o.closing && !o.continues(previous, r) || !o.closing && r.Position < previous.Position {
			o.broken = true
		}
		previous = r
	}
	o.previous = *previous
	return !o.broken
}

func (o *order) continues(previous, r *record) bool {
	afterFirstChild := previous.Kind == tapeio.Close && previous.Flags&event.Right == 0
	switch {
	case r.Kind == tapeio.Separator:
		later := r.Position > o.separator.Position || r.Position == o.separator.Position && r.Depth < o.separator.Depth
		o.separator = *r
		return later && afterFirstChild && r.Depth == previous.Depth && r.Position >= o.highest
	case r.Kind != tapeio.Close && r.Kind != tapeio.Mention || r.Flags&^event.Right != 0:
		return false
	case previous.Kind == tapeio.Separator:
		o.highest = r.Position
		return previous.Depth != rootDepth
	case previous.Kind == tapeio.Mention:
		return r.Depth == previous.Depth && r.Position == previous.Position
	}
	return !afterFirstChild && r.Depth == previous.Depth && r.Position < previous.Position
}

const rootDepth = 1

// whole reports whether the records so far are a sorted document.
func (o *order) whole() bool {
	return !o.broken && (!o.closing || o.previous.Kind == tapeio.Separator && o.previous.Depth == rootDepth)
}
