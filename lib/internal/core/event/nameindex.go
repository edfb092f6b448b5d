package event

import (
	"bytes"
	"hash/maphash"
)

// nameIndex finds packed names, in less than five bytes of memory for each of the most there may be.
// It is a hash table with linear probing. A slot holds one more than a name's number, above eight
// bits of its hash that spare nearly all comparisons.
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

// update takes in the names that are new. The table grows in steps that end at the room for most names.
func (x *nameIndex) update(names *packedNames, most int) {
	const leastSlots, step = 1 << 10, 4
	if needed := slotsFor(names.count); needed > len(x.slots) {
		size := slotsFor(most)
		for size/step >= max(needed, leastSlots) {
			size /= step
		}
		*x = nameIndex{slots: make([]uint32, size)}
	}
	for ; x.count < names.count; x.count++ {
		x.insert(x.count, maphash.Bytes(hashSeed, names.text(x.count)))
	}
}

// repeats reports whether any name stands twice in names. To save memory it reads them several
// times, and indexes a different share each time.
func repeats(names *packedNames) bool {
	const shareNames, mostShares = 1 << 18, 8
	shares := min(names.count/shareNames+1, mostShares)
	// The seed is random, so no share of a hundred thousand names outgrows the empty slots.
	x := nameIndex{slots: make([]uint32, slotsFor(names.count/shares))}
	var name []byte
	for share := range uint64(shares) {
		clear(x.slots)
		for number := range names.count {
			name = append(name[:0], names.text(number)...)
			hash := maphash.Bytes(hashSeed, name)
			if uint64(uint32(hash)>>hashBits)%uint64(shares) != share {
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
