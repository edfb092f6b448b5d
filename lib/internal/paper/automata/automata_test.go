package automata

import (
	"fmt"
	"slices"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
)

func particle(m *treegen.Model) *model.Particle {
	repeats := map[string]model.Repeat{"": model.Once, "?": model.Optional, "*": model.Star, "+": model.Plus}
	p := &model.Particle{Name: m.Name, Repeat: repeats[m.Repeat]}
	for _, part := range m.Parts {
		p.Kind, p.Children = model.Sequence, append(p.Children, particle(part))
	}
	if m.Choice {
		p.Kind = model.Choice
	}
	return p
}

func read(a *Automaton, word []Symbol) Parents {
	s := a.Start
	for _, child := range word {
		s = s.Step(child)
	}
	return s.Parents
}

func TestBothAutomataAgreeWithTheNaiveMatcher(t *testing.T) {
	accepted := 0
	for seed := range uint64(200) {
		r := treegen.Seed(seed)
		schema := r.Schema()
		particles := make([]*model.Particle, len(schema.Rules))
		for i, rule := range schema.Rules {
			if rule.Content == treegen.Children {
				particles[i] = particle(rule.Model)
			}
		}
		alphabet, room := NewAlphabet(particles), []int{0, 1000, 1 << 20}[seed%3]
		for unused := range seed % 2 * (rowSymbols - 2) { // so that most names have no place in a row
			alphabet.Symbol(fmt.Sprint(unused))
		}
		a1, a2 := alphabet.A1(share(room)), alphabet.A2(share(room))
		for range 100 {
			node := treegen.New("")
			var word []Symbol
			for range 1 + r.IntN(4) {
				name := schema.Rules[r.IntN(len(schema.Rules))].Name
				node.Children, word = append(node.Children, treegen.New(name)), append(word, alphabet.Symbol(name))
			}
			forwards := read(a2, word)
			slices.Reverse(word)
			backwards := read(a1, word)
			for i, rule := range schema.Rules {
				node.Name = rule.Name
				want := particles[i] != nil && !slices.Contains(schema.Faults(node), node)
				if forwards.Has(int32(i)) != want || backwards.Has(int32(i)) != want {
					t.Fatalf("seed %d: want %t, got A1 %q and A2 %q for %s under\n%s", seed, want, backwards, forwards, node.XML(), schema)
				}
				if want {
					accepted++
				}
			}
		}
	}
	if accepted < 1000 {
		t.Errorf("only %d sequences were accepted", accepted)
	}
}

func TestEveryParentAcceptsAnUnknownChild(t *testing.T) {
	alphabet := NewAlphabet([]*model.Particle{{Name: "a"}, nil})
	b := alphabet.Symbol("b")
	if got := read(alphabet.A1(share(0)), []Symbol{b, Unknown, b}); !got.Has(0) || !got.Has(1) {
		t.Errorf("got %q", got)
	}
}

func share(size int) *budget.Share { return new(budget.New(size).Share(1)) }

func TestCacheStaysBoundedWhenTheReversalIsExponential(t *testing.T) {
	const n, room = 40, 64 << 10
	either := func(repeat model.Repeat) *model.Particle {
		return &model.Particle{Kind: model.Choice, Repeat: repeat, Children: []*model.Particle{{Name: "a"}, {Name: "b"}}}
	}
	nthIsA := &model.Particle{Kind: model.Sequence}
	for range n - 1 {
		nthIsA.Children = append(nthIsA.Children, either(model.Once))
	}
	nthIsA.Children = append(nthIsA.Children, &model.Particle{Name: "a"}, either(model.Star))
	alphabet := NewAlphabet([]*model.Particle{nthIsA})
	a1, symbols := alphabet.A1(share(room)), []Symbol{alphabet.Symbol("a"), alphabet.Symbol("b")}

	r, s := treegen.Seed(1), a1.Start
	var word []Symbol
	for i := range 20_000 {
		word = append(word, symbols[r.IntN(2)])
		s = s.Step(word[i])
		if want := i >= n-1 && word[i-n+1] == symbols[0]; s.Parents.Has(0) != want {
			t.Fatalf("after %d children: want %t", i+1, want)
		}
		if len(a1.cache) > room/stateBytes {
			t.Fatalf("after %d children the cache holds %d states", i+1, len(a1.cache))
		}
	}
}
