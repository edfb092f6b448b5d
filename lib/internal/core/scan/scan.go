// Package scan has the kernels that look at every byte of a document. They take UTF-8 text, and give the
// offsets of its markup, of its first illegal character, and counts of its lines and characters.
//
// Each is called once for a whole buffer, and exists twice: in assembly for amd64, and in Go for other
// processors and the purego tag. The two always agree. A vector kernel takes only whole vectors and leaves
// the rest to the one in Go.
package scan

import "encoding/binary"

const (
	// Block is the most text that an Index describes.
	Block = 128 << 10
	// Padding is the room that Classify needs after its text, so that neither it nor its caller has to
	// check for the end.
	Padding = 192
	// filler is the byte of the padding. It stops a search for a quotation mark and a skip over white space,
	// and no markup begins with it.
	filler = '"'
)

// Index describes a block of text.
type Index struct {
	// Count is the number of marks, and Lines that of line ends.
	Count, Lines int
	// odd has the offsets of the vectors that may hold more than plain ASCII.
	//lint:ignore U1000 only the vector kernels need it
	odd [(Block + Padding) / 64]uint32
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
	// The last vector is all filler, so a character that the end cuts short shows as a fault.
	sound := classify(x, padded[:len(text)&^63+128])
	x.Marks[x.Count] = uint32(len(text))
	if sound {
		return len(text)
	}
	return Clean(text)
}
