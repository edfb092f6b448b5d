package boundary

import (
	"slices"
	"strings"
)

// Style is how the well-formed documents of an input have looked so far.
type Style struct {
	Roots      []string // the names of their roots, the most recently added first
	Bare       bool     // one had neither an XML declaration nor a DOCTYPE
	sawOneLine bool     // one had a start and an end tag of its root on one line
	sawOther   bool     // one was not bare, or had a root of several lines
}

// maxRoots bounds the names of roots to watch for. Each costs a pass over the text.
const maxRoots = 4

// OnePerLine reports whether each document was bare and on one line, as in a log. Any start tag at the start of
// a line is then a candidate.
func (s Style) OnePerLine() bool { return s.sawOneLine && !s.sawOther }

// With returns s updated with one more document, whose root spans the given number of lines. For an
// empty-element tag lines is 0, because it says nothing about the layout of longer documents.
func (s Style) With(root string, bare bool, lines int64) Style {
	s.Bare, s.sawOneLine, s.sawOther = s.Bare || bare, s.sawOneLine || lines == 1, s.sawOther || !bare || lines > 1
	return s.WithRoot(root)
}

// WithRoot returns s with one more name of a root.
func (s Style) WithRoot(root string) Style {
	if !slices.Contains(s.Roots, root) {
		s.Roots = append([]string{strings.Clone(root)}, s.Roots[:min(len(s.Roots), maxRoots-1)]...)
	}
	return s
}
