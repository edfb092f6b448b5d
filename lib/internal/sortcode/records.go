package sortcode

import (
	"math/bits"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/tapeio"
)

type record = tapeio.Record

// recordsPerCall is how many records are gathered before they are handed on.
const recordsPerCall = 4 << 10

// recorder reads the opening tags of an opening tape as closing tags, which is what gets sorted.
//
// An element gives a Close, whose Content is the stretch before the element, and then a Mention for
// each entity in that stretch, last first, since the sort reverses them. The root has depth 1, and
// a position counts opening tags. A Separator has the depth of the siblings that it ends, and the
// position of the latest opening tag.
type recorder struct {
	depth    int64 // the open elements
	position int64
	stretch  tapeio.Stretch
}

func (r *recorder) reset() {
	r.depth, r.position = 0, 0
	r.stretch.Reset()
}

// appendRecords takes in tokens and appends their records.
func (r *recorder) appendRecords(records []record, tokens []event.Token) []record {
	for i := range tokens {
		t := &tokens[i]
		if r.depth > 0 {
			r.stretch.Note(t)
		}
		switch t.Kind {
		case event.Open, event.Leaf:
			r.position++
			records = append(records, record{})
			c := &records[len(records)-1]
			c.Kind, c.Flags, c.Content, c.Label = event.Close, t.Flags&event.Right, r.stretch.Content, t.Label
			c.Depth, c.Position = r.depth+1, r.position
			for _, entity := range slices.Backward(r.stretch.Entities) {
				records = append(records, record{Kind: event.Mention, Label: entity, Depth: r.depth + 1, Position: r.position})
			}
			r.stretch.Reset()
			if t.Kind == event.Open {
				r.depth++
			}
		case event.End:
			r.stretch.Reset()
			r.depth--
		case event.Separator:
			records = append(records, record{Kind: event.Separator, Depth: r.depth + 1, Position: r.position})
		}
	}
	return records
}

// fingerprint is a stack in one number. Pushing is a permutation of the numbers and popping is its
// inverse, so it comes back to zero if what is popped is what was pushed, and otherwise hardly ever.
type fingerprint uint64

const (
	mixer   = 0x9e3779b97f4a7c15
	unmixer = 0xf1de83e19937733d // mixer * unmixer is 1 modulo 2^64
	turn    = 29
)

func (f *fingerprint) push(r *record) {
	*f = fingerprint(bits.RotateLeft64((uint64(*f)+digest(r))*mixer, turn))
}

func (f *fingerprint) pop(r *record) {
	*f = fingerprint(bits.RotateLeft64(uint64(*f), -turn)*unmixer - digest(r))
}

func digest(r *record) uint64 {
	fields := uint64(r.Kind) | uint64(r.Flags)<<8 | uint64(r.Content)<<16 | uint64(r.Label)<<32
	return fields + uint64(r.Position)*mixer
}
