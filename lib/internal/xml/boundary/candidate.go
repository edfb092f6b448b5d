// Package boundary takes the text of an input that holds several documents, and gives the offsets at which one
// may end and the next start.
//
// Between well-formed documents the parser needs no help. But a damaged document can hide those after it: an
// unclosed comment runs on through them, and a document that was cut short takes the next as its child. So a
// [Watcher] stops the parser before each candidate, which is a place where another document may start. If the
// document proves to be malformed, a [Search] says which candidate is the real start.
//
// A document is called bare if it has neither an XML declaration nor a DOCTYPE. Only its root's start tag then
// shows where it starts.
//
// Invariants:
//
//   - Offsets count from the start of the current document, and do not depend on how the text is cut into
//     reads.
//   - A Search accepts any text, and can only guess. In doubt it ends the document early, because a second
//     error for the same damage does less harm than a document that goes unchecked.
package boundary

import (
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Kind says what a candidate is.
type Kind uint8

const (
	none        Kind = iota
	undecided        // the text ends too soon to tell
	Declaration      // "<?xml ", or any other candidate after a byte-order mark
	Doctype
	RootStart // a start tag with the name of a root element
	RootEnd   // an end tag with such a name; it matters only inside markup, such as an unclosed comment
)

// classify tells what the "<" at the start of text opens.
func classify(text []byte, roots []string) Kind {
	const nameEnds = syntax.WhiteSpace + "/>"
	if len(text) < 2 {
		return undecided
	}
	switch text[1] {
	case '?':
		return match(text, "<?xml", syntax.WhiteSpace, Declaration)
	case '!':
		return match(text, "<!DOCTYPE", syntax.WhiteSpace, Doctype)
	}
	name, kind := text[1:], RootStart
	if text[1] == '/' {
		name, kind = text[2:], RootEnd
	}
	result := none
	for _, root := range roots {
		result = max(result, match(name, root, nameEnds, kind))
	}
	return result
}

// match returns kind if text starts with word and then one of the given characters.
func match(text []byte, word, followers string, kind Kind) Kind {
	n := min(len(text), len(word))
	switch {
	case string(text[:n]) != word[:n]:
		return none
	case len(text) == n:
		return undecided
	case strings.IndexByte(followers, text[n]) >= 0:
		return kind
	}
	return none
}

// wholeName returns the name at the start of text, and whether more text could lengthen it.
func wholeName(text []byte) (name []byte, truncated bool) {
	end := syntax.Name(text, 0)
	return text[:end], !utf8.FullRune(text[end:])
}
