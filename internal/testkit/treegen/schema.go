package treegen

import (
	"slices"
	"strings"
)

// Schema is a DTD. Every element may have the attributes note (any text), kind (x or y), id and ref.
type Schema struct{ Rules []*Rule }

// Content is the kind of an element declaration.
type Content int

const (
	Empty Content = iota
	Any
	Mixed
	Children
)

// Rule declares an element.
type Rule struct {
	Name    string
	Content Content
	Names   []string // Mixed: the elements allowed among the text
	Model   *Model   // Children
}

// Model is a name, or else a sequence or choice of Parts.
type Model struct {
	Name   string
	Choice bool
	Parts  []*Model
	Repeat string // "", "?", "*" or "+"
}

// Rule returns the declaration of an element, or nil.
func (s *Schema) Rule(name string) *Rule {
	for _, rule := range s.Rules {
		if rule.Name == name {
			return rule
		}
	}
	return nil
}

// String returns the declarations, Entities among them.
func (s *Schema) String() string {
	var text strings.Builder
	for _, rule := range s.Rules {
		text.WriteString("<!ELEMENT " + rule.Name + " " + rule.spec() + ">\n")
		text.WriteString("<!ATTLIST " + rule.Name + " note CDATA #IMPLIED kind (x|y) #IMPLIED id ID #IMPLIED ref IDREF #IMPLIED>\n")
	}
	return text.String() + Entities
}

func (r *Rule) spec() string {
	switch r.Content {
	case Empty:
		return "EMPTY"
	case Any:
		return "ANY"
	case Mixed:
		return "(" + strings.Join(append([]string{"#PCDATA"}, r.Names...), "|") + ")*"
	}
	return "(" + r.Model.String() + ")"
}

func (m *Model) String() string {
	if m.Name != "" {
		return m.Name + m.Repeat
	}
	var parts []string
	for _, part := range m.Parts {
		parts = append(parts, part.String())
	}
	joint := ","
	if m.Choice {
		joint = "|"
	}
	return "(" + strings.Join(parts, joint) + ")" + m.Repeat
}

// Fit returns a tight schema under which the content of every element of root is valid: an
// element may have only the sequences of children that some element of its name has. Where a name
// has several, the model need not be deterministic.
func Fit(root *Node) *Schema {
	byName := map[string][]*Node{}
	var names []string
	for _, node := range root.Nodes() {
		if byName[node.Name] == nil {
			names = append(names, node.Name)
		}
		byName[node.Name] = append(byName[node.Name], node)
	}
	s := &Schema{}
	for _, name := range names {
		s.Rules = append(s.Rules, fitRule(byName[name]))
	}
	return s
}

func fitRule(nodes []*Node) *Rule {
	choice := &Model{Choice: true}
	var names []string
	var pieces []Piece
	seen := map[string]bool{}
	for _, node := range nodes {
		pieces = append(pieces, node.pieces()...)
		sequence := &Model{}
		for _, child := range node.Children {
			sequence.Parts = append(sequence.Parts, &Model{Name: child.Name})
			names = append(names, child.Name)
		}
		if len(node.Children) == 0 {
			choice.Repeat = "?"
		} else if text := sequence.String(); !seen[text] {
			seen[text] = true
			choice.Parts = append(choice.Parts, sequence)
		}
	}
	switch {
	case len(names) == 0 && len(pieces) == 0:
		return &Rule{Name: nodes[0].Name, Content: Empty}
	case len(names) == 0 || hasChars(pieces):
		slices.Sort(names)
		return &Rule{Name: nodes[0].Name, Content: Mixed, Names: slices.Compact(names)}
	}
	return &Rule{Name: nodes[0].Name, Content: Children, Model: choice}
}
