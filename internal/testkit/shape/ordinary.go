package shape

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
)

const recordsHead = `<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE library [
<!ELEMENT library (paper|book)*>
<!ELEMENT paper (author+, title, pages?, year, venue, link*)>
<!ELEMENT book (author+, title, year, link*)>
<!ATTLIST paper key CDATA #REQUIRED state (draft|final) "final">
<!ATTLIST book key CDATA #REQUIRED state (draft|final) "final">
<!ELEMENT title (#PCDATA|i)*>
<!ELEMENT author (#PCDATA)> <!ELEMENT i (#PCDATA)> <!ELEMENT pages (#PCDATA)>
<!ELEMENT year (#PCDATA)> <!ELEMENT venue (#PCDATA)> <!ELEMENT link (#PCDATA)>
<!ATTLIST link access NMTOKEN #IMPLIED>
<!ENTITY ouml "&#246;"> <!ENTITY eacute "&#233;">
]>
<library>
`

const essayHead = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE essay [
<!ELEMENT essay (section*)>
<!ELEMENT section (heading, p+)>
<!ELEMENT heading (#PCDATA)>
<!ELEMENT p (#PCDATA|em|a)*>
<!ELEMENT em (#PCDATA)> <!ELEMENT a (#PCDATA)>
<!ATTLIST a href CDATA #REQUIRED>
]>
<essay>
`

var (
	names = strings.Fields("Ada Bj&ouml;rn Chen Devi Emeka Fran\xe7ois Greta Hiro In&eacute;s Jamal Kowalski Lindqvist Moreau Nakamura Okafor Petrov")
	terms = strings.Fields("a of on the in streams trees automata sorting bounds passes memory tapes regular languages external encoding")
	prose = strings.Fields("the a of and to in was it that harbour morning light across water slowly nobody remembered café “again” naïve — road &amp; long")
)

// author picks at random the words and counts of one document.
type author struct {
	bytes.Buffer
	*rand.Rand
}

// fill writes head, then parts until size is reached, then tail.
func fill(w io.Writer, size int, head string, part func(*author), tail string) {
	a := &author{Rand: rand.New(rand.NewPCG(1, 2))}
	io.WriteString(w, head)
	for written := 0; written < size; written += a.Len() {
		a.Reset()
		part(a)
		w.Write(a.Bytes())
	}
	io.WriteString(w, tail)
}

func (a *author) words(from []string, least, most int) string {
	picked := make([]string, least+a.IntN(most-least+1))
	for i := range picked {
		picked[i] = from[a.IntN(len(from))]
	}
	return strings.Join(picked, " ")
}

func writeRecords(w io.Writer, size int) {
	fill(w, size, recordsHead, (*author).record, "</library>\n")
}

func (a *author) record() {
	kind := "paper"
	if a.IntN(8) == 0 {
		kind = "book"
	}
	fmt.Fprintf(a, "<%s key=\"%ss/%d\" state=\"final\">\n", kind, kind, a.Uint32())
	for range 1 + a.IntN(5) {
		fmt.Fprintf(a, "<author>%s</author>\n", a.words(names, 2, 3))
	}
	fmt.Fprintf(a, "<title>%s", a.words(terms, 5, 14))
	if a.IntN(10) == 0 {
		fmt.Fprintf(a, " <i>%s</i>", a.words(terms, 1, 2))
	}
	a.WriteString("</title>\n")
	if kind == "paper" && a.IntN(4) > 0 {
		fmt.Fprintf(a, "<pages>%d-%d</pages>\n", a.IntN(200), 200+a.IntN(200))
	}
	fmt.Fprintf(a, "<year>%d</year>\n", 1960+a.IntN(60))
	if kind == "paper" {
		fmt.Fprintf(a, "<venue>%s</venue>\n", a.words(terms, 2, 4))
	}
	for range a.IntN(3) {
		fmt.Fprintf(a, "<link access=\"open\">archive/%d/%d.pdf</link>\n", a.IntN(100), a.Uint32())
	}
	fmt.Fprintf(a, "</%s>\n", kind)
}

func writeEssay(w io.Writer, size int) {
	fill(w, size, essayHead, (*author).section, "</essay>\n")
}

func (a *author) section() {
	fmt.Fprintf(a, "<section><heading>%s</heading>\n", a.words(prose, 2, 6))
	for range 1 + a.IntN(12) {
		a.WriteString("<p>")
		for range 1 + a.IntN(10) {
			fmt.Fprintf(a, "%s\n", a.words(prose, 10, 15))
			switch a.IntN(12) {
			case 0:
				fmt.Fprintf(a, "<em>%s</em> ", a.words(prose, 1, 3))
			case 1:
				fmt.Fprintf(a, "<a href=\"#note%d\">%s</a> ", a.IntN(1000), a.words(prose, 1, 3))
			}
		}
		a.WriteString("</p>\n")
	}
	a.WriteString("</section>\n")
}
