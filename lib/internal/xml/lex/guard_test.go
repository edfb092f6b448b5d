package lex

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/guardpage"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
)

// guardedLexer lexes with the text, and each list that it makes, beside a guard page.
type guardedLexer struct {
	text, tokens, attrs, open, unsettled *guardpage.Region
	plain, guarded                       Lexer
}

// check gives each list the capacity room. The lexer moves a list for which it wants more.
func (g *guardedLexer) check(t *testing.T, text string, room int) {
	limits := limit.Defaults()
	names := event.NewNames(&limits)
	var want Chunk
	g.plain.Reset(&limits)
	g.plain.generalOnly = true
	g.plain.Guess(&want, pad(text), nil)
	g.plain.Finish(&want, names, true)

	got := Chunk{
		Tokens: guardpage.Place[event.Token](g.tokens, nil, room), Attrs: guardpage.Place[event.Attr](g.attrs, nil, stretchOfMarks),
		Open: guardpage.Place[Opened](g.open, nil, room), Unsettled: guardpage.Place[Unsettled](g.unsettled, nil, room),
	}
	g.guarded.Reset(&limits)
	g.guarded.Guess(&got, guardpage.Place(g.text, []byte(text), len(text)+scan.Padding), names.First())
	g.guarded.Finish(&got, names, true)
	if !same(&got, &want) {
		t.Fatalf("%q gives\n%s\nwant\n%s", text, listing(&got), listing(&want))
	}
}

// stretchOfMarks is the least room for attributes that the common tier takes as it is.
const stretchOfMarks = 512

func TestTheCommonTierStaysWithinItsPaddingAndItsLists(t *testing.T) {
	for _, side := range guardpage.Sides {
		region := func() *guardpage.Region { return guardpage.New(t, 64<<10, side) }
		g := &guardedLexer{text: region(), tokens: region(), attrs: region(), open: region(), unsettled: region()}
		marks := func(text string) int { return strings.Count(text, "<") + strings.Count(text, "&") }

		// The text ends at every byte of every construct, after names that are known by then.
		long := strings.Repeat("n", keySize-1)
		constructs := `<a b="v" ` + long + `='&amp;'>x&#x20;&e;</a><` + long + `> </` + long + `><a />]]`
		for size := range len(constructs) + 1 {
			text := constructs + " " + constructs[:size]
			g.check(t, text, marks(text))
		}
		// Each of these fills one list to the brim.
		for _, piece := range []string{"<a>", "<a/>", "</a>", "&e;", `<a b="" c="" d=""/>`} {
			for _, n := range []int{1, 2, 170, 171, stretchOfMarks} {
				g.check(t, strings.Repeat(piece, n), n)
				g.check(t, strings.Repeat(piece, n), n-1)
			}
		}
		r := rand.New(rand.NewPCG(5, 6))
		for range 500 {
			text := randomContent(r)
			text = text[:r.IntN(len(text)+1)]
			g.check(t, text, marks(text))
		}
	}
}
