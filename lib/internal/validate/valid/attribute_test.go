package valid

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// Values that have passed are remembered, so these differ from one another, and from rule to rule,
// by as little as can be, on both sides of each length at which the lookup changes.
func TestValuesAgreeWithNaiveRules(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	var values []string
	for length := range 20 {
		stem := strings.Repeat("v", length)
		values = append(values, stem, stem+"w", stem+"!", " "+stem, "1"+stem, stem+" w", stem+"é")
	}
	token := regexp.MustCompile(`^[vw1é]+$`).MatchString
	rules := map[string]func(string) bool{"token": token}
	list := "token NMTOKEN #IMPLIED"
	for _, size := range []int{1, 5, 40} {
		tokens := slices.DeleteFunc(slices.Clone(values), func(v string) bool { return !token(v) })
		r.Shuffle(len(tokens), func(i, j int) { tokens[i], tokens[j] = tokens[j], tokens[i] })
		name := fmt.Sprint("of", size)
		rules[name] = func(v string) bool { return slices.Contains(tokens[:size], v) }
		list += " " + name + " (" + strings.Join(tokens[:size], "|") + ") #IMPLIED"
	}

	var text strings.Builder
	var want []int64
	text.WriteString("<!DOCTYPE r [<!ELEMENT r (e*)><!ELEMENT e EMPTY><!ATTLIST e " + list + ">]><r>\n")
	for line := int64(2); line < 3000; line++ {
		name, value := []string{"token", "of1", "of5", "of40"}[r.IntN(4)], values[r.IntN(len(values))]
		fmt.Fprintf(&text, "<e %s='%s'/>\n", name, value)
		if !rules[name](strings.TrimSpace(value)) {
			want = append(want, line)
		}
	}
	for _, route := range routes[:2] {
		findings, _ := testCase{text: text.String() + "</r>"}.run(t, route)
		var got []int64
		for _, d := range findings {
			got = append(got, d.Place.Line)
		}
		if !slices.Equal(got, want) {
			t.Errorf("route %+v: errors on lines %v, want %v", route, got, want)
		}
	}
}
