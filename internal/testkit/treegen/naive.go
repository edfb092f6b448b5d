package treegen

import "slices"

// Valid reports whether the tree is valid under s, whatever its root's name.
func (s *Schema) Valid(root *Node) bool {
	return len(s.Faults(root)) == 0 && attributesValid(root.Nodes())
}

// Faults returns, in document order, the elements that are undeclared or whose content breaks their rule.
func (s *Schema) Faults(root *Node) []*Node {
	var faults []*Node
	for _, node := range root.Nodes() {
		if rule := s.Rule(node.Name); rule == nil || !rule.allows(node) {
			faults = append(faults, node)
		}
	}
	return faults
}

func (r *Rule) allows(n *Node) bool {
	switch r.Content {
	case Empty:
		return len(n.Children) == 0 && len(n.pieces()) == 0
	case Any:
		return true
	case Mixed:
		return !slices.ContainsFunc(n.Children, func(child *Node) bool { return !slices.Contains(r.Names, child.Name) })
	}
	return !hasChars(n.pieces()) && slices.Contains(r.Model.ends(n.Children, []int{0}), len(n.Children))
}

// ends returns every index at which a match of m can end if it begins at one of starts.
func (m *Model) ends(children []*Node, starts []int) []int {
	var ends []int
	if m.Repeat == "?" || m.Repeat == "*" {
		ends = slices.Clone(starts)
	}
	for len(starts) > 0 {
		var fresh []int
		for _, end := range m.endsOnce(children, starts) {
			if !slices.Contains(ends, end) {
				ends, fresh = append(ends, end), append(fresh, end)
			}
		}
		if starts = fresh; m.Repeat == "" || m.Repeat == "?" {
			break
		}
	}
	return ends
}

func (m *Model) endsOnce(children []*Node, starts []int) []int {
	var ends []int
	switch {
	case m.Name != "":
		for _, i := range starts {
			if i < len(children) && children[i].Name == m.Name {
				ends = append(ends, i+1)
			}
		}
	case m.Choice:
		for _, part := range m.Parts {
			ends = append(ends, part.ends(children, starts)...)
		}
	default:
		ends = starts
		for _, part := range m.Parts {
			ends = part.ends(children, ends)
		}
	}
	return ends
}

func attributesValid(nodes []*Node) bool {
	ids := map[string]bool{}
	var refs []string
	for _, node := range nodes {
		for _, a := range node.Attrs {
			switch {
			case a.Name == "id" && !ids[a.Value]:
				ids[a.Value] = true
			case a.Name == "ref":
				refs = append(refs, a.Value)
			case a.Name == "note", a.Name == "kind" && (a.Value == "x" || a.Value == "y"):
			default:
				return false
			}
		}
	}
	return !slices.ContainsFunc(refs, func(ref string) bool { return !ids[ref] })
}

// pieces returns all that n holds directly, apart from elements.
func (n *Node) pieces() []Piece {
	var pieces []Piece
	for _, child := range n.Children {
		pieces = append(pieces, child.Before...)
	}
	return append(pieces, n.Last...)
}

func hasChars(pieces []Piece) bool {
	return slices.ContainsFunc(pieces, func(p Piece) bool { return p.Chars })
}
