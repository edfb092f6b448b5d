package model

import (
	"math"
	"strings"
	"sync/atomic"
)

// Kind says what a Particle is made of.
type Kind uint8

// The kinds of Particle.
const (
	Name Kind = iota
	Sequence
	Choice
)

// Repeat says how often a Particle may occur.
type Repeat uint8

// The suffixes of a Particle: none, "?", "*" and "+".
const (
	Once Repeat = iota
	Optional
	Star
	Plus
)

// Ref says which element declaration a name in a content model refers to.
type Ref int32

// Global refers to the global declaration of the name.
const Global Ref = 0

// Local refers to the declaration that has the given index in its grammar.
func Local(index int) Ref { return Ref(index + 1) }

// Index is the inverse of Local.
func (r Ref) Index() int { return int(r) - 1 }

// A Particle is a content model, or a part of one, as it was declared.
// A group with no children matches the empty sequence only.
type Particle struct {
	Kind     Kind
	Repeat   Repeat
	Ref      Ref         // of a Name
	Name     string      // of a Name
	Children []*Particle // of a Sequence or Choice

	compiled atomic.Pointer[Model]
}

// Model returns the automaton of p, which is compiled on first use and shared from then on.
func (p *Particle) Model() *Model {
	if p.compiled.Load() == nil {
		p.compiled.CompareAndSwap(nil, compile(p, false))
	}
	return p.compiled.Load()
}

// Reversed compiles an automaton that reads the sequences of p from their last element to their first.
func (p *Particle) Reversed() *Model { return compile(p, true) }

// String returns the particle in the syntax of a DTD.
func (p *Particle) String() string {
	text, _ := p.Text(math.MaxInt)
	return text
}

// Text is String, but gives up once the text is longer than most bytes.
func (p *Particle) Text(most int) (text string, whole bool) {
	var b strings.Builder
	p.write(&b, most)
	return b.String(), b.Len() <= most
}

func (p *Particle) write(b *strings.Builder, most int) {
	if p.Kind == Name {
		b.WriteString(p.Name)
	} else {
		separator := ", "
		if p.Kind == Choice {
			separator = " | "
		}
		b.WriteByte('(')
		for i, child := range p.Children {
			if i > 0 {
				b.WriteString(separator)
			}
			if child.write(b, most); b.Len() > most {
				return
			}
		}
		b.WriteByte(')')
	}
	b.WriteString([...]string{"", "?", "*", "+"}[p.Repeat])
}
