package lex

import (
	"encoding/binary"

	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

const (
	slotBits = 12
	slots    = 1 << slotBits
	// mostHashed keeps the table so empty that a name is nearly always in the first slot tried.
	mostHashed = slots / 2
	// keySize bounds the names that the common tier takes: a key is a name and at least one zero.
	keySize = 32
	// mostLearnt bounds the copy of the names that each Lexer keeps.
	mostLearnt = 4096
)

// nameTable finds the labels of a document's first few thousand names. It holds only valid names,
// so to find a text here is also to check its syntax.
type nameTable struct {
	slots  [slots]uint16 // index into keys; keys[0] matches no name
	masks  [keySize + 1]key
	keys   [mostHashed]key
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

func slotOf(first, second uint64) uint {
	return uint((first + second*0x9E3779B1) * 0x2545F4914F6CDD1D >> (64 - slotBits))
}

func (t *nameTable) reset() {
	if t.byText == nil {
		t.byText = map[string]uint32{}
		t.keys[0] = key{1} // a control character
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
		if len(name) < keySize && t.hashed < mostHashed-1 {
			t.add(makeKey(name), label)
		}
	}
}

// add gives k one of two neighbouring slots. If both are taken, the general tier serves the name.
func (t *nameTable) add(k key, label uint32) {
	slot := slotOf(k[0], k[1])
	if t.slots[slot] != 0 {
		if slot ^= 1; t.slots[slot] != 0 {
			return
		}
	}
	t.hashed++
	t.slots[slot], t.keys[t.hashed], t.labels[t.hashed] = uint16(t.hashed), k, label
}
