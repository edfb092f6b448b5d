package charset

import (
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
)

// singleByte is a set whose lower half is ASCII.
type singleByte struct {
	upper    *charmap.Charmap // nil if there is no upper half
	controls bool             // 0x80 to 0x9F are the C1 controls, whatever upper says
	lowest   int              // bytes of the upper half below this are unassigned
	own      map[byte]rune    // where upper, a table of web browsers, departs from the set's standard

	once  sync.Once
	chars *[256]rune // utf8.RuneError where a byte is unassigned
}

func iso(upper *charmap.Charmap) *singleByte { return &singleByte{upper: upper, controls: true} }

func codePage(upper *charmap.Charmap) *singleByte { return &singleByte{upper: upper} }

func (s *singleByte) table() *[256]rune {
	s.once.Do(func() {
		s.chars = new([256]rune)
		for c := range s.chars {
			switch {
			case c < utf8.RuneSelf || s.controls && c < 0xA0:
				s.chars[c] = rune(c)
			case s.upper == nil || c < s.lowest:
				s.chars[c] = utf8.RuneError
			default:
				s.chars[c] = s.upper.DecodeByte(byte(c))
			}
		}
		for c, r := range s.own {
			s.chars[c] = r
		}
	})
	return s.chars
}

// longRun is the length from which a run of ASCII is likely to go on long enough for the vector scanner to
// be faster. In Greek or Russian text, runs are a space or a short tag.
const longRun = 8

func (s *singleByte) newDecoder() decoder {
	chars := s.table()
	return func(dst, src []byte) (written, read int, bad bool) {
		for run := 0; read < len(src) && written < len(dst); {
			if run == longRun {
				rest := src[read:min(len(src), read+len(dst)-written)]
				n := copy(dst[written:], rest[:scan.ASCII(rest)])
				written, read, run = written+n, read+n, 0
				continue
			}
			r := chars[src[read]]
			switch {
			case r < utf8.RuneSelf:
				dst[written] = byte(r)
				written, run = written+1, run+1
			case r == utf8.RuneError:
				return written, read, true
			case utf8.RuneLen(r) > len(dst)-written:
				return written, read, false
			default:
				written, run = written+utf8.EncodeRune(dst[written:], r), 0
			}
			read++
		}
		return written, read, false
	}
}

func (s *singleByte) newEncoder() encoder {
	chars, highest := s.table(), rune(0)
	for _, r := range chars {
		if r != utf8.RuneError {
			highest = max(highest, r)
		}
	}
	spellings := make([]byte, highest+1) // 0 where there is none
	for c := range s.own {
		spellings[s.upper.DecodeByte(c)] = c // a stored tape may hold this character
	}
	for c, r := range chars {
		if r != utf8.RuneError {
			spellings[r] = byte(c)
		}
	}
	return func(dst, text []byte) (out []byte, read int) {
		for read < len(text) {
			if text[read] < utf8.RuneSelf {
				n := scan.ASCII(text[read:])
				dst, read = append(dst, text[read:read+n]...), read+n
				continue
			}
			r, size := utf8.DecodeRune(text[read:])
			if r > highest || spellings[r] == 0 {
				break
			}
			dst, read = append(dst, spellings[r]), read+size
		}
		return dst, read
	}
}
