package xpath

import (
	"iter"
	"math"
	"strconv"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// evaluator is the part of a Tree that evaluates expressions once a record has ended.
type evaluator struct {
	scratch *spill.Array[byte] // strings that are no part of the record; it is used as a stack
	cursors []cursor           // by expr.id
	work    int64              // nodes visited in this record, and bytes read
	window  []byte             // room for a search in a long string
	err     error              // of a temporary file that is no longer at hand
}

// focus is the context of an expression.
type focus struct{ node, position int64 }

var atRecord = focus{0, 1}

// Holds returns expression i as a boolean. Err says whether that is right.
func (t *Tree) Holds(i int) bool { return t.boolean(t.automaton.query.roots[i], atRecord) }

// Values yields the string-value of each node of expression i, or its one value as a string. Each lasts until
// the next. Err says whether they were right.
func (t *Tree) Values(i int) iter.Seq[Text] {
	return func(yield func(Text) bool) {
		e := t.automaton.query.roots[i]
		if t.scratch.Truncate(0); e.valueType() != NodeSet {
			yield(t.string(e, atRecord))
			return
		}
		t.startNodes(e, atRecord.node)
		for n := t.nextNode(e); n != noNode && yield(t.value(n)); n = t.nextNode(e) {
		}
	}
}

// First returns the first of the Values of expression i. In a record that was cut short it finds only a node
// that is whole.
func (t *Tree) First(i int) (value Text, found bool) {
	e, depth := t.automaton.query.roots[i], t.open.Len()
	if t.nodes.Len() == 0 || depth > 0 && e.valueType() != NodeSet {
		return Text{}, false
	}
	if t.scratch.Truncate(0); e.valueType() != NodeSet {
		return t.string(e, atRecord), true
	}
	if t.openText != 0 {
		t.nodes.At(t.openText).to = notEnded
	}
	for level := range t.made {
		n := t.nodes.At(t.open.At(level).node)
		n.end, n.to = t.nodes.Len(), notEnded
	}
	n := t.firstNode(e, atRecord.node)
	if n == noNode || t.nodes.At(n).to == notEnded {
		return Text{}, false
	}
	return t.value(n), true
}

// notEnded is the node.to of a node that was cut short.
const notEnded = -1

// value returns the string-value of a node.
func (t *Tree) value(number int64) Text {
	n := t.nodes.At(number)
	s := Text{t.text, n.from, max(n.from, n.to)}
	if n.kind == attributeNode {
		s.store = t.values
	}
	if t.hasUnresolved {
		t.checkResolved(s)
	}
	return s
}

func (t *Tree) boolean(e *expr, at focus) bool {
	mark := t.scratch.Len()
	holds := t.test(e, at)
	t.scratch.Truncate(mark)
	return holds
}

func (t *Tree) test(e *expr, at focus) bool {
	switch e.valueType() {
	case NodeSet:
		return t.firstNode(e, at.node) != noNode
	case String:
		return t.string(e, at).Len() > 0
	case Number:
		n := t.number(e, at)
		return n != 0 && !math.IsNaN(n)
	}
	switch e.op {
	case opOr, opAnd:
		for _, arg := range e.args {
			if t.boolean(arg, at) == (e.op == opOr) {
				return e.op == opOr
			}
		}
		return e.op == opAnd
	case opNot:
		return !t.boolean(e.args[0], at)
	case opContains:
		return t.contains(t.string(e.args[0], at), t.string(e.args[1], at))
	case opStartsWith:
		return t.startsWith(t.string(e.args[0], at), t.string(e.args[1], at))
	}
	return t.compare(e.op, e.args[0], e.args[1], at)
}

func (t *Tree) number(e *expr, at focus) float64 {
	switch {
	case e.op == opNumber:
		return e.number
	case e.op == opPosition:
		return float64(at.position)
	case e.op == opCount:
		count := 0.0
		for t.startNodes(e.args[0], at.node); t.nextNode(e.args[0]) != noNode; {
			count++
		}
		return count
	case e.valueType() != Boolean:
		return t.toNumber(t.string(e, at))
	}
	return bit(t.boolean(e, at))
}

func (t *Tree) string(e *expr, at focus) Text {
	switch {
	case e.op == opLiteral:
		return t.store(e.literal)
	case e.op == opNormalizeSpace:
		return t.normalizeSpace(t.string(e.args[0], at))
	case e.op == opName:
		return t.store([]byte(t.name(t.firstNode(e.args[0], at.node))))
	case e.valueType() == Number:
		return t.store(formatNumber(t.number(e, at)))
	case e.valueType() == Boolean:
		return t.store(strconv.AppendBool(nil, t.boolean(e, at)))
	}
	if n := t.firstNode(e, at.node); n != noNode {
		return t.value(n)
	}
	return t.store(nil)
}

func (t *Tree) name(number int64) string {
	if number == noNode {
		return ""
	}
	switch n := t.nodes.At(number); {
	case n.isLabel:
		return t.doc.Names.Text(n.label)
	case n.kind == attributeNode:
		return t.defaultNames[n.label]
	}
	return ""
}

const (
	bytesPerStep = 64      // reading so many bytes counts as much as visiting a node
	checkEvery   = 1 << 22 // steps; the first are free of the limit
)

// spend counts work against the limit.
func (t *Tree) spend(steps int64) {
	before := t.work
	if t.work += steps; t.work/checkEvery != before/checkEvery {
		t.checkWork()
	}
}

func (t *Tree) checkWork() {
	size := t.nodes.Len() + (t.text.Len()+t.values.Len())/bytesPerStep
	if t.work/t.job.Limits[limit.PathWork] > size {
		t.fail(t.job.Limits.Refuse(limit.PathWork, "the work for the paths in this record"))
	}
	if err := t.job.Context.Err(); err != nil {
		t.fail(diag.From(err))
	}
}
