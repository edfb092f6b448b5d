// Package treegen makes trees, DTDs and documents for tests, and works out their verdicts and
// encodings straight from the definitions. It holds whole trees, recurses freely and shares no code with the product.
package treegen

import (
	"iter"
	"strconv"
)

// Node is an element.
type Node struct {
	Name     string
	Attrs    []Attr
	Children []*Node
	Before   []Piece // what stands between the previous tag and the start tag
	Last     []Piece // what stands just before the end tag
	Padding  string  // white space before the ">" of each tag
	Short    bool    // written <a/> if it holds nothing
	InEntity bool    // Document writes it in an entity of its own
}

// Attr is an attribute. Value is written as it is, between Quote characters.
type Attr struct {
	Name, Value string
	Quote       byte
}

// Piece is content other than an element.
type Piece struct {
	XML   string
	Chars bool // it is, or stands for, character data that element content forbids
}

// New returns an element with no text and no attributes.
func New(name string, children ...*Node) *Node { return &Node{Name: name, Children: children} }

// Example returns the tree of the paper's first figure.
func Example() *Node {
	return New("r", New("b", New("a"), New("a"), New("c")), New("b"), New("b", New("a"), New("a")), New("c"))
}

// Nodes returns n and its descendants in document order.
func (n *Node) Nodes() []*Node { return n.appendNodes(nil) }

func (n *Node) appendNodes(nodes []*Node) []*Node {
	nodes = append(nodes, n)
	for _, child := range n.Children {
		nodes = child.appendNodes(nodes)
	}
	return nodes
}

// Binary reports whether no element has more than two children.
func (n *Node) Binary() bool {
	for _, node := range n.Nodes() {
		if len(node.Children) > 2 {
			return false
		}
	}
	return true
}

// All yields every ordered tree of 1 to most nodes, each newly made. The nodes are named n0, n1
// and so on in document order.
func All(most int) iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		// A tree is the list of its nodes' depths, each from 1 to one more than the one before.
		var extend func(depths []int) bool
		extend = func(depths []int) bool {
			if len(depths) > most {
				return true
			}
			if !yield(fromDepths(depths)) {
				return false
			}
			for depth := 1; depth <= depths[len(depths)-1]+1; depth++ {
				if !extend(append(depths, depth)) {
					return false
				}
			}
			return true
		}
		extend([]int{0})
	}
}

func fromDepths(depths []int) *Node {
	var path []*Node
	for i, depth := range depths {
		node := New("n" + strconv.Itoa(i))
		if depth > 0 {
			path[depth-1].Children = append(path[depth-1].Children, node)
		}
		path = append(path[:depth], node)
	}
	return path[0]
}
