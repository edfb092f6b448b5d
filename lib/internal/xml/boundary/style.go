package boundary

import (
	"slices"
	"strings"
)

// Style is how the well-formed documents of an input have looked so far.
type Style struct {
	Roots []string // the latest names of their roots
	Bare  bool     // one had neither an XML declaration nor a DOCTYPE
	line  bool     // one had a start and an end tag of its root on one line
	other bool     // one was not bare, or had a root of several lines
}

// mostRoots bounds the names of roots to watch for. Each costs a sweep over the text.
const mostRoots = 4

// OnePerLine reports whether each was a bare root on one line, as in a log. Any start tag at the
// start of a line is then a candidate.
func (s Style) OnePerLine() bool { return s.line && !s.other }

// With returns s after one more document, whose root spans so many lines. An empty-element tag,
// which tells nothing of how others are laid out, counts as 0.
func (s Style) With(root string, bare bool, lines int64) Style {
	s.Bare, s.line, s.other = s.Bare || bare, s.line || lines == 1, s.other || !bare || lines > 1
	return s.WithRoot(root)
}

// WithRoot returns s with one more name of a root.
func (s Style) WithRoot(root string) Style {
	if !slices.Contains(s.Roots, root) {
		s.Roots = append([]string{strings.Clone(root)}, s.Roots[:min(len(s.Roots), mostRoots-1)]...)
	}
	return s
}
