package model

import "encoding/binary"

// Matcher is the deterministic automaton of a Model, built as far as it is run.
// It belongs to one goroutine.
type Matcher struct {
	model   *Model
	sets    [][]State // the state numbered len(model.nodes)+i stands for sets[i]
	numbers map[string]State
	cells   *int64
}

// setOverhead is how many cells a set of states takes beside its members, in the Matcher and in the caller's
// tables.
const setOverhead = 32

// NewMatcher returns a Matcher that adds the four-byte cells that it allocates to *cells.
// A deterministic model needs none.
func NewMatcher(m *Model, cells *int64) Matcher { return Matcher{model: m, cells: cells} }

// Step returns the state after a child called name, or false if that child may not come.
func (m *Matcher) Step(from State, name string) (State, bool) {
	var one, room [1]State
	switch next := m.model.Advance(room[:0], m.members(from, &one), name); len(next) {
	case 0:
		return from, false
	case 1:
		return next[0], true
	default:
		return m.number(next), true
	}
}

// Ref returns the declaration of a child called name in state from. If the child may not come there,
// the best guess is the first declaration that the model has for that name, or else Global.
func (m *Matcher) Ref(from State, name string) Ref {
	if m.model.locals == nil || !m.model.Has(name) {
		return Global
	}
	positions := m.model.positions[name]
	matched := positions[0]
	m.model.eachFollower(m.members(from, new([1]State)), positions, func(p State) { matched = p })
	return m.model.locals[matched]
}

// Accepts reports whether the children may end in state s.
func (m *Matcher) Accepts(s State) bool {
	var one [1]State
	return m.model.Accepts(m.members(s, &one)...)
}

// members returns the states of the Model that s stands for, using room if there is just one.
func (m *Matcher) members(s State, room *[1]State) []State {
	if set := int(s) - len(m.model.nodes); set >= 0 {
		return m.sets[set]
	}
	room[0] = s
	return room[:]
}

func (m *Matcher) number(set []State) State {
	key := make([]byte, 0, 4*len(set))
	for _, s := range set {
		key = binary.LittleEndian.AppendUint32(key, uint32(s))
	}
	s, known := m.numbers[string(key)]
	if !known {
		if m.numbers == nil {
			m.numbers = map[string]State{}
		}
		s = State(len(m.model.nodes) + len(m.sets))
		m.numbers[string(key)] = s
		m.sets = append(m.sets, append([]State(nil), set...))
		*m.cells += int64(2*len(set) + setOverhead)
	}
	return s
}
