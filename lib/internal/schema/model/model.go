// Package model takes content models as trees of particles, and gives automata that read the names
// of an element's children. Their size is linear in that of the particle.
//
// A Model is the Glushkov automaton of a particle, whose positions are the names in it. The follow
// sets are never written out, since those of (a1?, a2?, ..., an?) alone are quadratic. Instead the
// tree is numbered in preorder, and what may follow a node is a few spans of those numbers: the
// node itself if it repeats, its next siblings up to the first required one, and then, if its
// parent may end there, whatever may follow the parent. A step is a binary search, among the
// positions of one name, for each span.
//
// A State names the node that has just been matched. If exactly the same may follow its parent, the parent is
// named instead, and so on upwards. So all the names in (a | b | c)* lead to one state. A deterministic model
// is in one such state at a time and needs no memory to run. A Matcher numbers the sets of states that other
// models get into.
package model

import (
	"iter"
	"maps"
	"slices"
)

// State is a point reached in a Model.
type State int32

// The root of a Model is a sequence of two nodes: Start, which is empty and counts as matched, and the particle.
const (
	root State = 0
	// Start is the state before the first child.
	Start State = 1
)

// Model is a compiled content model. It never changes and may be shared between goroutines.
type Model struct {
	nodes     []node
	positions map[string][]State // in ascending order
	locals    map[State]Ref      // the positions that refer to local declarations
	ambiguous string
}

type node struct {
	name   string // "" for a group
	parent State
	end    State // just past its descendants
	reach  State // just past the last sibling that may come straight after it
	exit   State // the state once it has been matched
	depth  int32
	leads  int32 // the depth of the highest ancestor that may begin with it, or its own

	kind      Kind
	repeats   bool
	nullable  bool
	last      bool // its parent may end with it
	accepting bool // the whole model may end with it
}

// span is the positions that may begin the nodes of one depth in [from, to).
type span struct {
	from, to State
	depth    int32
	loop     bool
}

// Ambiguous returns a name that can match two positions at once, or "" if m is deterministic.
func (m *Model) Ambiguous() string { return m.ambiguous }

// Size returns the number of names and groups in m.
func (m *Model) Size() int { return len(m.nodes) }

// Has reports whether name occurs in m.
func (m *Model) Has(name string) bool { return m.positions[name] != nil }

// Names yields each name that occurs in m, in no particular order.
func (m *Model) Names() iter.Seq[string] { return maps.Keys(m.positions) }

// Accepts reports whether the children may end in one of the given states.
func (m *Model) Accepts(states ...State) bool {
	return slices.ContainsFunc(states, func(s State) bool { return m.nodes[s].accepting })
}

// Advance appends to dst the states that a child called name leads to from any of the states in
// from. Both sets are in ascending order. It appends none if the child may not come there.
func (m *Model) Advance(dst, from []State, name string) []State {
	positions, base := m.positions[name], len(dst)
	if positions == nil {
		return dst
	}
	m.eachFollower(from, positions, func(p State) { dst = append(dst, m.nodes[p].exit) })
	slices.Sort(dst[base:])
	return dst[:base+len(slices.Compact(dst[base:]))]
}

// eachFollower visits those of the positions that may follow any of the states in from.
func (m *Model) eachFollower(from, positions []State, visit func(State)) {
	m.eachSpan(from, func(s span) {
		first, _ := slices.BinarySearch(positions, s.from)
		for _, p := range positions[first:] {
			if p >= s.to {
				break
			}
			if m.nodes[p].leads <= s.depth {
				visit(p)
			}
		}
	})
}

// eachSpan visits what may follow any of the states in from, which are in ascending order.
// Of the spans that end together the first is the widest, so the others are left out.
func (m *Model) eachSpan(from []State, visit func(span)) {
	var seen map[span]bool
	if len(from) > 1 {
		seen = map[span]bool{}
	}
	once := func(s span) {
		if seen != nil {
			key := span{to: s.to, depth: s.depth, loop: s.loop}
			if seen[key] {
				return
			}
			seen[key] = true
		}
		visit(s)
	}
	for _, at := range from {
		for ; at != root; at = m.nodes[at].parent {
			n := &m.nodes[at]
			if n.repeats {
				once(span{at, n.end, n.depth, true})
			}
			if n.end < n.reach {
				once(span{n.end, n.reach, n.depth, false})
			}
			if !n.last {
				break
			}
		}
	}
}

// eachPosition visits the positions of s in ascending order.
func (m *Model) eachPosition(s span, visit func(State)) {
	for p := s.from; p < s.to; {
		n := &m.nodes[p]
		if n.leads > s.depth {
			p = n.end
			continue
		}
		if n.name != "" {
			visit(p)
		}
		p++
	}
}

// children yields the nodes of a group.
func (m *Model) children(group State) iter.Seq[State] {
	return func(yield func(State) bool) {
		for child := group + 1; child < m.nodes[group].end && yield(child); {
			child = m.nodes[child].end
		}
	}
}
