package charset

import (
	"bytes"
	"encoding/binary"
	"sync"
	"unicode/utf8"

	xencoding "golang.org/x/text/encoding"
)

const replacement = "\uFFFD"

// span is a range of codes, ends included. A code is its bytes read as a big-endian number.
type span struct{ first, last uint32 }

func appendCode(dst []byte, code uint32) []byte {
	switch {
	case code > 0xFFFFFF:
		return binary.BigEndian.AppendUint32(dst, code)
	case code > 0xFFFF:
		return append(dst, byte(code>>16), byte(code>>8), byte(code))
	case code > 0xFF:
		return append(dst, byte(code>>8), byte(code))
	}
	return append(dst, byte(code))
}

// multiByte is an East Asian set that has no shift states. It starts from a table of x/text, which
// is that of web browsers: the widest set in use under the name. XML makes a byte outside the
// declared set a fatal error, so the fields say how the set differs from that table.
type multiByte struct {
	web   xencoding.Encoding
	spans []span              // of its codes of up to three bytes; of two codes for a character, the first is written
	lacks []span              // codes of the browsers' table that are not in the set
	amend func(t *codeTable)  // fills in or corrects codes; may be nil
	long  func(a, b byte) int // the size of a code that starts so and is not in the table, or 0; may be nil
	wider string              // the encoding that has what this one lacks, for hints

	tableOnce, codesOnce sync.Once
	chars                *codeTable
	codes                *spellings
}

// codeTable has the character of each code of one or two bytes above ASCII, or 0, or isLead.
type codeTable [1 << 16]rune

const isLead = -1

// glyph is what one code stands for. Four codes of Big5-HKSCS have an accent.
type glyph struct{ char, accent rune }

// webReader decodes single codes with x/text.
type webReader struct {
	lenient *xencoding.Decoder
	raw     [4]byte
	text    [4 * utf8.UTFMax]byte
}

// gbReplacement is the only code that stands for U+FFFD, which x/text also writes for bad bytes.
const gbReplacement = "\x84\x31\xA4\x37"

// read returns nil unless code is one whole character, or a letter and its accent.
func (w *webReader) read(code []byte) []byte {
	// Transform fails only for lack of room or input, which the counts tell.
	written, read, _ := w.lenient.Transform(w.text[:], code, false)
	text := w.text[:written]
	if read < len(code) || bytes.Contains(text, []byte(replacement)) && string(code) != gbReplacement {
		return nil
	}
	return text
}

func (w *webReader) glyph(code uint32) glyph { return glyphOf(w.read(appendCode(w.raw[:0], code))) }

func glyphOf(text []byte) (g glyph) {
	if len(text) > 0 {
		var size int
		if g.char, size = utf8.DecodeRune(text); size < len(text) {
			g.accent, _ = utf8.DecodeRune(text[size:])
		}
	}
	return g
}

func (m *multiByte) newWebReader() *webReader { return &webReader{lenient: m.web.NewDecoder()} }

func (m *multiByte) table() *codeTable {
	m.tableOnce.Do(func() {
		t, web := new(codeTable), m.newWebReader()
		for _, s := range m.spans {
			for code := s.first; code <= min(s.last, 0xFFFF); code++ {
				if g := web.glyph(code); g.accent == 0 {
					t[code] = g.char
				}
			}
		}
		for _, s := range m.lacks {
			clear(t[s.first : s.last+1])
		}
		if m.amend != nil {
			m.amend(t)
		}
		for code := 0x8000; code < len(t); code++ {
			if a := byte(code >> 8); t[a] == 0 && (t[code] != 0 || m.long != nil && m.long(a, byte(code)) > 0) {
				t[a] = isLead
			}
		}
		m.chars = t
	})
	return m.chars
}

func (m *multiByte) newDecoder() decoder {
	t, web := m.table(), m.newWebReader()
	return func(dst, src []byte) (written, read int, bad bool) {
		for read < len(src) && written < len(dst) {
			a := src[read]
			if a < utf8.RuneSelf {
				dst[written] = a
				written, read = written+1, read+1
				continue
			}
			r, size := t[a], 1
			if r == isLead {
				if read+1 == len(src) {
					break
				}
				r, size = t[int(a)<<8|int(src[read+1])], 2
			}
			if r != 0 {
				if utf8.RuneLen(r) > len(dst)-written {
					break
				}
				written, read = written+utf8.EncodeRune(dst[written:], r), read+size
				continue
			}
			if size == 1 || m.long == nil {
				return written, read, true
			}
			if size = m.long(a, src[read+1]); read+size > len(src) {
				break
			}
			text := web.read(src[read : read+size])
			if len(text) == 0 || len(text) > len(dst)-written {
				return written, read, len(text) == 0
			}
			written, read = written+copy(dst[written:], text), read+size
		}
		return written, read, false
	}
}
