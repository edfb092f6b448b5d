package extent

// This file judges whether a start tag is that of the record's next sibling. Names that the document or its DTD
// has shown count most. Layout decides where they leave it open.

import (
	"bytes"
	"cmp"
)

// candidates are the places at which the record may end, should its end tag be missing.
type candidates struct {
	likely, possible int64 // the first of each
	likelyDepth      int64 // how many elements were open there
	mayNest          bool  // the first candidate has a name that may also stand inside records
	stopsSoon        bool

	hasChild    bool
	childIndent int64 // of the record's first child
}

// child is a name that the record's children have before the likely candidate. Early in a document few names
// are known, so the last of those children may really be siblings. The text after the candidate can show that.
type child struct {
	name        uint64 // its hash
	first, last int64  // where such elements start
	asSibling   bool   // it is built like the record, or stands beside records later on
	asInner     bool
}

const maxChildren = 64

func (s *search) considerStart(t tag) {
	depth := s.open.Len()
	if s.likely > 0 {
		if c := s.child(t.name); c != nil {
			c.asSibling, c.asInner = c.asSibling || depth <= s.likelyDepth, c.asInner || depth > s.likelyDepth
		}
		if !s.stopsSoon && s.role(0, t.name).Sibling {
			s.stopSoon(t.start, s.mayNest)
		}
		return
	}
	indent, role := s.text.indentOf(t.start), s.role(*s.open.At(depth - 1), t.name)
	if !s.hasChild {
		s.hasChild, s.childIndent = true, indent
	}
	startsLine := s.Indent != NotFirst
	aligned := startsLine && indent == s.Indent && s.childIndent != s.Indent
	asChild := startsLine && s.childIndent > s.Indent && indent >= s.childIndent
	isAlike := len(t.firstAttribute) > 0 && bytes.Equal(t.firstAttribute, s.record.firstAttribute)
	switch {
	case role.Record && role.Inside:
		// Records nest here, as <item> does in <item>. So this one must also stand where a sibling would.
		placed := aligned || depth == 1 && !asChild && (!startsLine || indent != NotFirst)
		s.propose(candidate{start: t.start, isLikely: placed, byName: true, mayNest: true})
	case role.Record:
		s.propose(candidate{start: t.start, isLikely: !asChild, byName: true, mayNest: asChild})
	case role.Sibling && !role.Inside:
		s.propose(candidate{start: t.start, isLikely: !asChild, byName: true, mayNest: true})
	case aligned && (role.Sibling || !role.Inside):
		s.propose(candidate{start: t.start, isLikely: true, mayNest: true})
	case depth == 1 || isAlike && !role.Inside && !asChild:
		s.addChild(t, isAlike, role.Inside || asChild)
	}
}

func (s *search) child(name []byte) *child {
	h := hash(name)
	for i := range s.children {
		if s.children[i].name == h {
			return &s.children[i]
		}
	}
	return nil
}

func (s *search) addChild(t tag, asSibling, asInner bool) {
	switch c := s.child(t.name); {
	case c != nil:
		c.last = t.start
	case len(s.children) < maxChildren:
		s.children = append(s.children, child{hash(t.name), t.start, t.start, asSibling, asInner})
	default:
		s.children[0].last, s.children[0].asInner = t.start, true
	}
}

// candidate is a tag that may stand outside the record.
type candidate struct {
	start    int64
	isLikely bool
	byName   bool // its name says so, which is better evidence than layout
	mayNest  bool
}

// propose notes a candidate, and sets how far the search for the record's own end tag goes on.
func (s *search) propose(c candidate) {
	if s.possible == 0 {
		s.possible, s.mayNest, s.stop = c.start, c.mayNest, c.start+s.horizon(farAllowance)
	}
	if c.isLikely && s.likely == 0 {
		s.likely, s.likelyDepth = c.start, s.open.Len()
	}
	if c.isLikely && c.byName {
		s.stopSoon(c.start, c.mayNest)
	}
}

// stopSoon follows good evidence, at an offset, that the record has ended.
func (s *search) stopSoon(at int64, mayNest bool) {
	const inMemory = 512 << 10
	s.stop, s.stopsSoon = min(s.stop, at+s.horizon(nearAllowance)), true
	if !mayNest {
		s.stop = min(s.stop, at+inMemory)
	}
}

// acceptsEarlyEnd reports whether an end tag with the record's name, which leaves other elements open, is the
// record's own. After a candidate, it more likely belongs to a later record with a damaged start tag.
func (s *search) acceptsEarlyEnd() bool { return s.possible == 0 || s.mayNest }

// best returns where the record ends if it has no end tag.
func (s *search) best() int64 {
	if s.likely == 0 {
		return s.text.beforeSpace(s.possible)
	}
	end, lastInner := s.likely, int64(0)
	for _, c := range s.children {
		if c.asInner || !c.asSibling {
			lastInner = max(lastInner, c.last)
		}
	}
	for _, c := range s.children {
		if c.first > lastInner {
			end = min(end, c.first)
		}
	}
	return cmp.Or(s.afterSlashless(end), s.text.beforeSpace(end))
}

// afterSlashless returns the offset after the tag at a candidate if that is the record's end tag without its "/".
// It then has the record's name and nothing else, and the next record or the parent's end comes right after it.
func (s *search) afterSlashless(start int64) int64 {
	written := "<" + string(s.record.name) + ">"
	end := start + int64(len(written))
	if !s.text.hasPrefix(start, written) {
		return 0
	}
	if next := s.text.indexAny(end, s.stop, "<"); next >= 0 && s.text.beforeSpace(next) == end {
		t := s.text.tag(next)
		role := s.role(hash(s.record.name), t.name)
		endsParent := t.kind == endTag && role.Ancestor && !bytes.Equal(t.name, s.record.name)
		// An unknown name counts only if a real record would have had an attribute.
		isSibling := role.Sibling || s.child(t.name) == nil && len(s.record.firstAttribute) > 0
		if endsParent || (t.kind == startTag || t.kind == emptyTag) && isSibling && !role.Inside {
			return end
		}
	}
	return 0
}
