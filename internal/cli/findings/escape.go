package findings

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// printable escapes control characters and stray bytes, which file names and stored tapes may hold.
func printable(text string) string { return escape(text, unicode.IsControl) }

// oneLine is printable for text that a program will cut into lines.
func oneLine(text string) string { return escape(text, mayBreakLine) }

func mayBreakLine(r rune) bool { return unicode.IsControl(r) || r == '\u2028' || r == '\u2029' }

// escape writes stray bytes and the unsafe characters as Go does, such as \n and \xff.
func escape(text string, unsafe func(rune) bool) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, unsafe) {
		return text
	}
	var b strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if unsafe(r) || r == utf8.RuneError && size == 1 {
			b.WriteString(strings.Trim(strconv.Quote(text[:size]), `"`))
		} else {
			b.WriteString(text[:size])
		}
		text = text[size:]
	}
	return b.String()
}

// marshal returns JSON with no newline. The value is a struct of strings and numbers, which cannot fail.
func marshal[T any](value T) string {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value)
	return string(b.Bytes()[:b.Len()-1])
}

// marshalLine also escapes the control characters that JSON allows. Some readers end a line at U+0085.
func marshalLine[T any](value T) string {
	text := marshal(value)
	if !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
