package boundary

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// window is the text that a Search has read and not yet passed. It reads more only when an answer depends on
// it, so that a slow input does not delay a result. A slice of the text is valid until the next read.
type window struct {
	source io.Reader
	buffer []byte
	text   []byte
	offset int64 // of text[0]
	err    error
}

// more reads some more text, and reports whether there was any.
func (w *window) more() bool {
	const minRead, maxRead = 1 << 10, 32 << 10
	if w.err != nil {
		return false
	}
	kept, size := len(w.text), min(max(2*cap(w.buffer), minRead), maxRead)
	w.buffer = slices.Grow(append(w.buffer[:0], w.text...), size)
	var n int
	n, w.err = io.ReadAtLeast(w.source, w.buffer[kept:kept+size], 1)
	w.text = w.buffer[:kept+n]
	return n > 0
}

func (w *window) skip(n int) { w.text, w.offset = w.text[n:], w.offset+int64(n) }

// at returns the byte at index i, or 0 if the text ends before it.
func (w *window) at(i int) byte {
	for i >= len(w.text) {
		if !w.more() {
			return 0
		}
	}
	return w.text[i]
}

func (w *window) startsWith(prefix string) bool {
	for i := range len(prefix) {
		if w.at(i) != prefix[i] {
			return false
		}
	}
	return true
}

// classify tells what the "<" at the start of the text opens.
func (w *window) classify(roots []string) Kind {
	for {
		if kind := classify(w.text, roots); kind != undecided {
			return kind
		}
		if !w.more() {
			return none
		}
	}
}

// maxHeld bounds the names and literals that a window holds whole.
const maxHeld = 64 << 10

// name returns the name that starts at index i of the text, if there is one.
func (w *window) name(i int) []byte {
	for {
		name, truncated := wholeName(w.text[i:min(len(w.text), i+maxHeld)])
		if !truncated || len(w.text) >= i+maxHeld || !w.more() {
			return name
		}
	}
}

// tagEnd is how a start tag ends.
type tagEnd uint8

const (
	tagOpens  tagEnd = iota // with ">"
	tagEmpty                // with "/>"
	tagBroken               // at the next "<", or with the input
)

// skipTag passes the start tag that the text starts with.
func (w *window) skipTag() tagEnd {
	var quote, last byte
	for w.skip(1); len(w.text) > 0 || w.more(); w.skip(1) {
		switch c := w.text[0]; {
		case c == '<' || c == syntax.ByteOrderMark[0] && w.startsWith(syntax.ByteOrderMark+"<"):
			return tagBroken
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '"' || c == '\'':
			quote = c
		case c == '>' && last == '/':
			w.skip(1)
			return tagEmpty
		case c == '>':
			w.skip(1)
			return tagOpens
		}
		last = w.text[0]
	}
	return tagBroken
}

// skipEndTag passes the end tag that the text starts with, as far as it is well-formed.
func (w *window) skipEndTag() {
	w.skip(len("</") + len(w.name(len("</"))))
	for c := w.at(0); c == ' ' || c == '\t'; c = w.at(0) {
		w.skip(1)
	}
	if w.at(0) == '>' {
		w.skip(1)
	}
}

// skipLiteral passes the quoted text of a DOCTYPE that the text starts with. If the closing quote
// seems to be missing, it passes only the opening one.
func (w *window) skipLiteral() {
	quote, end := w.text[0], 1
	for ; end < maxHeld && w.at(end) != quote && w.at(end) != 0; end++ {
		if w.text[end] == '<' && (w.at(end+1) == '?' && w.at(end+2) == 'x' || w.at(end+1) == '!' && w.at(end+2) == 'D') {
			break
		}
	}
	if w.at(end) == quote && strings.IndexByte(syntax.WhiteSpace+">[", w.at(end+1)) >= 0 {
		w.skip(end)
	}
	w.skip(1)
}

// declarationEnd returns the index of the first "<" or ">" in the XML declaration that the text
// starts with, or of the place at which it gives up.
func (w *window) declarationEnd() int {
	const longestDeclaration = 256
	i := len("<?xml")
	for i < longestDeclaration && w.at(i) != '>' && w.at(i) != '<' && w.at(i) != 0 {
		i++
	}
	return i
}

// skipTruncatedDeclaration passes the XML declaration that the text starts with, if markup cuts it short.
func (w *window) skipTruncatedDeclaration() bool {
	end := w.declarationEnd()
	if w.at(end) != '<' {
		return false
	}
	w.skip(len(bytes.TrimSuffix(w.text[:end], []byte(syntax.ByteOrderMark))))
	return true
}

// declarationInProse reports whether the XML declaration that the text starts with is followed by words, as in
// a comment that mentions one. In a document, markup would follow.
func (w *window) declarationInProse() bool {
	i := w.declarationEnd()
	if w.at(i) != '>' {
		return false
	}
	for i++; i < maxHeld && syntax.IsSpace(w.at(i)); {
		i++
	}
	return w.at(i) != '<' && w.at(i) != 0 && w.at(i) != syntax.ByteOrderMark[0]
}
