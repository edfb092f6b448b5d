package tapetest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Random returns a well-formed document of about the given number of elements. Its texts, names and
// attributes cluster around the sizes at which a field of the format overflows.
func Random(seed uint64, elements int) string {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0)), left: elements}
	g.names, g.oddity = []int{3, 20, 400, 3000}[g.IntN(4)], []int{4, 30, 300}[g.IntN(3)]
	g.WriteString(`<!DOCTYPE root [<!ENTITY u "one"><!ENTITY v "two"><!ENTITY in "<i/>&u;"><!ENTITY out "<o>&in;</o> ">]><root>`)
	for g.left > 0 {
		g.element(1)
	}
	g.WriteString("</root>\n")
	return g.String()
}

// KernelDocuments returns documents that try the edges of the vector kernels, followed by some random ones.
func KernelDocuments(random int) []string {
	documents := []string{
		Sample,
		"<r>" + strings.Repeat("<a>", 300) + strings.Repeat("</a>", 300) + "</r>",
		"<r>" + strings.Repeat(`<p><a b="" c=""/><a/><a/><a/><a/><a/><a/><a/><a/></p><p><a/></p>`, 50) + "</r>",
		"<r>" + strings.Repeat("<a>"+strings.Repeat("t", 65)+"</a><a/>", 50) + "</r>",
	}
	for seed := range uint64(random) {
		documents = append(documents, Random(seed, 300))
	}
	return documents
}

type generator struct {
	*rand.Rand
	strings.Builder
	left, names, oddity int
}

func (g *generator) odd() bool { return g.IntN(g.oddity) == 0 }

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// size is small, or now and then next to a power of two.
func (g *generator) size() int {
	if g.odd() {
		return 1<<g.IntN(13) + g.IntN(3) - 1
	}
	return g.IntN(8)
}

func (g *generator) name() string {
	switch n := g.IntN(g.names); n % 97 {
	case 7:
		return fmt.Sprint("é", n)
	case 96:
		return strings.Repeat("n", 254+n%4)
	default:
		return fmt.Sprint("n", n)
	}
}

func (g *generator) text() {
	g.WriteString(strings.Repeat(g.pick(" ", "\n", "x"), g.size()))
	for g.odd() {
		g.WriteString(g.pick("&u;", "&v;", "&u;", "&in;", "&out;", "<!--c-->", "<?p?>", "<![CDATA[<]]>", "&#233;", "\r\n", "ü"))
	}
}

func (g *generator) space() string {
	if g.odd() {
		return strings.Repeat(" ", g.IntN(10))
	}
	return ""
}

func (g *generator) element(depth int) {
	g.left--
	g.text()
	name := g.name()
	g.WriteString("<" + name)
	for used := map[string]bool{}; g.IntN(3) == 0; {
		if attribute := g.name(); !used[attribute] {
			used[attribute] = true
			fmt.Fprintf(g, ` %s%s="%s%s"`, attribute, g.space(), strings.Repeat("v", g.size()), g.pick("", "", "", "&u;"))
		}
	}
	if g.WriteString(g.space()); g.IntN(5) == 0 {
		g.WriteString("/>")
		return
	}
	g.WriteString(">")
	if depth < 30 && g.IntN(4) == 0 {
		for children := g.IntN(1 << g.IntN(6)); children >= 0 && g.left > 0; children-- {
			g.element(depth + 1)
		}
	}
	g.text()
	g.WriteString("</" + name + g.space() + ">")
}
