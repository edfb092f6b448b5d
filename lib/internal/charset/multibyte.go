package charset

import (
	"bytes"
	"slices"

	xencoding "golang.org/x/text/encoding"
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
