package content

import (
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// state is the number of a position, shifted left by numberShift. The bits below it say what may not come
// there, so the fast path checks text or an end tag with one test.
type state uint32

const (
	forbidden  = state(syntax.AnyContent) // the kinds of content that may not come
	incomplete = forbidden + 1            // the element may not end
	// attributesShift is the bit, in transition.start, that says that a tag without attributes needs a check.
	attributesShift = 4
	numberShift     = 5

	// outside is the state before and after the root. No child leads to it, so in a table it can
	// stand for what is not known.
	outside state = 0
	unknown       = outside

	// An undeclared element has just one position, which is stored for the first maxUndeclared of
	// them. For the others its number is the label plus firstUndeclared. The names limit keeps labels
	// under 1<<24, and the automaton limit keeps the numbers of stored positions under firstUndeclared.
	maxUndeclared   = 512
	firstUndeclared = 1<<(32-numberShift) - 1<<24
)

func (s state) number() int { return int(s >> numberShift) }

// position says which element is open, and how far its children have got in its content model.
type position struct {
	label  uint32
	ref    model.Ref
	at     model.State
	errors earlierErrors
}

// firstPosition is that of e before any child.
func firstPosition(e *element.Element) position {
	return position{label: e.Label, ref: e.Ref, at: model.Start}
}

// movedTo returns p at another state of the same content model.
func (p position) movedTo(at model.State, errors earlierErrors) position {
	p.at, p.errors = at, errors
	return p
}

// transition is what a child does in one state of its parent.
type transition struct {
	next  state // of the parent, after the child
	start state // of the child; it tells which declaration applies
}

// labelRow is what Pass needs to know about a name.
type labelRow struct {
	transitions []transition   // for a child of that name, by the number of the parent's state
	holds       syntax.Content // for an entity of that name; 0 if each reference needs a check
}

const (
	// maxTransitions bounds all rows together. What does not fit takes the slow path.
	maxTransitions = 1 << 20
	// positionCells is the room that a position takes, counted against the automaton limit.
	positionCells = 12
)

// automaton holds the states and transitions that one document has used. Each document starts with
// an empty one, so the tag at which it exceeds the automaton limit does not depend on other documents.
type automaton struct {
	rows        []labelRow      // by label, up to event.DenseLabels
	matchers    []model.Matcher // by Element.Number
	positions   []position      // by the number of their state
	states      map[position]state
	transitions int // in rows
	cells       int64
	undeclared  int // how many of positions are those of undeclared elements

	recoveries report.Memo[mismatch, recovery]
	textHints  report.Memo[position, string]
}

// spareAutomata holds empty ones, since growing the tables is much of the work for a small document.
var spareAutomata = sync.Pool{New: func() any {
	return &automaton{positions: make([]position, 1), states: map[position]state{}}
}}

// release empties a and, unless it has grown large, keeps its tables for another document.
func (a *automaton) release() {
	const maxKept = 1 << 17
	room := cap(a.rows) + cap(a.positions)
	for _, row := range a.rows[:cap(a.rows)] {
		room += cap(row.transitions)
	}
	if room > maxKept {
		return
	}
	for i, row := range a.rows {
		a.rows[i] = labelRow{transitions: row.transitions[:0]}
	}
	clear(a.matchers)
	clear(a.states)
	*a = automaton{rows: a.rows, matchers: a.matchers[:0], positions: a.positions[:1], states: a.states}
	spareAutomata.Put(a)
}

// startState returns the first state of e, which token i starts.
func (s *Stack) startState(i int, e *element.Element) state {
	first := firstPosition(e)
	if start, known := s.states[first]; known {
		return start
	}
	if e.Particle != nil {
		s.matchers = event.Extend(s.matchers, e.Number)
		s.matchers[e.Number] = model.NewMatcher(e.Particle.Model(), &s.cells)
	}
	return s.stateAt(i, first)
}

// stateAt returns the state for p, which token i has led to.
func (s *Stack) stateAt(i int, p position) state {
	if found, known := s.states[p]; known {
		return found
	}
	e := s.element(p)
	if !e.Declared() {
		if s.undeclared == maxUndeclared {
			return state(firstUndeclared+p.label) << numberShift
		}
		s.undeclared++
	}
	added := state(len(s.positions)) << numberShift
	if p.errors&notEmpty == 0 {
		added |= state(e.Forbidden)
	}
	if e.Particle != nil && p.errors&skippedChild == 0 && !s.matchers[e.Number].Accepts(p.at) {
		added |= incomplete
	}
	s.positions, s.states[p] = append(s.positions, p), added
	limits := &s.report.Job.Limits
	if s.cells += positionCells; s.cells > limits[limit.Automaton] {
		s.report.At(i, limits.Refuse(limit.Automaton, "with the content model of "+diag.Tag(e.Name)+", the automaton"))
	}
	return added
}

// positionOf is the inverse of stateAt.
func (a *automaton) positionOf(s state) position {
	if s.number() >= firstUndeclared {
		return position{label: uint32(s.number() - firstUndeclared), at: model.Start}
	}
	return a.positions[s.number()]
}

func (s *Stack) element(p position) *element.Element { return s.elements.Get(p.label, p.ref) }

// matcher returns the matcher of the element at p, which must have a content model.
func (s *Stack) matcher(p position) *model.Matcher { return &s.matchers[s.element(p).Number] }

// lookUp returns the transition that store has entered. Its next state is unknown if there is none.
func (a *automaton) lookUp(from state, child uint32) transition {
	if int(child) >= len(a.rows) || from.number() >= len(a.rows[child].transitions) {
		return transition{}
	}
	return a.rows[child].transitions[from.number()]
}

// store enters a transition in the tables, if there is room.
func (a *automaton) store(from state, child uint32, t transition) {
	if child >= event.DenseLabels {
		return
	}
	a.rows = event.Extend(a.rows, child)
	row := &a.rows[child]
	if growth := max(0, from.number()+1-len(row.transitions)); a.transitions+growth <= maxTransitions {
		a.transitions += growth
		row.transitions = event.Extend(row.transitions, uint32(from.number()))
		row.transitions[from.number()] = t
	}
}
