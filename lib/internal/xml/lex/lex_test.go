package lex

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
)

func pad(text string) []byte { return append(make([]byte, 0, len(text)+scan.Padding), text...) }

// same compares chunks as their listings would, only faster.
func same(a, b *Chunk) bool {
	return slices.Equal(a.Tokens, b.Tokens) && slices.Equal(a.Attrs, b.Attrs) && slices.Equal(a.Deferred, b.Deferred) &&
		slices.Equal(a.Open, b.Open) && slices.Equal(a.Starts, b.Starts) &&
		a.Lexed == b.Lexed && a.Extent == b.Extent && a.Elements() == b.Elements()
}

// listing prints the results in a chunk, without the lexer's private state.
func listing(c *Chunk) string {
	return fmt.Sprint(c.Tokens, c.Attrs, c.Deferred, c.Open, c.Starts, c.Lexed, c.Extent, c.Elements())
}

var references = []string{"amp", "lt", "gt", "quot", "apos", "ampx", "aposaposapos",
	"", "#", "#x", "#32", "#31", "#10", "#0", "#x1F", "#x20", "#X20",
	"#xaF", "#xG0", "#x`0", "#x@0", "#1a", "#:0", "#x/0",
	"#55295", "#55296", "#xD7FF", "#xd800", "#xFFFE", "#x1F600", "#0000000000065", "#4294967361"}

// randomContent is mostly well-formed. Its names lie around each length at which the fast path
// changes its method, and differ only in their last byte.
func randomContent(r *rand.Rand) string {
	name := func() string {
		if r.IntN(20) == 0 {
			return "lt"
		}
		size := []int{1, 2, 7, 8, 9, 15, 16, 17, 24, 25, 31, 32, 33, 70}[r.IntN(14)]
		return strings.Repeat("n", size-1) + []string{"a", "b", "é"}[r.IntN(3)]
	}
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	var out strings.Builder
	var open []string
	for range r.IntN(60) {
		switch r.IntN(8) {
		case 0, 1, 2:
			open = append(open, name())
			out.WriteString("<" + open[len(open)-1])
			for range r.IntN(5) / 2 {
				out.WriteString(pick(" ", " ", "\r\n  ") + name() + pick("=", "=", "=", " = ") +
					pick(`""`, `"v"`, `'"'`, `"it's />"`, `"&amp;"`, `"&e;"`, `"]]>"`, `'`+strings.Repeat("v", 130)+`'`))
			}
			end := pick(">", ">", ">", " >", "/>", " />")
			if out.WriteString(end); strings.Contains(end, "/") {
				open = open[:len(open)-1]
			}
		case 3, 4, 5:
			if len(open) == 0 {
				open = append(open, name())
			}
			out.WriteString("</" + open[len(open)-1] + pick(">", ">", ">", "\n>"))
			open = open[:len(open)-1]
		default:
			out.WriteString(pick("x", " ", "\n", strings.Repeat(" ", 130), "&e;", "&"+name()+";", "&"+pick(references...)+";",
				"<!-- <a> -->", "<![CDATA[<]]>", "<?p?>", "]] "))
		}
	}
	text := []byte(out.String())
	if len(text) > 0 && r.IntN(2) == 0 {
		text[r.IntN(len(text))] = pick("<", ">", "/", "=", `"`, " ", "b", "&", "]")[0]
	}
	return string(text)
}

func TestBothPathsAndSpeculationGiveTheSameTokens(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	limits := limit.Defaults()
	general, both, worker := new(Lexer), new(Lexer), new(Lexer)
	var want, got Chunk
	rounds := 6000
	if testing.Short() {
		rounds = 600
	}
	for range rounds {
		text := randomContent(r)
		wantNames := event.NewNames(&limits)
		general.Reset(&limits)
		general.generalOnly = true
		general.Speculate(&want, pad(text), nil)
		general.Finish(&want, wantNames, true)

		for _, known := range []int{0, r.IntN(wantNames.Len() + 1), wantNames.Len()} {
			names := event.NewNames(&limits)
			for _, name := range wantNames.First()[:known] {
				names.Intern([]byte(name))
			}
			both.Reset(&limits)
			worker.Reset(&limits)
			worker.Speculate(&got, pad(text), names.First())
			both.Finish(&got, names, false)
			if !same(&got, &want) || !slices.Equal(names.First(), wantNames.First()) {
				t.Fatalf("with %d names known, %q gives\n%s\nwant\n%s", known, text, listing(&got), listing(&want))
			}
		}
	}
}

func TestDenseTextStopsAtTheSameMarkOnBothPaths(t *testing.T) {
	const tail = `<a></a><a>x</a><a><a>&lt;</a></a>x<!-- <a><a> -->x<a b="&lt;&lt;"/>x]]x&a;x<a/>`
	limits := limit.Defaults()
	for short := range strings.Count(tail, "<") + 8 {
		text := strings.Repeat("<a/>", maxMarks-short) + tail + tail
		var chunks [2]Chunk
		for i := range chunks {
			l := new(Lexer)
			l.Reset(&limits)
			l.generalOnly = i == 0
			l.Speculate(&chunks[i], pad(text), nil)
			l.Finish(&chunks[i], event.NewNames(&limits), true)
		}
		rest := text[chunks[0].Lexed:]
		if !same(&chunks[0], &chunks[1]) || len(rest) < len(tail)/2 || !strings.ContainsAny(rest[:1], "<&]") {
			t.Errorf("%d marks short: the paths stop before %q and %q", short, rest, text[chunks[1].Lexed:])
		}
	}
}

func TestTheFastPathTakesEndTagsOfEarlierChunks(t *testing.T) {
	const text = `</a> <b/></b>x</a></a >`
	limits := limit.Defaults()
	l := new(Lexer)
	l.Reset(&limits)
	l.table.learn([]string{"a", "b"})
	var c Chunk
	c.reset(pad(text))
	l.index.Classify(c.Data)
	l.fastPath(&c, l.index.Count)
	if want := []Deferred{{Token: 0}, {Token: 2}, {Token: 3}}; !slices.Equal(c.Deferred, want) || text[c.Lexed:] != "</a >" {
		t.Errorf("stopped before %q with the deferred tokens %v, want %v", text[c.Lexed:], c.Deferred, want)
	}
}

func TestTheFastPathTakesUsualTags(t *testing.T) {
	const text = `<list kind="a" n='2'> <item>one</item><a-rather-long-element-name x="" /></list>`
	limits := limit.Defaults()
	l, names := new(Lexer), event.NewNames(&limits)
	var c Chunk
	l.Reset(&limits)
	l.Speculate(&c, pad(text), nil)
	l.Finish(&c, names, true)
	c.Tokens = append(c.Tokens, event.Token{})
	before := l.tagSerial
	if l.Speculate(&c, pad(text), names.First()); l.tagSerial != before || c.Lexed != len(text) {
		t.Errorf("lexed %d of %d bytes, with %d tags in the general path", c.Lexed, len(text), l.tagSerial-before)
	}
}
