package valid

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
)

// The declarations of localGrammar, by index.
const (
	root = iota
	person
	book
	personName // holds text, and has a required attribute
	bookName   // holds <part>s, and has an optional attribute with other values
	bookAlias  // a second <name> in <book>, which is empty
	part       // global
	elementKinds
)

// localGrammar gives <name> three types, which no DTD can do.
func localGrammar() *grammar.Grammar {
	local := func(index int, repeat model.Repeat) *model.Particle {
		return &model.Particle{Name: "name", Ref: model.Local(index), Repeat: repeat}
	}
	sequence := func(children ...*model.Particle) *model.Particle {
		return &model.Particle{Kind: model.Sequence, Children: children}
	}
	kind := func(presence grammar.Presence, values ...string) []grammar.Attribute {
		return []grammar.Attribute{{Name: "kind", Datatype: grammar.Enumeration, Presence: presence, Values: values}}
	}
	either := &model.Particle{Kind: model.Choice, Repeat: model.Star, Children: []*model.Particle{{Name: "person"}, {Name: "book"}}}
	types := [elementKinds]*grammar.Type{
		root:       {Content: grammar.ElementOnly, Particle: either},
		person:     {Content: grammar.ElementOnly, Particle: sequence(local(personName, model.Plus))},
		book:       {Content: grammar.ElementOnly, Particle: sequence(local(bookName, model.Once), local(bookAlias, model.Optional))},
		personName: {Content: grammar.Mixed, Particle: grammar.NoChildren, Attributes: kind(grammar.Required, "given")},
		bookName: {
			Content: grammar.ElementOnly, Particle: sequence(&model.Particle{Name: "part", Repeat: model.Plus}),
			Attributes: kind(grammar.Optional, "short"),
		},
		bookAlias: {Content: grammar.Empty, Particle: grammar.NoChildren},
		part:      {Content: grammar.Any},
	}
	elements := []grammar.Element{
		root: {Name: "r"}, person: {Name: "person"}, book: {Name: "book"}, part: {Name: "part"},
		personName: {Name: "name", Scope: grammar.Local},
		bookName:   {Name: "name", Scope: grammar.Local},
		bookAlias:  {Name: "name", Scope: grammar.Local},
	}
	return grammar.New(elements, typeList(types[:]))
}

// typeList is a grammar.Compiler whose types are ready, by Element.Index.
type typeList []*grammar.Type

func (l typeList) Type(e *grammar.Element) *grammar.Type       { return l[e.Index] }
func (l typeList) Particle(e *grammar.Element) *model.Particle { return l[e.Index].Particle }

// Every form of <name> stands in every place, many times and in random order. So each meets the fast
// paths after they have learned that the same form is valid somewhere else.
func TestTheTypeOfAnElementDependsOnWhereItStands(t *testing.T) {
	forms := []struct {
		xml     string
		validAs int
	}{
		{`<name kind="given">Ada</name>`, personName},
		{`<name kind="given"/>`, personName},
		{`<name kind="short"><part/></name>`, bookName},
		{`<name><part/></name>`, bookName},
		{`<name/>`, bookAlias},
		{`<name>Ada</name>`, -1},
		{`<name kind="short">Ada</name>`, -1},
		{`<name kind="given"><part/></name>`, -1},
	}
	places := map[int]string{
		personName: "<person>%s</person>\n",
		bookName:   "<book>%s</book>\n",
		bookAlias:  "<book><name><part/></name>%s</book>\n",
	}
	r := rand.New(rand.NewPCG(2, 0))
	var text strings.Builder
	var want []int64
	text.WriteString("<r>\n")
	for line := int64(2); line < 600; line++ {
		form, place := forms[r.IntN(len(forms))], personName+r.IntN(len(places))
		if fmt.Fprintf(&text, places[place], form.xml); form.validAs != place {
			want = append(want, line)
		}
	}
	for _, route := range routes {
		findings, _ := testCase{text: text.String() + "</r>", grammar: localGrammar()}.run(t, route)
		var got []int64
		for _, d := range findings {
			got = append(got, d.Place.Line)
		}
		if got = slices.Compact(got); !slices.Equal(got, want) {
			t.Errorf("route %+v: errors on lines %v, want %v", route, got, want)
		}
	}
}

func TestALocalElementOutOfPlace(t *testing.T) {
	for text, want := range map[string]string{
		// It is misplaced, and then checked by the first declaration that its parent has for the name.
		"<r><book><name><part/></name><name/><name><part/></name></book></r>": "element-misplaced",
		// Where only a global declaration would do, it has none.
		"<r><name/></r>": "element-unknown",
		"<name/>":        "element-unknown",
	} {
		findings, _ := testCase{text: text, grammar: localGrammar()}.run(t, route{})
		if len(findings) != 1 || findings[0].Code != want {
			t.Errorf("%s: got %v, want one %s", text, findings, want)
		}
	}
}
