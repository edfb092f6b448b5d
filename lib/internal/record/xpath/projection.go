package xpath

// This file works out which nodes of a record a Query may look at. It takes every predicate to hold, so the answer
// depends only on the names on the way down from the record, and a deterministic automaton can give it.

import (
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// A context is the record, or any node that some step has selected.
const recordContext = 0

func contextOf(s *step) int { return s.id + 1 }

// project notes what e may look at from the given contexts, and numbers its parts. If e is a node-set, it
// returns the contexts that its nodes are. needsText says whether their string-values may be used.
func (q *Query) project(e *expr, contexts []int, needsText bool) (results []int) {
	if e.valueType() != NodeSet {
		usesText := e.op == opNormalizeSpace || e.op >= opContains
		for _, arg := range e.args {
			q.project(arg, contexts, usesText)
		}
		return nil
	}
	e.id, q.nodeSets = q.nodeSets, q.nodeSets+1
	switch e.op {
	case opUnion:
		for _, arg := range e.args {
			results = append(results, q.project(arg, contexts, false)...)
		}
	case opFilter:
		results = q.project(e.args[0], contexts, false)
		for _, predicate := range e.args[1:] {
			q.project(predicate, results, false)
		}
	case opPath:
		if results = contexts; e.args != nil {
			results = q.project(e.args[0], contexts, false)
		}
		for _, s := range e.steps {
			results = q.projectStep(s, results)
		}
	}
	for _, c := range results {
		q.needsText[c] = q.needsText[c] || needsText
	}
	return slices.Compact(slices.Sorted(slices.Values(results)))
}

func (q *Query) projectStep(s *step, contexts []int) []int {
	s.id = len(q.steps)
	q.steps, q.follow, q.needsText = append(q.steps, s), append(q.follow, nil), append(q.needsText, false)
	for _, c := range contexts {
		q.follow[c] = append(q.follow[c], s)
	}
	own := []int{contextOf(s)}
	for _, predicate := range s.predicates {
		q.project(predicate, own, false)
	}
	return own
}

// flagSet has a byte for each step, which is 1 if the step is in the set. It is a string so as to be a key.
type flagSet string

func (f flagSet) has(s *step) bool { return f[s.id] != 0 }

// state is what a Query needs of one element.
type state struct {
	stateKey
	id   int32
	next []*state // by the class of a child; nil where it is not known yet
	// keptBy says, by the labels of the current document, which children are known to have this same state.
	keptBy []bool

	attributes, textNodes bool // some of its own are selected
	takesText             bool // the text directly in it is needed
	idle                  bool // nothing of the element itself is needed, though its descendants may be
	dead                  bool // nor are they
}

type stateKey struct {
	steps    flagSet // that its children and attributes may take
	selected bool    // a step has selected it
	inValue  bool    // its text is part of a string-value that may be used
}

// maxStates bounds the automaton, since a path such as .//a/*/*/* doubles it with each step.
const maxStates = 1 << 10

// automaton is built as far as records run it.
type automaton struct {
	query  *Query
	states []*state
	known  map[stateKey]*state
	record *state
	all    *state // keeps everything, which is never wrong

	// Names that pass the same tests form one class.
	classes []flagSet
	classOf map[flagSet]uint32
}

func newAutomaton(q *Query) *automaton {
	a := &automaton{query: q, known: map[stateKey]*state{}, classOf: map[flagSet]uint32{}}
	steps := make([]byte, len(q.steps))
	for _, s := range q.follow[recordContext] {
		steps[s.id] = 1
	}
	a.record = a.state(stateKey{flagSet(steps), true, q.needsText[recordContext]})
	a.all = a.state(stateKey{flagSet(strings.Repeat("\x01", len(steps))), true, true})
	return a
}

func (a *automaton) class(name string) uint32 {
	passed := make([]byte, len(a.query.steps))
	for _, s := range a.query.steps {
		if s.name.matches(name) {
			passed[s.id] = 1
		}
	}
	class, known := a.classOf[flagSet(passed)]
	if !known {
		class = uint32(len(a.classes))
		a.classes = append(a.classes, flagSet(passed))
		a.classOf[a.classes[class]] = class
	}
	return class
}

func (a *automaton) state(key stateKey) *state {
	if found := a.known[key]; found != nil {
		return found
	}
	if len(a.states) == maxStates {
		return a.all
	}
	added, hasSteps := &state{stateKey: key, id: int32(len(a.states))}, false
	for _, s := range a.query.steps {
		if key.steps.has(s) {
			hasSteps = true
			added.attributes = added.attributes || s.kind == attributeNode
			added.textNodes = added.textNodes || s.kind == textNode
		}
	}
	added.takesText = key.inValue || added.textNodes
	added.idle = !key.selected && !added.takesText && !added.attributes
	added.dead = added.idle && !hasSteps
	a.states, a.known[key] = append(a.states, added), added
	return added
}

// addChild works out the state of a child element, and enters it in parent.next.
func (a *automaton) addChild(parent *state, class uint32) *state {
	q, key, steps := a.query, stateKey{inValue: parent.inValue}, make([]byte, len(parent.steps))
	for _, s := range q.steps {
		if !parent.steps.has(s) {
			continue
		}
		if s.descendant {
			steps[s.id] = 1
		}
		if s.kind == elementNode && a.classes[class].has(s) {
			key.selected, key.inValue = true, key.inValue || q.needsText[contextOf(s)]
			for _, next := range q.follow[contextOf(s)] {
				steps[next.id] = 1
			}
		}
	}
	key.steps = flagSet(steps)
	parent.next = event.Extend(parent.next, class)
	parent.next[class] = a.state(key)
	return parent.next[class]
}

// selectsAttribute reports whether a step may select an attribute of that class from an element.
func (a *automaton) selectsAttribute(of *state, class uint32) bool {
	for _, s := range a.query.steps {
		if s.kind == attributeNode && of.steps.has(s) && a.classes[class].has(s) {
			return true
		}
	}
	return false
}
