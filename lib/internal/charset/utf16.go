package charset

import (
	"encoding/binary"
	"math/bits"
	"unicode/utf16"
	"unicode/utf8"
)

// byteOrder is UTF-16. Its value is how far a little-endian load must be rotated to give a unit.
type byteOrder int

const (
	littleEndian byteOrder = 0
	bigEndian    byteOrder = 8
)

func (o byteOrder) unit(b []byte) rune {
	return rune(bits.RotateLeft16(binary.LittleEndian.Uint16(b), int(o)))
}

func (o byteOrder) appendUnit(dst []byte, r rune) []byte {
	return binary.LittleEndian.AppendUint16(dst, bits.RotateLeft16(uint16(r), int(o)))
}

func (o byteOrder) newDecoder() decoder { return o.decode }

func (o byteOrder) newEncoder() encoder { return o.encode }

func (o byteOrder) decode(dst, src []byte) (written, read int, bad bool) {
	for {
		n := o.narrowASCII(dst[written:], src[read:])
		written, read = written+n, read+2*n
		if len(src)-read < 2 {
			return written, read, false
		}
		r, size := o.unit(src[read:]), 2
		if utf16.IsSurrogate(r) {
			if len(src)-read < 4 {
				return written, read, false
			}
			if r, size = utf16.DecodeRune(r, o.unit(src[read+2:])), 4; r == utf8.RuneError {
				return written, read, true
			}
		}
		if utf8.RuneLen(r) > len(dst)-written {
			return written, read, false
		}
		written, read = written+utf8.EncodeRune(dst[written:], r), read+size
	}
}

// narrowASCII converts ASCII four characters at a time, and returns how many it did.
func (o byteOrder) narrowASCII(dst, src []byte) (n int) {
	for ; n+4 <= len(dst) && 2*n+8 <= len(src); n += 4 {
		w := bits.RotateLeft64(binary.LittleEndian.Uint64(src[2*n:]), -int(o))
		if w&0xFF80_FF80_FF80_FF80 != 0 {
			break
		}
		w |= w >> 8 // 0d0c0b0a becomes 0ddccbba, where each letter is a byte
		binary.LittleEndian.PutUint32(dst[n:], uint32(w&0xFFFF|w>>16&0xFFFF_0000))
	}
	return n
}

func (o byteOrder) encode(dst, text []byte) (out []byte, read int) {
	for read < len(text) {
		r, size := utf8.DecodeRune(text[read:])
		if r > 0xFFFF {
			var high rune
			high, r = utf16.EncodeRune(r)
			dst = o.appendUnit(dst, high)
		}
		dst, read = o.appendUnit(dst, r), read+size
	}
	return dst, read
}
