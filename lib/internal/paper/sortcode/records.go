package sortcode

import (
	"math/bits"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

type record = tapeio.Record

// recordsPerCall is how many records are gathered before they are handed on.
const recordsPerCall = 4 << 10

// tokensPerCall is how many tokens are turned into records at a time.
const tokensPerCall = 256

// recordMaker turns the opening tags of an opening tape into records of closing tags, which then get sorted.
//
// An element gives a Close, whose Content sums up the text before the element, and then a Mention for
// each entity in that text, last first, since the sort reverses them. The root has depth 1, and
// a position counts opening tags. A Separator has the depth of the siblings that it ends, and the
// position of the latest opening tag.
type recordMaker struct {
	depth    int64 // the open elements
	position int64
	between  tapeio.BetweenTags
}

func (r *recordMaker) reset() {
	r.depth, r.position = 0, 0
	r.between.Reset()
}

// appendRecords takes in tokens and appends their records.
func (r *recordMaker) appendRecords(records []record, tokens []event.Token) []record {
	n := len(records)
	if len(tokens) == 0 {
		return records
	}
	records = slices.Grow(records, len(tokens)+r.between.Count()) // a Mention stands for a Ref
	records = records[:cap(records)]
	depth, position := r.depth, r.position
	for i := range tokens {
		switch t := &tokens[i]; t.Kind {
		case event.Open, event.Leaf:
			position++
			c := &records[n]
			c.Kind, c.Flags, c.Content, c.Label = tapeio.Close, t.Flags&event.Right, r.between.Content|t.Gap, t.Label
			if c.Depth, c.Position = depth+1, position; depth == 0 {
				c.Content = 0
			}
			if n++; r.between.Count() > 0 {
				n += r.putMentions(records[n:], c)
			}
			if r.between.Content = 0; t.Kind == event.Open {
				depth++
			}
		case event.End:
			r.between.Reset()
			depth--
		case tapeio.Separator:
			c := &records[n]
			c.Kind, c.Flags, c.Content, c.Label, c.Depth, c.Position = tapeio.Separator, 0, 0, 0, depth+1, position
			n++
		default:
			r.between.Note(t)
		}
	}
	r.depth, r.position = depth, position
	return records[:n]
}

// fingerprint is a stack in one number. Pushing is a permutation of the numbers and popping is its
// inverse, so it comes back to zero if what is popped is what was pushed, and otherwise hardly ever.
type fingerprint uint64

const (
	mixer    = 0x9e3779b97f4a7c15
	unmixer  = 0xf1de83e19937733d // mixer * unmixer is 1 modulo 2^64
	rotation = 29
)

func (f *fingerprint) push(r *record) {
	*f = fingerprint(bits.RotateLeft64((uint64(*f)+digest(r))*mixer, rotation))
}

func (f *fingerprint) pop(r *record) {
	*f = fingerprint(bits.RotateLeft64(uint64(*f), -rotation)*unmixer - digest(r))
}

func digest(r *record) uint64 {
	fields := uint64(r.Kind) | uint64(r.Flags)<<8 | uint64(r.Content)<<16 | uint64(r.Label)<<32
	return fields + uint64(r.Position)*mixer
}
