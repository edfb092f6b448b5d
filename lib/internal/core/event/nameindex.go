package event

import (
	"bytes"
	"hash/maphash"
)

// nameIndex finds packed names. It takes less than five bytes for each name that the limit allows.
// It is a hash table with linear probing. The upper bits of a slot are a name's number plus one.
// The lower eight are part of its hash, which avoids nearly all comparisons of text.
type nameIndex struct {
	slots []uint32
	count int // the names before this one are in slots
}

const (
	hashBits = 8
	hashMask = 1<<hashBits - 1
)

var hashSeed = maphash.MakeSeed()

// slotsFor leaves a seventh of the slots empty.
func slotsFor(names int) int { return names + names/6 + 1 }

func (x *nameIndex) home(hash uint64) int { return int(hash >> 32 * uint64(len(x.slots)) >> 32) }

func (x *nameIndex) after(i int) int {
	if i+1 == len(x.slots) {
		return 0
	}
	return i + 1
}

// find returns the number of a name, or -1.
func (x *nameIndex) find(names *packedNames, name []byte) int {
	hash := maphash.Bytes(hashSeed, name)
	for i := x.home(hash); x.slots[i] != 0; i = x.after(i) {
		number := int(x.slots[i]>>hashBits) - 1
		if x.slots[i]&hashMask == uint32(hash&hashMask) && bytes.Equal(names.text(number), name) {
			return number
		}
	}
	return -1
}

func (x *nameIndex) insert(number int, hash uint64) {
	i := x.home(hash)
	for x.slots[i] != 0 {
		i = x.after(i)
	}
	x.slots[i] = uint32(number+1)<<hashBits | uint32(hash&hashMask)
}

// update takes in the names that are new. The table grows in steps, the last of which has room
// for exactly limit names.
func (x *nameIndex) update(names *packedNames, limit int) {
	const minSlots, step = 1 << 10, 4
	if needed := slotsFor(names.count); needed > len(x.slots) {
		size := slotsFor(limit)
		for size/step >= max(needed, minSlots) {
			size /= step
		}
		*x = nameIndex{slots: make([]uint32, size)}
	}
	for ; x.count < names.count; x.count++ {
		x.insert(x.count, maphash.Bytes(hashSeed, names.text(x.count)))
	}
}

// repeats reports whether any name stands twice in names. To save memory it reads them several
// times, and indexes a different part each time.
func repeats(names *packedNames) bool {
	const partNames, maxParts = 1 << 18, 8
	parts := min(names.count/partNames+1, maxParts)
	// The seed is random, so no part of a hundred thousand names outgrows the empty slots.
	x := nameIndex{slots: make([]uint32, slotsFor(names.count/parts))}
	var name []byte
	for part := range uint64(parts) {
		clear(x.slots)
		for number := range names.count {
			name = append(name[:0], names.text(number)...)
			hash := maphash.Bytes(hashSeed, name)
			if uint64(uint32(hash)>>hashBits)%uint64(parts) != part {
				continue
			}
			if x.find(names, name) >= 0 {
				return true
			}
			x.insert(number, hash)
		}
	}
	return false
}
