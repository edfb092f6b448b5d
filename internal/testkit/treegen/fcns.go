package treegen

import "strings"

// Tag is an opening or closing tag of the FCNS encoding.
type Tag struct {
	Node    *Node
	Closing bool
	Right   bool // the node is not a first child
	Depth   int  // in the original tree; the root's is 1
}

// String writes t as the paper does: a_L or /b_R.
func (t Tag) String() string {
	text := t.Node.Name + "_L"
	if t.Right {
		text = t.Node.Name + "_R"
	}
	if t.Closing {
		return "/" + text
	}
	return text
}

// FCNS returns the tags of the tree in which a node's left child is its first child and its right
// child is its next sibling.
func (n *Node) FCNS() []Tag { return appendFCNS(nil, []*Node{n}, false, 1) }

func appendFCNS(tags []Tag, forest []*Node, right bool, depth int) []Tag {
	if len(forest) == 0 {
		return tags
	}
	tags = append(tags, Tag{forest[0], false, right, depth})
	tags = appendFCNS(tags, forest[0].Children, false, depth+1)
	tags = appendFCNS(tags, forest[1:], true, depth)
	return append(tags, Tag{forest[0], true, right, depth})
}

// Paper returns the FCNS encoding on one line: "r_L b_L /b_L /r_L".
func (n *Node) Paper() string {
	var words []string
	for _, tag := range n.FCNS() {
		words = append(words, tag.String())
	}
	return strings.Join(words, " ")
}

// PaperWithDummies returns the encoding in which ⊥ stands for the missing one of two children:
// "r b /b ⊥ /⊥ /r".
func (n *Node) PaperWithDummies() string { return strings.Join(appendDummies(nil, []*Node{n}), " ") }

func appendDummies(words []string, forest []*Node) []string {
	if len(forest) == 0 {
		return append(words, "⊥", "/⊥")
	}
	node, siblings := forest[0], forest[1:]
	words = append(words, node.Name)
	if len(node.Children) > 0 || len(siblings) > 0 {
		words = appendDummies(appendDummies(words, node.Children), siblings)
	}
	return append(words, "/"+node.Name)
}
