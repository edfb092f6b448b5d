package xpath

// This file gives the nodes of a node-set one at a time, in document order and without repetitions, so that no
// set is ever held. An expression is never evaluated within itself, so each needs just one cursor.

import (
	"math"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

const noNode = math.MaxInt64

// cursor is how far a node-set expression has got.
type cursor struct {
	// A path goes through the subtree of its context node, in order.
	at, end int64
	depth   int64 // of the context node
	seed    int64 // the next node from which the first step is taken
	// For each open node, levels has the steps that its children may take, as bits. After those come the
	// positions that its children have reached, one for each predicate.
	levels *spill.Array[uint64]
	width  int64

	// A union has the next node of each operand here, and a filter the position for each predicate.
	numbers []int64
}

func (t *Tree) firstNode(e *expr, context int64) int64 {
	t.startNodes(e, context)
	return t.nextNode(e)
}

func (t *Tree) startNodes(e *expr, context int64) {
	c := &t.cursors[e.id]
	switch c.numbers = c.numbers[:0]; e.op {
	case opUnion:
		for _, arg := range e.args {
			c.numbers = append(c.numbers, t.firstNode(arg, context))
		}
	case opFilter:
		t.startNodes(e.args[0], context)
		c.numbers = event.Extend(c.numbers, uint32(len(e.args)))
	default:
		if c.levels == nil {
			t.prepare(c, e)
		}
		n := t.nodes.At(context)
		if c.at, c.end, c.depth, c.seed = context, n.end, n.depth, context; e.args != nil {
			c.seed = t.firstNode(e.args[0], context)
		}
	}
}

func (t *Tree) prepare(c *cursor, path *expr) {
	const room = 8 << 10 // there may be hundreds of paths
	c.levels, c.width = spill.NewArray[uint64](t.job, t.job.Memory.Buffer(room)), 1
	for _, s := range path.steps {
		c.width += int64(len(s.predicates))
	}
}

func (t *Tree) nextNode(e *expr) int64 {
	c := &t.cursors[e.id]
	switch e.op {
	case opUnion:
		first := slices.Min(c.numbers)
		for i, arg := range e.args {
			if c.numbers[i] == first && first != noNode {
				c.numbers[i] = t.nextNode(arg)
			}
		}
		return first
	case opFilter:
		return t.nextFiltered(c, e)
	}
	return t.nextOnPath(c, e)
}

func (t *Tree) nextFiltered(c *cursor, e *expr) int64 {
	for {
		n, passes := t.nextNode(e.args[0]), true
		for i := 1; i < len(e.args) && passes && n != noNode; i++ {
			c.numbers[i]++
			passes = t.predicate(e.args[i], focus{n, c.numbers[i]})
		}
		if passes {
			return n
		}
	}
}

func (t *Tree) predicate(e *expr, at focus) bool {
	if e.valueType() == Number {
		return t.number(e, at) == float64(at.position)
	}
	return t.boolean(e, at)
}

func (t *Tree) nextOnPath(c *cursor, e *expr) int64 {
	last := uint64(1) << len(e.steps)
	for c.at < c.end && t.failure == nil {
		t.spend(1)
		number, n := c.at, *t.nodes.At(c.at)
		level, steps := (n.depth-c.depth)*c.width, uint64(0)
		if level > 0 {
			steps = t.takeSteps(c, e, level-c.width, number, &n)
		}
		if number == c.seed {
			if steps, c.seed = steps|1, noNode; e.args != nil {
				c.seed = t.nextNode(e.args[0])
			}
		}
		if c.at++; n.end > c.at && level >= 0 {
			if steps&^last == 0 && c.seed >= n.end {
				c.at = n.end
			} else {
				t.enter(c, level, steps&^last)
			}
		}
		if steps&last != 0 {
			return number
		}
	}
	return noNode
}

func (t *Tree) enter(c *cursor, level int64, steps uint64) {
	c.levels.Truncate(level)
	c.levels.Push(steps)
	for range c.width - 1 {
		c.levels.Push(0)
	}
}

// takeSteps returns the steps that the children of a node may take, given the level of its parent.
func (t *Tree) takeSteps(c *cursor, e *expr, parent, number int64, n *node) (next uint64) {
	steps, position := *c.levels.At(parent), parent+1
	for i, s := range e.steps {
		if bit := uint64(1) << i; steps&bit != 0 {
			if s.descendant {
				next |= bit
			}
			passes := s.kind == n.kind && (n.kind == textNode || t.automaton.classes[n.class].has(s))
			for k := 0; passes && k < len(s.predicates); k++ {
				reached := c.levels.At(position + int64(k))
				*reached++
				passes = t.predicate(s.predicates[k], focus{number, int64(*reached)})
			}
			if passes {
				next |= bit << 1
			}
		}
		position += int64(len(s.predicates))
	}
	return next
}
