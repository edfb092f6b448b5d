package lex

import (
	"encoding/binary"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

const (
	slotBits = 13
	slots    = 1 << slotBits
	// maxHashed keeps the table so empty that a name is nearly always in the first slot tried.
	maxHashed = slots / 4
	// maxProbes bounds the linear probing: how far a name may be from the slot that its hash gives.
	maxProbes = 8
	// keySize bounds the names that the fast path takes. A key is a name padded with at least one zero.
	keySize = 32
	// maxLearnt bounds the copy of the names that each Lexer keeps.
	maxLearnt = 4096

	hashFold   = 0x61C88647
	hashSpread = 0x2545F4914F6CDD1D
)

// nameTable finds the labels of a document's first few thousand names. It holds only valid names, so finding a
// text here also checks its syntax. The five predefined entities get no key, so the fast path never mistakes
// "&lt;" for a reference to a declared entity, even if there is an element <lt>.
type nameTable struct {
	masks  [keySize + 1]key // by length of name
	keys   [maxHashed]key
	slots  [slots + maxProbes]uint16 // an entry, which indexes keys and labels, or 0 for none; the last is always 0
	labels [maxHashed]uint32
	hashed int // the number of entries

	byText map[string]uint32 // for the general path
	learnt int               // the number of labels that learn has seen
}

type key [keySize / 8]uint64

func makeKey(name string) key {
	var padded [keySize]byte
	copy(padded[:], name)
	var k key
	for i := range k {
		k[i] = binary.LittleEndian.Uint64(padded[8*i:])
	}
	return k
}

func slotOf(a, b, c, d uint64) uint {
	return uint((a + c + (b+d)*hashFold) * hashSpread >> (64 - slotBits))
}

func (t *nameTable) reset() {
	if t.byText == nil {
		t.byText = map[string]uint32{}
		ones := ""
		for size := range t.masks {
			t.masks[size] = makeKey(ones)
			ones += "\xFF"
		}
	}
	clear(t.slots[:])
	clear(t.byText)
	t.hashed, t.learnt = 0, 0
}

// learn adds those of names, which is indexed by label, that are new since the last call.
func (t *nameTable) learn(names []string) {
	for ; t.learnt < min(len(names), maxLearnt); t.learnt++ {
		name, label := names[t.learnt], uint32(t.learnt)
		if !syntax.IsName([]byte(name)) {
			continue
		}
		t.byText[name] = label
		if len(name) < keySize && t.hashed < maxHashed-1 && syntax.Predefined([]byte(name)) == 0 {
			t.add(makeKey(name), label)
		}
	}
}

// add puts k in the first free slot near its hash. If there is none, the name is left to the general path.
func (t *nameTable) add(k key, label uint32) {
	near := t.slots[slotOf(k[0], k[1], k[2], k[3]):][:maxProbes]
	for i := range near {
		if near[i] == 0 {
			t.hashed++
			near[i], t.keys[t.hashed], t.labels[t.hashed] = uint16(t.hashed), k, label
			return
		}
	}
}

// find returns the entry for the name of the given length that text starts with, or 0.
// The length is at most keySize.
func (t *nameTable) find(text *[keySize]byte, size int) uint {
	mask := &t.masks[size]
	a, b := binary.LittleEndian.Uint64(text[0:])&mask[0], binary.LittleEndian.Uint64(text[8:])&mask[1]
	c, d := binary.LittleEndian.Uint64(text[16:])&mask[2], binary.LittleEndian.Uint64(text[24:])&mask[3]
	for slot := slotOf(a, b, c, d); ; slot++ {
		entry := uint(t.slots[slot]) % maxHashed
		if k := &t.keys[entry]; entry == 0 || (k[0]^a)|(k[1]^b)|(k[2]^c)|(k[3]^d) == 0 {
			return entry
		}
	}
}
