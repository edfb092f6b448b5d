package charset

import (
	"bytes"
	"slices"
	"unicode/utf8"

	xencoding "golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/traditionalchinese"
)

const replacement = "\uFFFD"

// multiByte is an East Asian set that has no shift states.
type multiByte struct{ set xencoding.Encoding }

// newDecoder wraps a decoder of x/text, which writes U+FFFD for bad bytes and carries on.
// Decoding again, into just the room before each U+FFFD, finds the bytes that it came from.
func (m multiByte) newDecoder() decoder {
	lenient := m.set.NewDecoder()
	genuine, _ := m.set.NewEncoder().Bytes([]byte(replacement)) // only GB18030 can spell it
	return func(dst, src []byte) (written, read int, bad bool) {
		// Transform fails only for want of room or input, which the counts tell.
		allWritten, allRead, _ := lenient.Transform(dst, src, false)
		for {
			clean := bytes.Index(dst[written:allWritten], []byte(replacement))
			if clean < 0 {
				return allWritten, allRead, false
			}
			_, n, _ := lenient.Transform(dst[written:written+clean], src[read:], false)
			written, read = written+clean, read+n
			if len(genuine) == 0 || !bytes.HasPrefix(src[read:], genuine) {
				return written, read, true
			}
			written, read = written+len(replacement), read+len(genuine)
		}
	}
}

func (m multiByte) newEncoder() encoder {
	strict := m.set.NewEncoder()
	return func(dst, text []byte) (out []byte, read int) {
		dst = slices.Grow(dst, 2*len(text)) // at worst, two bytes of UTF-8 take four
		written, read, _ := strict.Transform(dst[len(dst):cap(dst)], text, true)
		return dst[:len(dst)+written], read
	}
}

// doubleByte is a set that is written by inverting its decoder. The encoders of x/text lack some
// codes that its decoders take, and give common Big5 characters their Hong Kong duplicates, which
// most programs cannot read.
type doubleByte struct {
	multiByte
	ranges [][2]uint16 // of all codes above ASCII; of two spellings, the one listed first is written
}

var (
	shiftJIS = doubleByte{multiByte{japanese.ShiftJIS}, [][2]uint16{
		{0x80, 0xDF}, {0x8140, 0x9FFC}, {0xE040, 0xECFC}, {0xFA40, 0xFCFC}, {0xED40, 0xF9FC},
	}}
	big5 = doubleByte{multiByte{traditionalchinese.Big5}, [][2]uint16{
		{0xA440, 0xC67E}, {0xA140, 0xA3FE}, {0xC940, 0xFEFE}, {0xC6A1, 0xC8FE}, {0x8140, 0xA0FE},
	}}
)

// glyph is what one code stands for. Four codes of Big5 have an accent.
type glyph struct{ char, accent rune }

func appendCode(dst []byte, code uint16) []byte {
	if code > 0xFF {
		dst = append(dst, byte(code>>8))
	}
	return append(dst, byte(code))
}

func (d doubleByte) codes() map[glyph]uint16 {
	codes, decode := map[glyph]uint16{}, d.newDecoder()
	raw, text := make([]byte, 0, 2), make([]byte, utf8.UTFMax)
	for _, span := range d.ranges {
		for code := span[0]; code <= span[1]; code++ {
			raw = appendCode(raw[:0], code)
			written, read, _ := decode(text, raw)
			if read < len(raw) {
				continue
			}
			chars := append(bytes.Runes(text[:written]), 0)
			g := glyph{chars[0], chars[1]}
			if _, taken := codes[g]; !taken {
				codes[g] = code
			}
		}
	}
	return codes
}

func (d doubleByte) newEncoder() encoder {
	codes := d.codes()
	var held rune // not yet written, since an accent may follow
	var heldCode uint16
	release := func(dst []byte) []byte {
		if held != 0 {
			dst, held = appendCode(dst, heldCode), 0
		}
		return dst
	}
	return func(dst, text []byte) (out []byte, read int) {
		if len(text) == 0 {
			return release(dst), 0
		}
		for read < len(text) {
			r, size := utf8.DecodeRune(text[read:])
			if r < utf8.RuneSelf {
				dst = append(release(dst), byte(r))
			} else if code, ok := codes[glyph{char: r}]; ok {
				dst = release(dst)
				held, heldCode = r, code
			} else if code, ok := codes[glyph{held, r}]; ok {
				dst, held = appendCode(dst, code), 0
			} else {
				break
			}
			read += size
		}
		return dst, read
	}
}
