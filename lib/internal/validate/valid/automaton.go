package valid

import (
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
)

// state is the number of a point, above four bits that say what would be wrong there.
type state uint32

const (
	forbidden   = state(syntax.AnyContent) // the kinds of content that may not come
	incomplete  = forbidden + 1            // the element may not end
	numberShift = 4

	// outside is the state before and after the root. No child leads to it, so in a table it can
	// stand for what is not known.
	outside state = 0
	unknown       = outside

	// An undeclared element has just one point, which is stored for the first mostUndeclared of them.
	// For the others its number is the label plus firstUndeclared, which the automaton limit keeps
	// stored points below.
	mostUndeclared  = 512
	firstUndeclared = 1 << 27
)

func (s state) number() int { return int(s >> numberShift) }

// point is how far the children of an element have got.
type point struct {
	label    uint32
	at       model.State
	recovery recovery
}

// recovery says which complaints would only be consequences of one that has been made.
type recovery uint8

const (
	// standIn follows a child that was skipped, and may have been meant as one that is required.
	standIn recovery = 1 << iota
	// jumped follows, for good, a child that came too early: those it overtook may yet turn up.
	jumped
	// hopeless is the state of an EMPTY element that has had its message.
	hopeless
)

// label is what skim needs to know about a name.
type label struct {
	next            []state // after such a child, by the number of the parent's state
	start           state
	leastAttributes uint8          // 1 if a tag without any needs a look
	holds           syntax.Content // as an entity; 0 if each reference needs a look
}

const (
	// mostCached bounds the lengths of all the tables called next. What does not fit takes the slow path.
	mostCached = 1 << 20
	// pointCells is the room that a point takes, counted against the automaton limit.
	pointCells = 12
)

// automaton is the part of the DTD's automata that one document has used. As it owes nothing to
// other documents, neither does the place at which it outgrows its limit.
type automaton struct {
	labels     []label // up to event.DenseLabels
	matchers   event.Table[model.Matcher]
	points     []point // by number
	states     map[point]state
	cached     int
	cells      int64
	undeclared int // how many of points

	remedies  check.Memo[fault, remedy]
	textHints check.Memo[point, string]
}

// spare holds empty automata, since growing the tables is much of the work for a small document.
var spare = sync.Pool{New: func() any { return &automaton{points: make([]point, 1), states: map[point]state{}} }}

// release empties a and, unless it has grown large, keeps its tables for another document.
func (a *automaton) release() {
	const mostKept = 1 << 17
	room := cap(a.labels) + cap(a.points)
	for _, l := range a.labels[:cap(a.labels)] {
		room += cap(l.next)
	}
	if room > mostKept {
		return
	}
	for i, l := range a.labels {
		a.labels[i] = label{next: l.next[:0]}
	}
	a.matchers.Reset()
	clear(a.states)
	*a = automaton{labels: a.labels, matchers: a.matchers, points: a.points[:1], states: a.states}
	spare.Put(a)
}

// enter makes the entries for an element's label, which token i has, and returns its first state.
func (v *validator) enter(i int, number uint32, e *check.Element) state {
	if int(number) < len(v.labels) && v.labels[number].start != unknown {
		return v.labels[number].start
	}
	first := point{label: number, at: model.Start}
	if _, known := v.states[first]; !known && e.Particle != nil {
		*v.matchers.At(number) = model.NewMatcher(e.Particle.Model(), &v.cells)
	}
	start := v.stateAt(i, first)
	if number < event.DenseLabels {
		v.labels = check.Extend(v.labels, number)
		v.labels[number].start = start
	}
	return start
}

// stateAt returns the state for p, which token i has led to.
func (v *validator) stateAt(i int, p point) state {
	if s, known := v.states[p]; known {
		return s
	}
	e := v.element(p)
	if e.Decl == nil {
		if v.undeclared == mostUndeclared {
			return state(firstUndeclared+p.label) << numberShift
		}
		v.undeclared++
	}
	s := state(len(v.points)) << numberShift
	if p.recovery&hopeless == 0 {
		s |= state(e.Forbidden)
	}
	if e.Particle != nil && p.recovery&standIn == 0 && !v.matchers.At(p.label).Accepts(p.at) {
		s |= incomplete
	}
	v.points, v.states[p] = append(v.points, p), s
	if v.cells += pointCells; v.cells > v.job.Limits[limit.Automaton] {
		v.check.ReportAt(i, v.job.Limits.Refuse(limit.Automaton, "with the content model of "+diag.Tag(e.Name)+", the automaton"))
	}
	return s
}

// pointOf undoes stateAt.
func (a *automaton) pointOf(s state) point {
	if s.number() >= firstUndeclared {
		return point{label: uint32(s.number() - firstUndeclared), at: model.Start}
	}
	return a.points[s.number()]
}

// recall returns the transition that remember has entered, or unknown.
func (a *automaton) recall(from state, child uint32) state {
	if int(child) >= len(a.labels) || from.number() >= len(a.labels[child].next) {
		return unknown
	}
	return a.labels[child].next[from.number()]
}

// remember enters a transition in the tables, if there is room.
func (a *automaton) remember(from state, child uint32, to state) {
	if int(child) >= len(a.labels) {
		return
	}
	l := &a.labels[child]
	if growth := max(0, from.number()+1-len(l.next)); a.cached+growth <= mostCached {
		a.cached += growth
		l.next = check.Extend(l.next, uint32(from.number()))
		l.next[from.number()] = to
	}
}
