package scan

import (
	"encoding/binary"
	"math/bits"
)

// findTagPortable is FindTag by the first byte of the name alone. It looks at eight places at once:
// (x-ones)&^x has the top bit set in the lowest zero byte of x.
func findTagPortable(text []byte, first byte) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	const differing = '<' ^ '/' // with these bits set, the two are equal to each other and to six more
	i, wanted := 0, uint64(first)*ones
	for ; i+9 <= len(text); i += 8 {
		x := (binary.LittleEndian.Uint64(text[i:]) | differing*ones) ^ ('<'|differing)*ones | (binary.LittleEndian.Uint64(text[i+1:]) ^ wanted)
		if zeros := (x - ones) &^ x & tops; zeros != 0 {
			return i + bits.TrailingZeros64(zeros)/8
		}
	}
	for ; i+1 < len(text); i++ {
		if text[i+1] == first {
			return i
		}
	}
	return len(text)
}
