package charset

import (
	"bytes"
	"strings"
	"unicode/utf8"
)

// iso2022JP has the characters of EUC-JP in seven bits, with escape sequences to shift between
// its sets. The shifting is done here because x/text accepts some bad pairs as characters, reads
// JIS-Roman as ASCII, and cannot write JIS X 0212.
type iso2022JP struct {
	extra bool // it has JIS X 0212 too
}

// shift is one of the sets of ISO-2022-JP.
type shift struct {
	escape string
	lead   string // precedes its characters in EUC-JP
	width  int    // bytes to a character; 0 for the two sets that are much like ASCII
}

var (
	shiftASCII = &shift{"\x1B(B", "", 0}
	shiftRoman = &shift{"\x1B(J", "", 0}
	shiftKana  = &shift{"\x1B(I", "\x8E", 1} // never read, but a stored tape may hold its characters
	shiftKanji = &shift{"\x1B$B", "", 2}
	shiftExtra = &shift{"\x1B$(D", "\x8F", 2}
	shifts     = [...]*shift{shiftASCII, shiftRoman, shiftKanji, {"\x1B$@", "", 2}, shiftExtra}
)

const escape = 0x1B

// shiftAt returns the set whose escape sequence raw starts with, or nil.
func shiftAt(raw []byte) *shift {
	for _, s := range shifts {
		if bytes.HasPrefix(raw, []byte(s.escape)) {
			return s
		}
	}
	return nil
}

type shiftDecoder struct {
	iso2022JP
	in   *shift
	euc  decoder
	code [3]byte
	char [utf8.UTFMax]byte
}

func (j iso2022JP) newDecoder() decoder {
	return (&shiftDecoder{iso2022JP: j, in: shiftASCII, euc: eucJP.newDecoder()}).decode
}

func (d *shiftDecoder) decode(dst, src []byte) (written, read int, bad bool) {
	for read < len(src) && written < len(dst) {
		char, size, bad := d.step(src[read:])
		if size == 0 || len(char) > len(dst)-written {
			return written, read, bad
		}
		written, read = written+copy(dst[written:], char), read+size
	}
	return written, read, false
}

// step reads a character or an escape sequence. The size is 0 if it is bad or incomplete.
func (d *shiftDecoder) step(src []byte) (char []byte, size int, bad bool) {
	switch c := src[0]; {
	case c == escape:
		size, bad = d.shift(src)
		return nil, size, bad
	case c >= utf8.RuneSelf:
		return nil, 0, true
	case d.in == shiftRoman && c == '\\':
		return utf8.AppendRune(d.char[:0], '¥'), 1, false
	case d.in == shiftRoman && c == '~':
		return utf8.AppendRune(d.char[:0], '‾'), 1, false
	case d.in.width == 0 || c <= ' ':
		return src[:1], 1, false
	case len(src) < d.in.width:
		return nil, 0, false
	}
	code := append(d.code[:0], d.in.lead...)
	for _, c := range src[:d.in.width] {
		if c <= ' ' || c > '~' {
			return nil, 0, true
		}
		code = append(code, c|0x80)
	}
	n, _, bad := d.euc(d.char[:], code)
	if bad {
		return nil, 0, true
	}
	return d.char[:n], d.in.width, false
}

func (d *shiftDecoder) shift(src []byte) (size int, bad bool) {
	for _, s := range shifts {
		if s == shiftExtra && !d.extra {
			continue
		}
		head := string(src[:min(len(src), len(s.escape))])
		if head == s.escape {
			d.in = s
			return len(head), false
		}
		if strings.HasPrefix(s.escape, head) {
			return 0, false
		}
	}
	return 0, true
}

// newEncoder shifts only when it must. A document ends in ASCII, so no last shift is needed.
func (j iso2022JP) newEncoder() encoder {
	codes := twoByteJP
	if j.extra {
		codes = eucJP
	}
	in, euc := shiftASCII, codes.newEncoder()
	var code []byte
	return func(dst, text []byte) (out []byte, read int) {
		for read < len(text) {
			r, size := utf8.DecodeRune(text[read:])
			code, _ = euc(code[:0], text[read:read+size])
			code, _ = euc(code, nil)
			set, spelling := shiftFor(r, code)
			if set == nil {
				break
			}
			if set != in {
				dst, in = append(dst, set.escape...), set
			}
			for _, c := range spelling {
				dst = append(dst, c&^0x80)
			}
			read += size
		}
		return dst, read
	}
}

// shiftFor returns the set that has r, whose EUC-JP code is given, and its bytes in that set.
func shiftFor(r rune, code []byte) (*shift, []byte) {
	switch {
	case r == '¥':
		return shiftRoman, []byte{'\\'}
	case r == '‾':
		return shiftRoman, []byte{'~'}
	case len(code) == 0 || r == escape:
		return nil, nil
	case len(code) == 1:
		return shiftASCII, code
	case code[0] == shiftKana.lead[0]:
		return shiftKana, code[1:]
	case code[0] == shiftExtra.lead[0]:
		return shiftExtra, code[1:]
	}
	return shiftKanji, code
}
