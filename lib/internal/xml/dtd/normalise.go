package dtd

import (
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Normalise appends to dst the normalised value (section 3.3.3) of an attribute as written.
// SummariseValue must have accepted raw, and its Size must have been checked. An undeclared entity
// stands for nothing.
func (e *Entities) Normalise(dst, raw []byte, tokenized bool) []byte {
	start := len(dst)
	dst = e.expand(dst, raw, true)
	if tokenized {
		dst = dst[:start+len(collapse(dst[start:]))]
	}
	return dst
}

// expand normalises as for CDATA. Only in text from a file is CR LF one line end: in replacement
// text a CR comes from a character reference.
func (e *Entities) expand(dst, text []byte, fromFile bool) []byte {
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '&':
			ref, _ := syntax.ReadReference(text, i)
			if ref.Char != 0 {
				dst = utf8.AppendRune(dst, ref.Char)
			} else if en := e.lookupBytes(ref.Name); en != nil {
				dst = e.expand(dst, en.Text, false)
			}
			i = ref.End - 1
		case !syntax.IsSpace(c):
			dst = append(dst, c)
		case !fromFile || !isCRLF(text, i):
			dst = append(dst, ' ')
		}
	}
	return dst
}

func isCRLF(text []byte, i int) bool {
	return text[i] == '\r' && i+1 < len(text) && text[i+1] == '\n'
}

// collapse drops, in place, the spaces at both ends of value and all but one of each run.
func collapse(value []byte) []byte {
	out := value[:0]
	for _, c := range value {
		if c != ' ' || len(out) > 0 && out[len(out)-1] != ' ' {
			out = append(out, c)
		}
	}
	if n := len(out); n > 0 && out[n-1] == ' ' {
		return out[:n-1]
	}
	return out
}
