package papervalid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/paper/automata"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
)

// These flags share a byte with the kinds of content, so that one mask judges a leaf.
const (
	childless  syntax.Content = (syntax.AnyContent + 1) << iota
	mismatched                // children that the element's model does not match
	bare                      // a tag with no attributes needs no check
	learned                   // in every rule that has been filled in
)

// rule is what the DTD says of one label. The zero rule allows nothing, so the first use of a label
// takes the slow path, which learns it.
type rule struct {
	allows  syntax.Content
	element int32 // its number in automata.Parents
	symbol  automata.Symbol
}

// refuses returns the kinds of content and the flags in b that r does not allow.
func (r *rule) refuses(b brood) syntax.Content {
	if b.holds&childless == 0 && !b.parents.Has(r.element) {
		b.holds |= mismatched
	}
	return b.holds &^ r.allows
}

// rules holds the DTD in force as a flat table and two automata. The automata are kept for as
// long as documents have the same DTD.
type rules struct {
	check   *check.Checker
	names   *event.Names
	byLabel event.Table[rule]

	grammar          *grammar.Grammar
	alphabet         *automata.Alphabet
	a1, a2           *automata.Automaton
	memory1, memory2 budget.Share // for their caches
}

func newRules(j *job.Job, c *check.Checker) rules {
	return rules{check: c, memory1: j.Memory.Share(budget.Cache), memory2: j.Memory.Share(budget.Cache)}
}

// release gives the memory of the automata back to the job's budget.
func (r *rules) release() {
	r.memory1.Release()
	r.memory2.Release()
}

func (r *rules) begin(doc *event.Document) {
	r.names = doc.Names
	r.byLabel.Reset()
}

// prepare makes room for the labels of the next batch. The DTD must be in force.
func (r *rules) prepare() {
	r.byLabel.At(uint32(min(r.names.Len(), event.DenseLabels) - 1))
	if r.grammar == r.check.Prolog.Grammar() {
		return
	}
	r.grammar = r.check.Prolog.Grammar()
	particles := make([]*model.Particle, r.grammar.Len())
	for e := range r.grammar.Elements() {
		particles[e.Index] = e.Type().Particle
	}
	r.alphabet = automata.NewAlphabet(particles)
	r.a1, r.a2 = r.alphabet.A1(&r.memory1), r.alphabet.A2(&r.memory2)
}

// symbol is that of an element whose start tag has been read. Dense is r.byLabel.Dense, which a loop
// fetches once. An undeclared element may have the zero rule, whose symbol is automata.Unknown.
func (r *rules) symbol(dense []rule, label uint32) automata.Symbol {
	if int(label) < len(dense) {
		return dense[label].symbol
	}
	return r.byLabel.Get(label).symbol
}

// learnLater is learn past event.DenseLabels. Undeclared names may be without number, so they share a rule.
func (r *rules) learnLater(label uint32) *rule {
	if r.byLabel.Get(label).allows == 0 {
		if r.check.Elements.Get(label, model.Global).Decl == nil {
			return &undeclared
		}
		*r.byLabel.At(label) = r.compile(label)
	}
	return r.byLabel.At(label)
}

// allow reports whether an element is known to be in order.
func (r *rules) allow(label uint32, b brood) bool {
	dense := r.byLabel.Dense
	return int(label) < len(dense) && dense[label].refuses(b) == 0
}

// learn returns the rule of an element, filled in.
func (r *rules) learn(label uint32) *rule {
	if int(label) >= len(r.byLabel.Dense) {
		return r.learnLater(label)
	}
	known := &r.byLabel.Dense[label]
	if known.allows == 0 {
		*known = r.compile(label)
	}
	return known
}

// opened is learn for an element that package check has seen a start tag of.
func (r *rules) opened(label uint32) {
	known := r.learn(label)
	if e := r.check.Elements.Get(label, model.Global); e.Declared() && !r.check.Attributes.NeedsAttributes(e) {
		known.allows |= bare
	}
}

// undeclared lets an element hold anything, as package check has reported it already.
var undeclared = rule{allows: learned | syntax.AnyContent | childless | mismatched, symbol: automata.Unknown}

func (r *rules) compile(label uint32) rule {
	e := r.check.Elements.Get(label, model.Global)
	if e.Decl == nil {
		return undeclared
	}
	compiled := rule{allows: learned | syntax.AnyContent&^e.Forbidden, element: int32(e.Decl.Index), symbol: r.alphabet.Symbol(e.Name)}
	if e.Particle == nil {
		compiled.allows |= childless | mismatched
	} else if e.Particle.Model().Accepts(model.Start) {
		compiled.allows |= childless
	}
	return compiled
}
