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
	text, tokens, attrs, open, deferred *guardpage.Region
	plain, guarded                      Lexer
}

// check lexes text into lists of the given capacity, and compares the result with the general path's. If the
// lexer needs more capacity, it reallocates the list.
func (g *guardedLexer) check(t *testing.T, text string, capacity int) {
	limits := limit.Defaults()
	names := event.NewNames(&limits)
	var want Chunk
	g.plain.Reset(&limits)
	g.plain.generalOnly = true
	g.plain.Speculate(&want, pad(text), nil)
	g.plain.Finish(&want, names, true)

	got := Chunk{
		Tokens:   guardpage.Place[event.Token](g.tokens, nil, capacity),
		Attrs:    guardpage.Place[event.Attr](g.attrs, nil, minAttrCapacity),
		Open:     guardpage.Place[OpenElement](g.open, nil, capacity),
		Deferred: guardpage.Place[Deferred](g.deferred, nil, capacity),
	}
	g.guarded.Reset(&limits)
	g.guarded.Speculate(&got, guardpage.Place(g.text, []byte(text), len(text)+scan.Padding), names.First())
	g.guarded.Finish(&got, names, true)
	if !same(&got, &want) {
		t.Fatalf("%q gives\n%s\nwant\n%s", text, listing(&got), listing(&want))
	}
}

// minAttrCapacity is the smallest list of attributes that the fast path does not reallocate.
const minAttrCapacity = 512

func TestTheFastPathStaysWithinItsPaddingAndItsLists(t *testing.T) {
	for _, side := range guardpage.Sides {
		region := func() *guardpage.Region { return guardpage.New(t, 64<<10, side) }
		g := &guardedLexer{text: region(), tokens: region(), attrs: region(), open: region(), deferred: region()}
		marks := func(text string) int { return strings.Count(text, "<") + strings.Count(text, "&") }

		// The text ends at every byte of every construct, after names that are known by then.
		long := strings.Repeat("n", keySize-1)
		constructs := `<a b="v" ` + long + `='&amp;'>x&#x20;&e;</a><` + long + `> </` + long + `><a />]]`
		for size := range len(constructs) + 1 {
			text := constructs + " " + constructs[:size]
			g.check(t, text, marks(text))
		}
		// Each of these fills one list to its capacity.
		for _, piece := range []string{"<a>", "<a/>", "</a>", "&e;", `<a b="" c="" d=""/>`} {
			for _, n := range []int{1, 2, 170, 171, minAttrCapacity} {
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
