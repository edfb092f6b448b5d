// Package automata holds the paper's A1 and A2. They take the names of an element's children, before
// the element's own name is known, and give the set of elements that may have those children. Each
// runs the content models of all elements at once. A1 reads the last child first, as a forward pass over
// the FCNS encoding meets them; A2 reads the first child first.
//
// Either may have exponentially many states: "the 40th child is a", read from the end, takes 2^40.
// So states are made as they are reached and kept in a cache of bounded size. When the cache is
// full, its transitions are dropped. A State that a caller still holds stays usable.
package automata

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
)

// Parents is a set of element numbers: number i is bit i%8 of byte i/8. It depends on no cache,
// so it is what a stack item or an annotated stream keeps of a State.
type Parents string

// Has reports whether element i is in the set.
func (p Parents) Has(i int32) bool { return uint(i>>3) < uint(len(p)) && p[i>>3]>>(i&7)&1 != 0 }

// Symbol stands for the name of a child.
type Symbol uint32

// Unknown is a child that is an error in itself. Every parent accepts a sequence that has one,
// so that the error is not reported a second time.
const Unknown Symbol = 0

// State is what an automaton knows of the children read so far.
type State struct {
	next    []*State // by Symbol, below rowSymbols; nil where not yet worked out
	Parents Parents  // the elements that may have exactly these children; not set in the start state
	threads []thread // sorted
	owner   *Automaton
}

// thread is a state that one element's model may have reached.
type thread struct {
	element int32
	state   model.State
}

// Alphabet is what the two automata of one grammar share.
type Alphabet struct {
	particles []*model.Particle
	mentions  map[string][]int32 // the elements whose models mention a name, in ascending order
	symbols   map[string]Symbol
	names     []string // by Symbol
}

// NewAlphabet takes the content models by element number. An element with none is in no State's
// Parents, unless a child is Unknown.
func NewAlphabet(particles []*model.Particle) *Alphabet {
	a := &Alphabet{particles: particles, mentions: map[string][]int32{}, symbols: map[string]Symbol{}, names: []string{Unknown: ""}}
	for element, p := range particles {
		if p != nil {
			a.index(int32(element), p)
		}
	}
	return a
}

func (a *Alphabet) index(element int32, p *model.Particle) {
	for _, child := range p.Children {
		a.index(element, child)
	}
	if p.Kind != model.Name {
		return
	}
	if mentions := a.mentions[p.Name]; len(mentions) == 0 || mentions[len(mentions)-1] != element {
		a.mentions[p.Name] = append(mentions, element)
	}
}

// Symbol numbers names in order of first use, which keeps the rows of transitions short.
func (a *Alphabet) Symbol(name string) Symbol {
	symbol, known := a.symbols[name]
	if !known {
		symbol = Symbol(len(a.names))
		a.symbols[name], a.names = symbol, append(a.names, name)
	}
	return symbol
}

// Automaton is A1 or A2. It belongs to one goroutine.
type Automaton struct {
	// Start is the state before any child.
	Start *State

	alphabet  *Alphabet
	compile   func(*model.Particle) *model.Model
	models    []*model.Model // by element number, compiled when first needed
	acceptAll *State         // after an Unknown child

	cache  map[string]*State // by threads
	sparse map[edge]*State   // the transitions that rows have no place for
	used   int               // bytes of memory
	memory *budget.Share

	threads  []thread
	from, to []model.State
	key      []byte
}

// A1 returns the automaton that reads the last child first. Its cache keeps to about the given share.
func (a *Alphabet) A1(memory *budget.Share) *Automaton {
	return a.automaton((*model.Particle).Reversed, memory)
}

// A2 returns the automaton that reads the first child first.
func (a *Alphabet) A2(memory *budget.Share) *Automaton {
	return a.automaton((*model.Particle).Model, memory)
}

func (a *Alphabet) automaton(compile func(*model.Particle) *model.Model, memory *budget.Share) *Automaton {
	made := &Automaton{
		alphabet: a,
		compile:  compile,
		models:   make([]*model.Model, len(a.particles)),
		cache:    map[string]*State{},
		sparse:   map[edge]*State{},
		memory:   memory,
	}
	made.Start = &State{owner: made}
	made.acceptAll = &State{owner: made, Parents: Parents(strings.Repeat("\xff", (len(a.particles)+7)/8))}
	return made
}

// Step returns the state after one more child.
func (s *State) Step(child Symbol) *State {
	if int(child) < len(s.next) && s.next[child] != nil {
		return s.next[child]
	}
	return s.slowStep(child)
}

// rowSymbols bounds the rows, or a sequence of n different names would fill n rows of length n.
const rowSymbols = 512

type edge struct {
	from  *State
	child Symbol
}

// The bytes that the cache takes for a transition in a row, for any other, and for a state apart
// from its slices.
const (
	transitionBytes = 8
	sparseBytes     = 48
	stateBytes      = 128
)

// slowStep finds a transition that is in no row, and works it out if it is new.
func (s *State) slowStep(child Symbol) *State {
	a := s.owner
	if target := a.sparse[edge{s, child}]; target != nil {
		return target
	}
	if !a.memory.Fits(a.used) {
		a.flush()
	}
	target := a.acceptAll
	if child != Unknown && s != a.acceptAll {
		a.advance(s, a.alphabet.names[child])
		target = a.intern()
	}
	if child >= rowSymbols {
		a.sparse[edge{s, child}] = target
		a.used += sparseBytes
		return target
	}
	if missing := int(child) + 1 - len(s.next); missing > 0 {
		a.used -= cap(s.next) * transitionBytes
		s.next = append(s.next, make([]*State, missing)...)
		a.used += cap(s.next) * transitionBytes
	}
	s.next[child] = target
	return target
}

// flush drops every transition, so that a State held elsewhere keeps no other alive.
func (a *Automaton) flush() {
	for _, s := range a.cache {
		s.next = nil
	}
	a.Start.next, a.acceptAll.next = nil, nil
	clear(a.cache)
	clear(a.sparse)
	a.used = 0
}

// advance sets a.threads to those that follow from s.
func (a *Automaton) advance(s *State, name string) {
	a.threads = a.threads[:0]
	if s == a.Start {
		a.from = append(a.from[:0], model.Start)
		for _, element := range a.alphabet.mentions[name] {
			a.advanceElement(element, name)
		}
	}
	for rest := s.threads; len(rest) > 0; {
		element := rest[0].element
		for a.from = a.from[:0]; len(rest) > 0 && rest[0].element == element; rest = rest[1:] {
			a.from = append(a.from, rest[0].state)
		}
		a.advanceElement(element, name)
	}
}

func (a *Automaton) advanceElement(element int32, name string) {
	if a.models[element] == nil {
		a.models[element] = a.compile(a.alphabet.particles[element])
	}
	a.to = a.models[element].Advance(a.to[:0], a.from, name)
	for _, state := range a.to {
		a.threads = append(a.threads, thread{element, state})
	}
}

// intern returns the state of a.threads.
func (a *Automaton) intern() *State {
	a.key = a.key[:0]
	for _, t := range a.threads {
		a.key = binary.LittleEndian.AppendUint64(a.key, uint64(t.element)<<32|uint64(t.state))
	}
	if s := a.cache[string(a.key)]; s != nil {
		return s
	}
	s := &State{owner: a, threads: slices.Clone(a.threads), Parents: a.accepting()}
	a.cache[string(a.key)] = s
	a.used += stateBytes + 2*len(a.key) + len(s.Parents)
	return s
}

func (a *Automaton) accepting() Parents {
	var set []byte
	for _, t := range a.threads {
		if a.models[t.element].Accepts(t.state) {
			set = append(set, make([]byte, int(t.element>>3)+1-len(set))...)
			set[t.element>>3] |= 1 << (t.element & 7)
		}
	}
	return Parents(set)
}
