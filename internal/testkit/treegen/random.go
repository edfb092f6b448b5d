package treegen

import (
	"math/rand/v2"
	"strconv"
)

// Random makes trees and schemas. The same seed gives the same sequence.
type Random struct{ *rand.Rand }

// Seed returns a generator.
func Seed(seed uint64) Random { return Random{rand.New(rand.NewPCG(seed, 0))} }

var names = []string{"a", "b", "ns:c", "día", "e-long.name_of_more_than_16_bytes", "語"}

// miscPieces are allowed in element content; allPieces wherever text is.
var (
	miscPieces = []Piece{
		{XML: " "}, {XML: "\n"}, {XML: "\r\n\t"}, {XML: "\n  "}, {XML: "<!-- <a> -->"}, {XML: "<?pi </b>?>"},
		{XML: "&blank;"}, {XML: "&none;"}, {XML: "&remark;"},
	}
	allPieces = append([]Piece{
		{"text", true}, {"naïve 文字 😀", true}, {"two\nlines > one", true}, {"&amp;", true}, {"&#32;", true},
		{"&#x3B1;", true}, {"<![CDATA[]]>", true}, {"<![CDATA[<a>&]]>", true}, {"&word;", true},
	}, miscPieces...)
)

func pick[T any](r Random, choices []T) T { return choices[r.IntN(len(choices))] }

// Piece returns some text, a comment, a reference or the like.
func (r Random) Piece() Piece { return pick(r, allPieces) }

// Shape returns a bare tree of size nodes, each with at most width children, or any number for 0.
// Some trees are deep, some wide and some bushy.
func (r Random) Shape(size, width int) *Node {
	root := New(pick(r, names))
	path, climb := []*Node{root}, r.Float64()*0.7
	for range size - 1 {
		for at := len(path) - 1; at > 0 && r.Float64() < climb; {
			if at--; width == 0 || len(path[at].Children) < width {
				path = path[:at+1]
			}
		}
		node, parent := New(pick(r, names)), path[len(path)-1]
		parent.Children = append(parent.Children, node)
		path = append(path, node)
	}
	return root
}

// Tree is Shape with text, attributes, comments and entities. It is valid under its Fit.
func (r Random) Tree(size, width int) *Node {
	root := r.Shape(size, width)
	contents := map[string]Content{}
	for _, name := range names {
		contents[name] = pick(r, []Content{Mixed, Children})
	}
	r.decorate(root, func(name string) Content { return contents[name] })
	return root
}

// decorate adds whatever each element's content allows.
func (r Random) decorate(root *Node, contentOf func(name string) Content) {
	const mostEntities = 8
	entities, ids := 0, 0
	for _, node := range root.Nodes() {
		content := contentOf(node.Name)
		for _, child := range node.Children {
			child.Before = r.pieces(content)
			if entities < mostEntities && r.IntN(16) == 0 {
				child.InEntity = true
				entities++
			}
		}
		node.Last, node.Short = r.pieces(content), r.IntN(2) == 0
		node.Padding = pick(r, []string{"", "", "", "", " ", "\n"})
		node.Attrs = r.attributes(&ids)
	}
}

func (r Random) pieces(content Content) []Piece {
	choices := allPieces
	if content == Children {
		choices = miscPieces
	}
	var pieces []Piece
	for content != Empty && r.IntN(5) < 2 {
		pieces = append(pieces, pick(r, choices))
	}
	return pieces
}

// attributes returns valid attributes. *ids counts the IDs so far, which are named i0, i1 and so on.
func (r Random) attributes(ids *int) []Attr {
	var attrs []Attr
	add := func(name, value string) bool {
		chosen := r.IntN(6) == 0
		if chosen {
			attrs = append(attrs, Attr{name, value, pick(r, []byte(`"'`))})
		}
		return chosen
	}
	add("note", pick(r, []string{"", "a > b", "é\n&lt;&#9;", "&word;"}))
	add("kind", pick(r, []string{"x", "y"}))
	if add("id", "i"+strconv.Itoa(*ids)) {
		*ids++
	}
	if *ids > 0 {
		add("ref", "i"+strconv.Itoa(r.IntN(*ids)))
	}
	return attrs
}

// Schema returns a DTD whose models may be recursive and need not be deterministic.
func (r Random) Schema() *Schema {
	s := &Schema{}
	for i, name := range names {
		rule := &Rule{Name: name, Content: pick(r, []Content{Empty, Any, Mixed, Children, Children, Children})}
		if i == 0 || rule.Content == Children {
			rule.Content, rule.Model = Children, r.model(i, 2)
		}
		for _, other := range names {
			if rule.Content == Mixed && r.IntN(2) == 0 {
				rule.Names = append(rule.Names, other)
			}
		}
		s.Rules = append(s.Rules, rule)
	}
	return s
}

// model requires only elements that come after names[owner], so that a finite tree exists.
func (r Random) model(owner, nesting int) *Model {
	m := &Model{Repeat: pick(r, []string{"", "", "", "?", "*", "+"})}
	if nesting == 0 || r.IntN(4) == 0 {
		i := r.IntN(len(names))
		if m.Name = names[i]; i <= owner {
			m.Repeat = pick(r, []string{"?", "*"})
		}
		return m
	}
	m.Choice = r.IntN(2) == 0
	for range 1 + r.IntN(3) {
		m.Parts = append(m.Parts, r.model(owner, nesting-1))
	}
	return m
}

// Instance returns a tree that is valid under s, a result of Schema, with text, attributes, comments
// and entities. Once it has size nodes, it grows only by what the models require.
func (r Random) Instance(s *Schema, size int) *Node {
	g := grower{r, s, size}
	root := g.element(s.Rules[0].Name)
	r.decorate(root, func(name string) Content { return s.Rule(name).Content })
	return root
}

type grower struct {
	Random
	schema *Schema
	room   int
}

func (g *grower) wantsMore() bool { return g.room > 0 && g.IntN(3) > 0 }

func (g *grower) element(name string) *Node {
	g.room--
	node, rule := New(name), g.schema.Rule(name)
	allowed := rule.Names
	switch rule.Content {
	case Children:
		g.expand(node, rule.Model)
	case Any:
		allowed = names
	}
	for len(allowed) > 0 && g.wantsMore() {
		node.Children = append(node.Children, g.element(pick(g.Random, allowed)))
	}
	return node
}

func (g *grower) expand(parent *Node, m *Model) {
	if (m.Repeat == "?" || m.Repeat == "*") && !g.wantsMore() {
		return
	}
	for again := true; again; again = (m.Repeat == "*" || m.Repeat == "+") && g.wantsMore() {
		switch {
		case m.Name != "":
			parent.Children = append(parent.Children, g.element(m.Name))
		case m.Choice:
			g.expand(parent, pick(g.Random, m.Parts))
		default:
			for _, part := range m.Parts {
				g.expand(parent, part)
			}
		}
	}
}

// Damage makes one change to what node holds, which often makes it invalid, and returns the
// function that takes the change back.
func (r Random) Damage(node *Node) (undo func()) {
	saved := *node
	at := r.IntN(len(node.Children) + 1)
	before, after := node.Children[:at:at], node.Children[at:]
	switch choice := r.IntN(4); {
	case choice == 0:
		node.Children = append(append(before, New(pick(r, names))), after...)
	case choice == 1 && len(after) > 0:
		node.Children = append(before, after[1:]...)
	case choice == 2 && len(after) > 1:
		node.Children = append(append(before, after[1], after[0]), after[2:]...)
	case len(after) > 0:
		child := *after[0]
		child.Before = []Piece{r.Piece()}
		node.Children = append(append(before, &child), after[1:]...)
	default:
		node.Last = []Piece{r.Piece()}
	}
	return func() { *node = saved }
}
