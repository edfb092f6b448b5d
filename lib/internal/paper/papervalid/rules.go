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

// These flags share a byte with the kinds of content, so that one mask checks a leaf.
const (
	childless         syntax.Content = (syntax.AnyContent + 1) << iota
	mismatched                       // children that the element's model does not match
	needsNoAttributes                // a tag with no attributes needs no check
	filled                           // set in every rule that has been filled in
)

// rule is what the grammar says of one label. The zero rule allows nothing, so the first use of a label
// takes the slow path, which fills it in.
type rule struct {
	allows  syntax.Content
	element int32 // its number in automata.Parents
	symbol  automata.Symbol
}

// refuses returns the kinds of content and the flags in content that r does not allow.
func (r *rule) refuses(content summary) syntax.Content {
	if content.holds&childless == 0 && !content.parents.Has(r.element) {
		content.holds |= mismatched
	}
	return content.holds &^ r.allows
}

// rules holds the grammar as a flat table and two automata. The automata are kept for as
// long as documents have the same grammar.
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

// prepare makes room for the labels of the next batch. The grammar must have been chosen.
func (r *rules) prepare() {
	r.byLabel.At(uint32(min(r.names.Len(), event.DenseLabels) - 1))
	if r.grammar == r.check.Prolog.Grammar() {
		return
	}
	r.grammar = r.check.Prolog.Grammar()
	particles := make([]*model.Particle, r.grammar.Len())
	for e := range r.grammar.Elements() {
		particles[e.Index] = e.Particle()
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

// fillSparse is fill past event.DenseLabels. There can be any number of undeclared names,
// so they share a rule.
func (r *rules) fillSparse(label uint32) *rule {
	if r.byLabel.Get(label).allows == 0 {
		if !r.check.Elements.Get(label, model.Global).Declared() {
			return &undeclared
		}
		*r.byLabel.At(label) = r.compile(label)
	}
	return r.byLabel.At(label)
}

// allow reports whether an element is known to be valid.
func (r *rules) allow(label uint32, content summary) bool {
	dense := r.byLabel.Dense
	return int(label) < len(dense) && dense[label].refuses(content) == 0
}

// fill returns the rule of an element, filled in.
func (r *rules) fill(label uint32) *rule {
	if int(label) >= len(r.byLabel.Dense) {
		return r.fillSparse(label)
	}
	known := &r.byLabel.Dense[label]
	if known.allows == 0 {
		*known = r.compile(label)
	}
	return known
}

// opened fills in the rule of an element, once package check has seen one of its start tags.
func (r *rules) opened(label uint32) {
	known := r.fill(label)
	if e := r.check.Elements.Get(label, model.Global); e.Declared() && !r.check.Attributes.NeedsAttributes(e) {
		known.allows |= needsNoAttributes
	}
}

// undeclared lets an element hold anything, as package check has reported it already.
var undeclared = rule{allows: filled | syntax.AnyContent | childless | mismatched, symbol: automata.Unknown}

func (r *rules) compile(label uint32) rule {
	e := r.check.Elements.Get(label, model.Global)
	if !e.Declared() {
		return undeclared
	}
	compiled := rule{allows: filled | syntax.AnyContent&^e.Forbidden, element: int32(e.Decl.Index), symbol: r.alphabet.Symbol(e.Name)}
	if e.Particle == nil {
		compiled.allows |= childless | mismatched
	} else if e.Particle.Model().Accepts(model.Start) {
		compiled.allows |= childless
	}
	return compiled
}
