package ids

import (
	"math/bits"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// largestSet leaves a slot some bits for the hash.
const largestSet = 1 << 28

// definitionSet is a hash table of one definition for each ID of a group, with linear probing.
// A third of its memory is for the slots.
type definitionSet struct {
	memory             budget.Share
	maxSlots, maxBytes int
	// A slot is 0, or has the offset of a record in these bits, and the record's hash in the others.
	offsetMask uint32

	slots   []uint32
	left    int    // of the slots that may be filled
	records []byte // none starts at 0
	touched byte   // keeps the reads of prefetch from being optimized away
}

// takeMemory sizes the set. It precedes the first reset for a document.
func (d *definitionSet) takeMemory() {
	third := min(d.memory.Take(), largestSet) / 3
	d.maxSlots, d.maxBytes = max(third/4, 2), max(2*third, 1+spill.MaxItem)
	d.offsetMask = 1<<bits.Len(uint(d.maxBytes-1)) - 1
}

// reset empties the set and makes room for n definitions, as far as memory allows.
func (d *definitionSet) reset(n int64) {
	size := 1 << (bits.Len64(uint64(min(8*n+1, int64(d.maxSlots)))) - 1)
	d.slots = spill.Grow(d.slots[:0], size, d.maxSlots)[:size]
	clear(d.slots)
	d.left, d.records = size*3/4, append(d.records[:0], 0)
}

// home is the first slot to try. It takes the hash's bits from beneath those that a slot keeps.
func (d *definitionSet) home(hash uint64) int { return int(hash) & (len(d.slots) - 1) }

// prefetch reads what find will, in one tight loop, where the cache misses overlap.
func (d *definitionSet) prefetch(hashes []uint64) {
	var touched byte
	for _, hash := range hashes {
		touched += d.records[d.slots[d.home(hash)]&d.offsetMask]
	}
	d.touched = touched
}

// add puts r in an empty slot, or reports that the set is full. There is always room for one.
func (d *definitionSet) add(slot int, r record, hash uint64) bool {
	if d.left == 0 || len(d.records)+len(r) > d.maxBytes {
		return false
	}
	d.slots[slot] = uint32(hash)&^d.offsetMask | uint32(len(d.records))
	d.left, d.records = d.left-1, append(spill.Grow(d.records, len(r), d.maxBytes), r...)
	return true
}

// find returns the definition that the set has for the ID of r, or else the empty slot where it belongs.
func (t *table) find(r record, hash uint64) (definition record, slot int, err error) {
	d := &t.defined
	for slot = d.home(hash); d.slots[slot] != 0; slot = (slot + 1) & (len(d.slots) - 1) {
		if s := d.slots[slot]; s^uint32(hash) <= d.offsetMask {
			definition, _ = firstRecord(d.records[s&d.offsetMask:])
			if same, err := t.sameID(r, definition); same || err != nil {
				return definition, slot, err
			}
		}
	}
	return nil, slot, nil
}
