package rows

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
)

var jsonEscapes = func() (e escapes) {
	for c := range byte(' ') {
		e[c] = fmt.Sprintf(`\u%04x`, c)
	}
	e['"'], e['\\'], e['\n'], e['\r'], e['\t'], e[0x7F] = `\"`, `\\`, `\n`, `\r`, `\t`, `\u007f`
	return e
}()

// addJSON appends field i to dst as a JSON value.
func (w *Writer) addJSON(dst *spill.Array[byte], i int) {
	isArray, found := w.options.Fields[i].IsArray, false
	if isArray {
		dst.Push('[')
	}
	for value := range w.tree.Values(i) {
		switch {
		case w.isBare(i, value):
			dst.Append(value.AppendTo(nil))
			if isArray {
				dst.Push(']')
			}
			return
		case !found:
			dst.Push('"')
		case isArray:
			dst.Append([]byte(`","`))
		default:
			appendJSON(dst, w.join)
		}
		found = true
		for piece := range value.Pieces() {
			appendJSON(dst, piece)
		}
	}
	if found {
		dst.Push('"')
	}
	if isArray {
		dst.Push(']')
	} else if !found {
		dst.Append([]byte("null"))
	}
}

// isBare reports whether the value of field i is a number or a boolean that JSON has.
func (w *Writer) isBare(i int, value xpath.Text) bool {
	t := w.query.Type(i)
	return t == xpath.Boolean || t == xpath.Number && !bytes.HasSuffix(value.AppendTo(nil), []byte("Infinity"))
}

// appendJSON appends a piece of a string. It also escapes the C1 controls, U+2028 and U+2029, at which some readers
// end a line. A piece may start inside a character, so those are recognised by their last byte, and what dst has before.
func appendJSON(dst *spill.Array[byte], text []byte) {
	start := 0
	for i, c := range text {
		if !jsonSpecial[c] {
			continue
		}
		dst.Append(text[start:i])
		if start = i; c < utf8.RuneSelf {
			dst.Append([]byte(jsonEscapes[c]))
			start++
		} else if r, lead := lineBreakEndingIn(dst, c); lead > 0 {
			dst.Truncate(dst.Len() - lead)
			dst.Append(fmt.Appendf(nil, `\u%04x`, r))
			start++
		}
	}
	dst.Append(text[start:])
}

var jsonSpecial = func() (special [256]bool) {
	for c := range special {
		special[c] = jsonEscapes[c] != "" || c >= 0x80 && c < 0xA0 || c == 0xA8 || c == 0xA9
	}
	return special
}()

// lineBreakEndingIn returns such a character if c ends it, and how many of its bytes dst has.
func lineBreakEndingIn(dst *spill.Array[byte], c byte) (r rune, lead int64) {
	switch n := dst.Len(); {
	case c < 0xA0 && *dst.At(n - 1) == 0xC2:
		return rune(c), 1
	case c >= 0xA8 && *dst.At(n - 1) == 0x80 && *dst.At(n - 2) == 0xE2:
		return 0x2000 + rune(c&0x3F), 2
	}
	return 0, 0
}
