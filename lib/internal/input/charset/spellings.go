package charset

import (
	"slices"
	"unicode/utf8"
)

// spellings has the code of each glyph, or 0.
type spellings struct {
	common [1 << 16]uint32 // by character; a map would take most of a writer's time
	rare   map[glyph]uint32
}

func (s *spellings) of(g glyph) uint32 {
	if g.accent == 0 && int(g.char) < len(s.common) {
		return s.common[g.char]
	}
	return s.rare[g]
}

func (s *spellings) add(g glyph, code uint32) {
	switch {
	case g.char <= 0 || s.of(g) != 0:
	case g.accent == 0 && int(g.char) < len(s.common):
		s.common[g.char] = code
	default:
		s.rare[g] = code
	}
}

// spellings inverts the decoder. The encoders of x/text lack some codes that its decoders take, and
// give common Big5 characters their Hong Kong duplicates, which most programs cannot read.
// The codes that only the browsers' table has come last: a stored tape may hold their characters under this name.
func (m *multiByte) spellings() *spellings {
	m.codesOnce.Do(func() {
		t, web := m.table(), m.newWebReader()
		own := func(code uint32) glyph {
			if code > 0xFFFF {
				return web.glyph(code)
			}
			return glyph{char: t[code]}
		}
		m.codes = &spellings{rare: map[glyph]uint32{}}
		for _, read := range [...]func(uint32) glyph{own, web.glyph} {
			for _, s := range m.spans {
				for code := s.first; code <= s.last; code++ {
					m.codes.add(read(code), code)
				}
			}
		}
	})
	return m.codes
}

func (m *multiByte) newEncoder() encoder {
	codes, rest := m.spellings(), m.web.NewEncoder()
	var held rune // not yet written, since an accent may follow
	var heldCode uint32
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
			} else if code := codes.of(glyph{char: r}); code != 0 {
				dst = release(dst)
				held, heldCode = r, code
			} else if code := codes.of(glyph{held, r}); code != 0 {
				dst, held = appendCode(dst, code), 0
			} else { // a code of four bytes, or none
				dst = slices.Grow(release(dst), 4)
				written, _, err := rest.Transform(dst[len(dst):len(dst)+4], text[read:read+size], true)
				if err != nil {
					break
				}
				dst = dst[:len(dst)+written]
			}
			read += size
		}
		return dst, read
	}
}
