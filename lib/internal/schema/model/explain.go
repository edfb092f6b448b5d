package model

import "slices"

// A Need is a required part of a model that is absent, given as the names that may begin it.
type Need []string

// Expected returns the names that may come next in state s, in the order of the model.
func (m *Matcher) Expected(s State) []string {
	var positions []State
	m.model.eachSpan(m.members(s, new([1]State)), func(s span) {
		m.model.eachPosition(s, func(p State) { positions = append(positions, p) })
	})
	slices.Sort(positions)
	return m.model.distinctNames(positions)
}

// Missing returns what must still come before the children may end in state s.
func (m *Matcher) Missing(s State) []Need {
	needs, _, _ := m.Ahead(s, "")
	return needs
}

// Ahead looks for a place, further on from s, at which a child called name may come. It returns
// what must come before it and the state after it, or false if there is no such place.
// For the name "" that place is the end.
func (m *Matcher) Ahead(s State, name string) (needs []Need, after State, found bool) {
	// A few members give a good enough route, and keep the cost of a message linear.
	const maxTried = 8
	var best route
	members := m.members(s, new([1]State))
	for _, from := range members[max(0, len(members)-maxTried):] {
		r := route{Model: m.model, targets: m.model.positions[name]}
		if (r.climb(from) || name == "") && (!found || len(r.skipped) < len(best.skipped)) {
			best, found = r, true
		}
	}
	for _, skipped := range best.skipped {
		needs = m.model.appendNeeds(needs, skipped)
	}
	return needs, best.after, found
}

// Matched returns the name of the child that led to s, or "" if s does not tell.
func (m *Matcher) Matched(s State) string {
	nodes := m.model.nodes
	if int(s) >= len(nodes) {
		return ""
	}
	name, only := "", true
	for _, n := range nodes[s:nodes[s].end] {
		if n.name != "" && n.exit == s {
			name, only = n.name, only && (name == "" || name == n.name)
		}
	}
	if !only {
		return ""
	}
	return name
}

// route is a way forward through the tree to one of the target positions.
type route struct {
	*Model
	targets []State
	skipped []State // the required nodes on the way
	after   State
}

// climb tries what follows each ancestor in turn.
func (r *route) climb(at State) bool {
	for ; at != root; at = r.nodes[at].parent {
		n := &r.nodes[at]
		if n.repeats && r.enter(at) {
			return true
		}
		if parent := &r.nodes[n.parent]; parent.kind == Sequence && r.across(n.end, parent) {
			return true
		}
	}
	return false
}

// across tries the children of a group from one of them on.
func (r *route) across(child State, group *node) bool {
	for ; child < group.end; child = r.nodes[child].end {
		if r.enter(child) {
			return true
		}
		if group.kind == Sequence && !r.nodes[child].nullable {
			r.skipped = append(r.skipped, child)
		}
	}
	return false
}

// enter goes down to the first target in a node, if it holds one.
func (r *route) enter(at State) bool {
	n := &r.nodes[at]
	i, _ := slices.BinarySearch(r.targets, at)
	if i == len(r.targets) || r.targets[i] >= n.end {
		return false
	}
	r.after = n.exit
	return n.kind == Name || r.across(at+1, n)
}

// appendNeeds lists the required parts of a node that is not nullable.
func (m *Model) appendNeeds(needs []Need, at State) []Need {
	switch n := &m.nodes[at]; n.kind {
	case Name:
		return append(needs, Need{n.name})
	case Choice:
		return append(needs, m.distinctNames(m.required(nil, at)))
	}
	for child := range m.children(at) {
		if !m.nodes[child].nullable {
			needs = m.appendNeeds(needs, child)
		}
	}
	return needs
}

// required appends the positions that may be the first required one of a node that is not nullable.
func (m *Model) required(dst []State, at State) []State {
	if m.nodes[at].kind == Name {
		return append(dst, at)
	}
	for child := range m.children(at) {
		if m.nodes[child].nullable {
			continue
		}
		if dst = m.required(dst, child); m.nodes[at].kind == Sequence {
			break
		}
	}
	return dst
}

func (m *Model) distinctNames(positions []State) []string {
	var names []string
	seen := map[string]bool{}
	for _, p := range positions {
		if name := m.nodes[p].name; !seen[name] {
			seen[name] = true
			names = append(names, name)
		}
	}
	return names
}
