package findings

import (
	"crypto/sha256"
	"encoding/binary"
)

// digest stands for some texts of any length.
type digest [16]byte

func digestOf(texts ...string) digest {
	var joined []byte
	for _, text := range texts {
		joined = append(binary.AppendUvarint(joined, uint64(len(text))), text...)
	}
	sum := sha256.Sum256(joined)
	return digest(sum[:])
}

// maxTallied keeps a tally to about a megabyte.
const maxTallied = 25_000

// tally counts how often each of the first maxTallied distinct digests has come.
type tally map[digest]uint64

// add returns how often d came before, and whether it is among those that are counted.
func (t tally) add(d digest) (before uint64, counted bool) {
	before = t[d]
	if before == 0 && len(t) == maxTallied {
		return 0, false
	}
	t[d]++
	return before, true
}
