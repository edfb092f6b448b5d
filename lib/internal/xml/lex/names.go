package lex

import (
	"encoding/binary"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

const (
	slotBits = 13
	slots    = 1 << slotBits
	// mostHashed keeps the table so empty that a name is nearly always in the first slot tried.
	mostHashed = slots / 4
	// mostProbes is how far from its own slot a name may stand.
	mostProbes = 8
	// keySize bounds the names that the common tier takes: a key is a name and at least one zero.
	keySize = 32
	// mostLearnt bounds the copy of the names that each Lexer keeps.
	mostLearnt = 4096

	hashFold   = 0x61C88647
	hashSpread = 0x2545F4914F6CDD1D
)

// nameTable finds the labels of a document's first few thousand names. It holds only valid names,
// so to find a text here is also to check its syntax. The five predefined entities have no key,
// which tells a reference to them from any other.
type nameTable struct {
	masks  [keySize + 1]key // by length of name
	keys   [mostHashed]key
	slots  [slots + mostProbes]uint16 // index into keys, or 0, as the last always is
	labels [mostHashed]uint32
	hashed int

	byText map[string]uint32
	learnt int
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
	for ; t.learnt < min(len(names), mostLearnt); t.learnt++ {
		name, label := names[t.learnt], uint32(t.learnt)
		if !syntax.IsName([]byte(name)) {
			continue
		}
		t.byText[name] = label
		if len(name) < keySize && t.hashed < mostHashed-1 && syntax.Predefined([]byte(name)) == 0 {
			t.add(makeKey(name), label)
		}
	}
}

// add gives k a slot near its own. If there is none, the general tier serves the name.
func (t *nameTable) add(k key, label uint32) {
	near := t.slots[slotOf(k[0], k[1], k[2], k[3]):][:mostProbes]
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
		entry := uint(t.slots[slot]) % mostHashed
		if k := &t.keys[entry]; entry == 0 || (k[0]^a)|(k[1]^b)|(k[2]^c)|(k[3]^d) == 0 {
			return entry
		}
	}
}
