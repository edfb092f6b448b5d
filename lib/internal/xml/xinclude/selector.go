package xinclude

import "github.com/fcnstools/fcnstools/lib/internal/core/event"

// selector follows one part of a pointer through the tags of a document. It needs no stack, since only
// the children of the latest element that has matched can match next.
type selector struct {
	part           // what is left of it
	depth    int64 // of the open elements
	anchor   int64 // the depth of the latest element that has matched; 0 for the document
	children int64 // that the anchor has had
	matched  bool  // the anchor is the selected element
	done     bool  // the anchor has ended
}

func newSelector(p part) *selector { return &selector{part: p} }

// inside reports whether the selected element is open.
func (s *selector) inside() bool { return s.matched && !s.done }

// finished reports whether nothing more can be selected. s may be nil.
func (s *selector) finished() bool { return s != nil && s.done }

// start takes a start tag of the file of r, and reports whether it is that of the selected element or inside it.
func (s *selector) start(r *reader, t *event.Token, attrs []event.Attr) bool {
	s.depth++
	switch {
	case s.matched || s.done:
		return s.inside()
	case s.id != "":
		if !r.hasID(t, attrs, s.id) {
			return false
		}
		s.id = ""
	case s.depth == s.anchor+1:
		if s.children++; s.children < s.steps[0] {
			return false
		}
		s.steps = s.steps[1:]
	default:
		return false
	}
	s.anchor, s.children, s.matched = s.depth, 0, len(s.steps) == 0
	return s.matched
}

// end is start for an end tag.
func (s *selector) end() bool {
	inside := s.inside()
	s.done = s.done || s.depth == s.anchor
	s.depth--
	return inside
}
