package sortcode

import "github.com/fcnstools/fcnstools/lib/internal/core/event"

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
	return order{closing: closing, previous: record{Kind: event.Separator}}
}

// follow reports whether the records so far can start a sorted document.
func (o *order) follow(records []record) bool {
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
	afterFirstChild := previous.Kind == event.Close && previous.Flags&event.Right == 0
	switch {
	case r.Kind == event.Separator:
		later := r.Position > o.separator.Position || r.Position == o.separator.Position && r.Depth < o.separator.Depth
		o.separator = *r
		return later && afterFirstChild && r.Depth == previous.Depth && r.Position >= o.highest
	case r.Kind != event.Close && r.Kind != event.Mention || r.Flags&^event.Right != 0:
		return false
	case previous.Kind == event.Separator:
		o.highest = r.Position
		return previous.Depth != rootDepth
	case previous.Kind == event.Mention:
		return r.Depth == previous.Depth && r.Position == previous.Position
	}
	return !afterFirstChild && r.Depth == previous.Depth && r.Position < previous.Position
}

const rootDepth = 1

// whole reports whether the records so far are a sorted document.
func (o *order) whole() bool {
	return !o.broken && (!o.closing || o.previous.Kind == event.Separator && o.previous.Depth == rootDepth)
}
