// Package scan has the kernels that look at every byte of a document. Each is called once for a
// whole buffer, and exists twice: in assembly for amd64, and in Go for other processors and the
// purego tag. A vector kernel takes whole vectors only and leaves the rest to its Go twin.
package scan

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

const (
	// Block is the most text that an Index describes.
	Block = 128 << 10
	// Padding is the room that Classify needs after its text, so that neither it nor its user has
	// to look out for the end.
	Padding = 192
	// filler is solid, so that a search of Solid or Quotes ends, and no markup can begin with it.
	filler = '"'
)

// Index describes a block of text.
type Index struct {
	Solid  Bitmap // all but white space
	Stops  Bitmap // what ends a name in a tag: white space, ">", "/" and "="
	Quotes Bitmap // both kinds
	// Marks are the offsets of each "<", each "&" and each "]" before a "]", then the text's length.
	Marks [Block + Padding]uint32
}

// Classify describes text, overwriting the Padding bytes after it, which must be within its
// capacity. It returns what Clean would.
func (x *Index) Classify(text []byte) (clean int) {
	padded := text[:len(text)+Padding]
	for i := len(text); i < len(padded); i += 8 {
		binary.LittleEndian.PutUint64(padded[i:], filler*lowBits)
	}
	// One vector more than the text fills, so that a window of a Bitmap never holds stale bits.
	count, plain := classify(x, padded[:len(text)&^63+128])
	x.Marks[count] = uint32(len(text))
	if plain {
		return len(text)
	}
	return Clean(text)
}

// Bitmap has one bit for each byte of a block, least significant first.
type Bitmap [(Block + Padding) / 8]byte

// Window returns at least 57 bits, from that of the byte at offset on. The offset is not checked:
// it must not be past the end of the text by more than 64.
func (b *Bitmap) Window(offset uint) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(unsafe.Pointer(b), offset/8))[:]) >> (offset % 8)
}

// Next returns the first offset, from the given one on, whose bit is set. In Solid and Quotes
// that is the length of the text at the latest.
func (b *Bitmap) Next(offset uint) uint {
	for ; ; offset += 56 {
		if w := b.Window(offset); w != 0 {
			return offset + uint(bits.TrailingZeros64(w))
		}
	}
}
