// Package xpath is the subset of XPath 1.0 with which users name records and their parts. It takes the text of
// paths and conditions, and then the tokens of one record after another. It gives their values for each.
//
// The stages are these:
//
//   - token.go and parse.go read an expression into a tree, and refuse all that is outside the subset.
//   - projection.go works out which nodes the expressions can reach, as an automaton over names.
//   - tree.go runs that automaton on the tokens of a record, and keeps just those nodes and their text.
//   - eval.go, nodeset.go, compare.go and strings.go evaluate the expressions on what was kept.
//
// pattern.go is the simpler kind of path that says which elements are records.
//
// All that grows with a record is in a spill.Array, and nothing recurses on its depth. So memory stays flat.
package xpath

import "strings"

// Type is that of an expression's value.
type Type uint8

// The types of XPath 1.0.
const (
	NodeSet Type = iota
	String
	Number
	Boolean
)

type operator uint8

const (
	opPath   operator = iota // steps from the context node, or from the nodes of args[0]
	opFilter                 // the nodes of args[0] for which the predicates args[1:] hold
	opUnion
	opLiteral
	opNormalizeSpace
	opName
	opNumber
	opCount
	opPosition
	opOr
	opAnd
	opNot
	opContains
	opStartsWith
	opEqual
	opNotEqual
	opLess
	opLessOrEqual
	opGreater
	opGreaterOrEqual
)

// expr is a node of an expression's tree.
type expr struct {
	op      operator
	args    []*expr
	steps   []*step
	literal []byte
	number  float64
	id      int // counts the node-set expressions of a Query
}

func (e *expr) valueType() Type {
	switch {
	case e.op <= opUnion:
		return NodeSet
	case e.op <= opName:
		return String
	case e.op <= opPosition:
		return Number
	}
	return Boolean
}

type nodeKind uint8

const (
	elementNode nodeKind = iota
	attributeNode
	textNode
)

// step selects children or attributes.
type step struct {
	kind       nodeKind
	name       nameTest
	descendant bool // it follows "//"
	predicates []*expr
	id         int // counts the steps of a Query
}

// maxSteps lets a bit of a word stand for each step of a path, and one more for its end.
const maxSteps = 63

// nameTest has "" for a part that matches anything.
type nameTest struct{ prefix, local string }

func (t nameTest) matches(name string) bool {
	prefix, local, prefixed := strings.Cut(name, ":")
	if !prefixed {
		prefix, local = "", name
	}
	return (t.prefix == "" || t.prefix == prefix) && (t.local == "" || t.local == local)
}

// Query is some expressions that are evaluated on the same records. It never changes.
type Query struct {
	roots    []*expr
	nodeSets int
	steps    []*step

	// These are indexed by contextOf.
	follow    [][]*step // the steps that may be taken from a node that the step has selected
	needsText []bool    // the string-value of such a node may be used
}

// Compile reads expressions whose values are wanted as text. Its error is a *diag.Diagnostic.
func Compile(sources ...string) (*Query, error) { return compile(sources, true) }

// CompileCondition reads an expression that is wanted only as true or false.
func CompileCondition(source string) (*Query, error) { return compile([]string{source}, false) }

func compile(sources []string, asText bool) (*Query, error) {
	q := &Query{follow: make([][]*step, 1), needsText: make([]bool, 1)}
	for _, source := range sources {
		root, err := parseAll(source, false)
		if err != nil {
			return nil, err
		}
		q.roots = append(q.roots, root)
		q.project(root, []int{recordContext}, asText)
	}
	return q, nil
}

// Type returns the type of expression i.
func (q *Query) Type(i int) Type { return q.roots[i].valueType() }
