package xpath

import (
	"strings"
	"testing"
)

// ManyStates has a state for each way to name the last 12 elements a or b.
var ManyStates = ".//a" + strings.Repeat("/*", 11)

func TestTheAutomatonIsBounded(t *testing.T) {
	q, err := Compile(ManyStates)
	if err != nil {
		t.Fatal(err)
	}
	a := newAutomaton(q)
	fallbacks := 0
	for i := 0; i < len(a.states); i++ {
		for _, name := range []string{"a", "b"} {
			if a.addChild(a.states[i], a.class(name)) == a.all {
				fallbacks++
			}
		}
	}
	if len(a.states) != maxStates || fallbacks == 0 {
		t.Errorf("%d states and %d fallbacks, want %d and some", len(a.states), fallbacks, maxStates)
	}
}
