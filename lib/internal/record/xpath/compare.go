package xpath

// This file has the comparisons of XPath 1.0, section 3.4.

import (
	"cmp"
	"crypto/sha256"
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

func (t *Tree) compare(op operator, a, b *expr, at focus) bool {
	if b.valueType() == NodeSet && a.valueType() != NodeSet {
		return t.compare(mirrored(op), b, a, at)
	}
	isEquality, left, right := op <= opNotEqual, a.valueType(), b.valueType()
	switch {
	case isEquality && (left == Boolean || right == Boolean), left == NodeSet && right == Boolean:
		return compareNumbers(op, bit(t.boolean(a, at)), bit(t.boolean(b, at)))
	case right == NodeSet:
		return t.compareNodeSets(op, a, b, at)
	case isEquality && left != Number && right != Number:
		s := t.string(b, at)
		if left == NodeSet {
			return t.anyNode(a, at, func(value Text) bool { return t.equal(value, s) == (op == opEqual) })
		}
		return t.equal(t.string(a, at), s) == (op == opEqual)
	case left == NodeSet:
		n := t.number(b, at)
		return t.anyNode(a, at, func(value Text) bool { return compareNumbers(op, t.toNumber(value), n) })
	}
	return compareNumbers(op, t.number(a, at), t.number(b, at))
}

func bit(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// mirrored returns the operator that gives the same with its operands swapped.
func mirrored(op operator) operator {
	switch op {
	case opLess, opLessOrEqual:
		return op + opGreater - opLess
	case opGreater, opGreaterOrEqual:
		return op + opLess - opGreater
	}
	return op
}

func compareNumbers(op operator, a, b float64) bool {
	switch op {
	case opEqual:
		return a == b
	case opNotEqual:
		return a != b
	case opLess:
		return a < b
	case opLessOrEqual:
		return a <= b
	case opGreater:
		return a > b
	}
	return a >= b
}

// anyNode reports whether test holds for the string-value of some node of e.
func (t *Tree) anyNode(e *expr, at focus, test func(Text) bool) bool {
	for n := t.firstNode(e, at.node); n != noNode; n = t.nextNode(e) {
		if test(t.value(n)) {
			return true
		}
	}
	return false
}

// compareNodeSets reports whether op holds for some pair of nodes, in time linear in their number.
func (t *Tree) compareNodeSets(op operator, a, b *expr, at focus) bool {
	switch op {
	case opEqual:
		return t.shareValue(a, b, at)
	case opNotEqual:
		// No pair differs only if all have the value of both first nodes.
		firstA, firstB := t.firstNode(a, at.node), t.firstNode(b, at.node)
		return firstA != noNode && firstB != noNode &&
			(t.anyNode(a, at, func(value Text) bool { return !t.equal(value, t.value(firstB)) }) ||
				t.anyNode(b, at, func(value Text) bool { return !t.equal(value, t.value(firstA)) }))
	}
	best := math.NaN() // the number in b with which op is likeliest to hold
	t.anyNode(b, at, func(value Text) bool {
		if n := t.toNumber(value); math.IsNaN(best) || compareNumbers(op, best, n) {
			best = n
		}
		return false
	})
	return t.anyNode(a, at, func(value Text) bool { return compareNumbers(op, t.toNumber(value), best) })
}

// shareValue compares the first nodes of a with each of b. If there are more, it goes through a table.
func (t *Tree) shareValue(a, b *expr, at focus) (found bool) {
	const maxPaired = 32
	count := 0
	t.anyNode(a, at, func(left Text) bool {
		found = t.anyNode(b, at, func(right Text) bool { return t.equal(left, right) })
		count++
		return found || count == maxPaired
	})
	if found || count < maxPaired {
		return found
	}
	table := spill.NewTable(t.job, t.job.StackShare())
	var err error
	t.anyNode(a, at, func(value Text) bool {
		err = table.Put(t.tableKey(value), [2]uint64{})
		return err != nil
	})
	t.anyNode(b, at, func(value Text) bool {
		if err == nil {
			_, found, err = table.Get(t.tableKey(value))
		}
		return found || err != nil
	})
	t.err = cmp.Or(t.err, err, table.Close())
	return found
}

// tableKey returns a short text as it is, and the digest of a longer one.
func (t *Tree) tableKey(s Text) string {
	if s.Len() < sha256.Size {
		return string(s.AppendTo(nil))
	}
	t.spend(s.Len() / bytesPerStep)
	digest := sha256.New()
	for piece := range s.Pieces() {
		digest.Write(piece)
	}
	return string(digest.Sum(nil))
}
