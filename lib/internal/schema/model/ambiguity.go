package model

import "slices"

// ambiguity looks for two positions of one name in a follow set (XML 1.0, appendix E).
// It walks the tree from right to left with the follow set of the current node on a stack,
// so each position is pushed once for each group that it can begin.
type ambiguity struct {
	*Model
	stack  []follower
	floor  int            // the follow set is stack[floor:]
	latest map[string]int // one more than the index of a name's topmost entry
	found  string
}

type follower struct {
	position State
	previous int // what latest held for its name
}

func findAmbiguity(m *Model) string {
	a := ambiguity{Model: m, latest: map[string]int{}}
	a.visit(root)
	return a.found
}

func (a *ambiguity) visit(at State) {
	n, height, floor := &a.nodes[at], len(a.stack), a.floor
	if n.repeats {
		a.pushFirst(at)
	}
	children := slices.Collect(a.children(at))
	for i, child := range slices.Backward(children) {
		a.visit(child)
		if n.kind == Sequence && i > 0 {
			if !a.nodes[child].nullable {
				a.floor = len(a.stack)
			}
			a.pushFirst(child)
		}
	}
	for _, f := range slices.Backward(a.stack[height:]) {
		a.latest[a.nodes[f.position].name] = f.previous
	}
	a.stack, a.floor = a.stack[:height], floor
}

// pushFirst adds the positions that may begin a node to the follow set.
func (a *ambiguity) pushFirst(at State) {
	a.eachPosition(span{from: at, to: a.nodes[at].end, depth: a.nodes[at].depth}, func(p State) {
		name := a.nodes[p].name
		previous := a.latest[name]
		switch {
		case previous <= a.floor:
			a.stack = append(a.stack, follower{p, previous})
			a.latest[name] = len(a.stack)
		case a.stack[previous-1].position != p && a.found == "":
			a.found = name
		}
	})
}
