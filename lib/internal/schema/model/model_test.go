package model

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var alphabet = []string{"a", "b", "c"}

func name(text string, r Repeat) *Particle { return &Particle{Name: text, Repeat: r} }

func group(k Kind, r Repeat, children ...*Particle) *Particle {
	return &Particle{Kind: k, Repeat: r, Children: children}
}

func randomParticle(r *rand.Rand, depth int) *Particle {
	repeat := Repeat(max(0, r.IntN(7)-3))
	if depth == 0 || r.IntN(4) == 0 {
		return name(alphabet[r.IntN(len(alphabet))], repeat)
	}
	p := group(Sequence+Kind(r.IntN(2)), repeat)
	for range 1 + r.IntN(3) {
		p.Children = append(p.Children, randomParticle(r, depth-1))
	}
	return p
}

func eachRandomParticle(visit func(*Particle)) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := range 1500 {
		visit(randomParticle(r, 1+i%3))
	}
}

// oracle is the model as a regular expression, for names of one letter.
func oracle(p *Particle) *regexp.Regexp {
	return regexp.MustCompile("^" + strings.NewReplacer(",", "", " ", "").Replace(p.String()) + "$")
}

func TestMatchesAsARegularExpressionDoes(t *testing.T) {
	eachRandomParticle(func(p *Particle) {
		want, m := oracle(p), NewMatcher(p.Model(), new(int64))
		var walk func(word string, s State, alive bool)
		walk = func(word string, s State, alive bool) {
			if got := alive && m.Accepts(s); got != want.MatchString(word) {
				t.Fatalf("%s on %q: got %v", p, word, got)
			}
			for _, next := range alphabet {
				after, ok := m.Step(s, next)
				if ok != slices.Contains(m.Expected(s), next) {
					t.Fatalf("%s after %q: Step and Expected differ on %s", p, word, next)
				}
				if len(word) < 4 {
					walk(word+next, after, alive && ok)
				}
			}
		}
		walk("", Start, true)
	})
}

// glushkov builds the first, last and follow sets as the textbooks do.
func glushkov(p *Particle, follow map[*Particle][]*Particle) (first, last []*Particle, nullable bool) {
	join := func(from, to []*Particle) {
		for _, position := range from {
			follow[position] = append(follow[position], to...)
		}
	}
	nullable = p.Kind == Sequence
	if p.Kind == Name {
		first, last = []*Particle{p}, []*Particle{p}
	}
	for _, child := range p.Children {
		f, l, n := glushkov(child, follow)
		if p.Kind == Choice {
			first, last, nullable = append(first, f...), append(last, l...), nullable || n
			continue
		}
		join(last, f)
		if nullable {
			first = append(first, f...)
		}
		if !n {
			last = nil
		}
		last, nullable = append(last, l...), nullable && n
	}
	if p.Repeat == Star || p.Repeat == Plus {
		join(last, first)
	}
	return first, last, nullable || p.Repeat == Star || p.Repeat == Optional
}

func TestAmbiguityAgreesWithFollowSets(t *testing.T) {
	ambiguous, all := 0, 0
	eachRandomParticle(func(p *Particle) {
		follow := map[*Particle][]*Particle{}
		follow[nil], _, _ = glushkov(p, follow)
		clashes := map[string]bool{}
		for _, set := range follow {
			for _, x := range set {
				if slices.ContainsFunc(set, func(y *Particle) bool { return x != y && x.Name == y.Name }) {
					clashes[x.Name] = true
				}
			}
		}
		got := p.Model().Ambiguous()
		if got == "" && len(clashes) > 0 || got != "" && !clashes[got] {
			t.Fatalf("%s: got %q, want one of %v", p, got, clashes)
		}
		ambiguous, all = ambiguous+min(len(got), 1), all+1
	})
	if ambiguous < all/5 || ambiguous > all*4/5 {
		t.Errorf("%d of %d models are ambiguous: the sample is lopsided", ambiguous, all)
	}
}

// TestAdviceIsSound follows what Missing and Ahead say, and expects to get where they promise.
func TestAdviceIsSound(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	eachRandomParticle(func(p *Particle) {
		m, s := NewMatcher(p.Model(), new(int64)), Start
		for range 4 {
			if needs := m.Missing(s); (len(needs) == 0) != m.Accepts(s) || !canReach(&m, s, needs, "") {
				t.Fatalf("%s in state %d: Missing gives %v", p, s, needs)
			}
			next := alphabet[r.IntN(len(alphabet))]
			after, allowed := m.Step(s, next)
			if needs, _, found := m.Ahead(s, next); !allowed && found && (len(needs) == 0 || !canReach(&m, s, needs, next)) {
				t.Fatalf("%s in state %d: Ahead(%s) gives %v", p, s, next, needs)
			}
			if got := m.Matched(after); allowed && got != "" && got != next {
				t.Fatalf("%s: Matched gives %s after %s", p, got, next)
			}
			s = after
		}
	})
}

// canReach reports whether children that include one name of each need, in order, can lead from s
// to a child called goal, or for "" to the end.
func canReach(m *Matcher, s State, needs []Need, goal string) bool {
	type stage struct {
		s   State
		met int
	}
	seen := map[stage]bool{}
	for queue := []stage{{s, 0}}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if seen[at] {
			continue
		}
		seen[at] = true
		expected := m.Expected(at.s)
		if at.met == len(needs) && (goal == "" && m.Accepts(at.s) || slices.Contains(expected, goal)) {
			return true
		}
		for _, child := range expected {
			next := at
			next.s, _ = m.Step(at.s, child)
			if at.met < len(needs) && slices.Contains(needs[at.met], child) {
				next.met++
			}
			queue = append(queue, next)
		}
	}
	return false
}

func manyNames(n int, r Repeat) (particles []*Particle) {
	for i := range n {
		particles = append(particles, name(fmt.Sprint("e", i), r))
	}
	return particles
}

// These would take some 10^10 steps with follow sets written out.
func TestHugeModelsAreLinear(t *testing.T) {
	const n = 100_000
	once, optional := manyNames(n, Once), manyNames(n, Optional)
	for title, c := range map[string]struct {
		p      *Particle
		states int
	}{
		"starred choice":    {group(Choice, Star, once...), 1},
		"optional sequence": {group(Sequence, Once, optional...), n},
		"each name twice":   {group(Sequence, Once, slices.Concat([]*Particle{group(Sequence, Once, optional...), name("x", Once)}, optional)...), n},
	} {
		var cells int64
		m, s, states := NewMatcher(c.p.Model(), &cells), Start, map[State]bool{}
		for _, child := range once {
			var ok bool
			if s, ok = m.Step(s, child.Name); !ok {
				t.Fatalf("%s: %s is refused", title, child.Name)
			}
			states[s] = true
		}
		if len(states) != c.states || cells != 0 || c.p.Model().Ambiguous() != "" {
			t.Errorf("%s: %d states, %d cells, ambiguous in %q", title, len(states), cells, c.p.Model().Ambiguous())
		}
	}
}

func TestOnlyTheSetsThatAreReachedAreBuilt(t *testing.T) {
	either := func(r Repeat) *Particle { return group(Choice, r, name("a", Once), name("b", Once)) }
	fortiethFromEnd := group(Sequence, Once, either(Star), name("a", Once))
	for range 39 {
		fortiethFromEnd.Children = append(fortiethFromEnd.Children, either(Once))
	}
	var cells int64
	m, s := NewMatcher(fortiethFromEnd.Model(), &cells), Start
	word := strings.Repeat("aab", 1000)
	for i := range word {
		s, _ = m.Step(s, word[i:i+1])
		if want := i >= 39 && word[i-39] == 'a'; m.Accepts(s) != want {
			t.Fatalf("after %d children: accepts is not %v", i+1, want)
		}
	}
	if cells == 0 || cells > 5000 {
		t.Errorf("%d cells", cells)
	}
}

func TestText(t *testing.T) {
	p := group(Sequence, Plus, name("a", Optional), group(Choice, Star, name("b", Once), name("c", Plus)))
	if text, whole := p.Text(17); text != "(a?, (b | c+)*)+" || !whole {
		t.Errorf("got %q, %v", text, whole)
	}
	if text, whole := group(Choice, Once, manyNames(1000, Once)...).Text(20); len(text) > 40 || whole {
		t.Errorf("got %q, %v", text, whole)
	}
}
