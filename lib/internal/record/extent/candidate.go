package extent

// This file judges whether a start tag is that of the record's next sibling. Names that the document or its DTD
// has shown count most. Layout decides where they leave it open.

import (
	"bytes"
	"cmp"
	"slices"
)

// candidates are the places at which the record may end, should its end tag be missing.
type candidates struct {
	likely, possible int64 // the first of each
	mayNest          bool  // the first candidate has a name that also stands inside records

	hasChild    bool
	childIndent int64    // of the record's first child
	children    []uint64 // hashes of the names of its first children

	// Early in a document, no name is known yet. An element is then taken for a sibling if it is built like
	// the record, and only such elements stand between it and a likely candidate.
	alikeFrom int64 // the start of the latest run of such elements
	unknown   int64 // the start of the record's latest child, if that may yet prove to be one
}

const maxChildren = 64

func (s *search) considerStart(t tag) {
	if s.likely > 0 {
		return
	}
	depth, indent, role := s.open.Len(), s.text.indentOf(t.start), s.Role(s.record.name, t.name)
	if depth == 2 && s.unknown > 0 && slices.Contains(s.children, hash(t.name)) {
		s.alikeFrom, s.unknown = cmp.Or(s.alikeFrom, s.unknown), 0
	}
	if s.unknown > 0 && depth == 1 {
		s.alikeFrom, s.unknown = 0, 0
	}
	if !s.hasChild {
		s.hasChild, s.childIndent = true, indent
	}
	laidOut := s.Indent != NotFirst
	aligned := laidOut && indent == s.Indent && s.childIndent != s.Indent
	asChild := laidOut && s.childIndent > s.Indent && indent >= s.childIndent
	switch {
	case role.Sibling && role.Inside:
		s.propose(t.start, aligned || depth == 1 && !asChild && (!laidOut || indent != NotFirst), true)
	case role.Sibling:
		s.propose(t.start, !asChild, asChild)
	case depth > 1:
	case aligned && !role.Inside:
		s.propose(t.start, true, true)
	default:
		s.noteChild(t, !role.Inside && !asChild)
	}
}

func (s *search) noteChild(t tag, isUnknown bool) {
	if isUnknown && bytes.Equal(t.firstAttribute, s.record.firstAttribute) {
		s.unknown = t.start
	} else {
		s.alikeFrom = 0
	}
	if h := hash(t.name); len(s.children) < maxChildren && !slices.Contains(s.children, h) {
		s.children = append(s.children, h)
	}
}

// propose notes a candidate. The first one sets how far the search goes on.
func (s *search) propose(start int64, isLikely, mayNest bool) {
	if s.possible == 0 {
		const unlessNesting = 512 << 10 // stays in memory
		if s.possible, s.mayNest, s.stop = start, mayNest, start+s.horizon(); !mayNest {
			s.stop = min(s.stop, start+unlessNesting)
		}
	}
	if isLikely && s.likely == 0 {
		if s.likely = start; s.unknown == 0 {
			s.likely = cmp.Or(s.alikeFrom, start)
		}
	}
}

// acceptsEnd reports whether an end tag with the record's name is the record's own. After a candidate, one that
// leaves other elements open more likely belongs to a later record with a damaged start tag.
func (s *search) acceptsEnd(othersClosed bool) bool {
	return s.possible == 0 || s.mayNest || othersClosed
}

// best returns where the record ends if it has no end tag.
func (s *search) best() int64 { return s.text.beforeSpace(cmp.Or(s.likely, s.possible)) }
