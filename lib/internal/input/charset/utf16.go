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
		n, m := o.decodeBasic(dst[written:], src[read:])
		if written, read = written+n, read+m; m > 0 {
			continue
		}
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

// decodeBasic converts characters of one unit each while dst has room for any. It stops before
// a run of ASCII.
func (o byteOrder) decodeBasic(dst, src []byte) (written, read int) {
	for ; read+2 <= len(src) && written+3 <= len(dst); read += 2 {
		out := dst[written : written+3]
		switch r := o.unit(src[read : read+2]); {
		case r < utf8.RuneSelf:
			out[0], written = byte(r), written+1
			if next := src[read+2:]; len(next) >= 16 && (o.units(next)|o.units(next[8:]))&notASCII == 0 {
				return written, read + 2
			}
		case r < 0x800:
			out[0], out[1], written = 0xC0|byte(r>>6), 0x80|byte(r)&0x3F, written+2
		case utf16.IsSurrogate(r):
			return written, read
		default:
			out[0], out[1], out[2], written = 0xE0|byte(r>>12), 0x80|byte(r>>6)&0x3F, 0x80|byte(r)&0x3F, written+3
		}
	}
	return written, read
}

const notASCII = 0xFF80_FF80_FF80_FF80

// units loads four units. If they are ASCII, each is in the low byte of its quarter.
func (o byteOrder) units(b []byte) uint64 {
	return bits.RotateLeft64(binary.LittleEndian.Uint64(b), -int(o))
}

// narrowASCII converts ASCII eight characters at a time, and returns how many it did.
func (o byteOrder) narrowASCII(dst, src []byte) (n int) {
	for most := min(len(dst), len(src)/2) - 8; n <= most; n += 8 {
		in := src[2*n : 2*n+16]
		low, high := o.units(in[:8]), o.units(in[8:])
		if (low|high)&notASCII != 0 {
			break
		}
		binary.LittleEndian.PutUint64(dst[n:n+8], pack(low)|pack(high)<<32)
	}
	return n
}

// pack turns 0d0c0b0a into dcba, where each letter is a byte.
func pack(w uint64) uint64 {
	w = (w | w>>8) & 0xFFFF_0000_FFFF
	return uint64(uint32(w | w>>16))
}

// spread is the inverse of pack.
func spread(w uint64) uint64 {
	w = (w | w<<16) & 0xFFFF_0000_FFFF
	return (w | w<<8) & 0x00FF_00FF_00FF_00FF
}

func (o byteOrder) encode(dst, text []byte) (out []byte, read int) {
	for read < len(text) {
		if read+4 <= len(text) {
			if w := binary.LittleEndian.Uint32(text[read:]); w&0x8080_8080 == 0 {
				dst, read = binary.LittleEndian.AppendUint64(dst, spread(uint64(w))<<o), read+4
				continue
			}
		}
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
