package differential

// This file makes random documents for the comparison of paths with xmlstarlet.

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"strings"
	"unicode/utf16"
)

// spelling is one text as it is given to us, and as it is given to xmlstarlet.
type spelling struct{ ours, theirs string }

func same(text string) spelling { return spelling{text, text} }

// format fills in the verbs of layout on both sides.
func format(layout string, parts ...spelling) spelling {
	s := same(layout)
	for _, part := range parts {
		s = spelling{strings.Replace(s.ours, "%s", part.ours, 1), strings.Replace(s.theirs, "%s", part.theirs, 1)}
	}
	return s
}

func (s *spelling) add(more spelling) { s.ours, s.theirs = s.ours+more.ours, s.theirs+more.theirs }

type pathGenerator struct{ *rand.Rand }

func (g pathGenerator) of(choices ...string) string { return choices[g.IntN(len(choices))] }

// spacer follows each element in a record, and no path selects it. Without it libxml2 departs from document order:
// in <a><b/></a>text it sorts the text before b.
var spacer = spelling{"", "<spacer/>"}

// No element in an entity has a prefix, or a default with one, since libxml2 loses it there.
const recordsDoctype = `<!DOCTYPE root [
<!ENTITY one "1">
<!ENTITY none "">
<!ENTITY word "x &one;&#9;&amp;&#38;#60;">
<!ENTITY lines "x` + "\r\n" + `y">
<!ENTITY leaf "<b y='&one;'>2</b>%s">
<!ENTITY mixed "x<a>&word;<!--c-->&leaf;</a>%s&one;">
<!ATTLIST a x CDATA " 1 " z NMTOKENS " x  y ">
<!ATTLIST b y NMTOKEN #IMPLIED z CDATA #FIXED "&word;">
<!ATTLIST c x (x|y) "y" p:x CDATA "2" xmlns:q CDATA "urn:other">
]>
`

// document returns records that are numbered by an attribute n.
func (g pathGenerator) document(records int) spelling {
	doc := format(recordsDoctype+`<root xmlns:p="urn:p" xmlns:q="urn:q">`, spacer, spacer)
	for n := range records {
		doc.add(same(g.of("", "\n", "outside", "<!--c-->", "&one;")))
		doc.add(g.element(fmt.Sprintf(` n="%d"`, n), 4))
	}
	doc.add(same("</root>\n"))
	return doc
}

func encode(doc, encoding string) (data []byte) {
	doc = `<?xml version="1.0" encoding="` + encoding + `"?>` + doc
	switch encoding {
	case "UTF-16":
		for _, unit := range utf16.Encode([]rune("\uFEFF" + doc)) {
			data = binary.BigEndian.AppendUint16(data, unit)
		}
	case "ISO-8859-1":
		for _, r := range doc {
			data = append(data, byte(r))
		}
	default:
		data = []byte(doc)
	}
	return data
}

func (g pathGenerator) element(attributes string, depth int) spelling {
	name := g.of("a", "a", "a", "b", "b", "b", "c", "p:a", "p:b", "q:a", "or", "text", "é")
	names := []string{"x", "y", "z", "p:x", "q:y", "xml:lang", "xmlns"}
	for _, i := range g.Perm(len(names))[:g.IntN(3)] {
		value := "urn:default"
		if names[i] != "xmlns" {
			value = g.value() + g.of("", "", "", g.value())
		}
		attributes += g.of(" ", "\r\n") + names[i] + `="` + value + `"`
	}
	if g.IntN(10) == 0 {
		return same("<" + name + attributes + "/>")
	}
	s := same("<" + name + attributes + ">")
	for range 1 + g.IntN(1+2*depth) {
		if g.IntN(5) < min(depth, 3) {
			s.add(g.element("", depth-1-g.IntN(depth)))
			s.add(spacer)
		} else {
			s.add(g.text())
		}
	}
	s.add(same("</" + name + ">"))
	return s
}

// value has neither an "e" nor a lone "-". To libxml2 "1e2" and "-" are numbers, and to XPath 1.0 they are not.
func (g pathGenerator) value() string {
	if g.IntN(2) == 0 {
		return g.of("1", "2", "3", "x", "y")
	}
	return g.of("", " ", " 2 ", "-1", "1.5", ".5", "02", "2.", "+1", "x y", " x\t y\n", "\r\n", "é", "'", ">",
		"&lt;", "&amp;", "&quot;", "&#49;", "&#x0032;", "&#13;", "&#10;", "&#x1F600;", "&one;", "&none;", "&word;", "&lines;")
}

func (g pathGenerator) text() spelling {
	switch g.IntN(12) {
	case 0:
		return same(g.of("<!--c-->", "<!---->", "<!--<a>-&-\r\n-->", "<?pi?>", "<?pi <a>? >??>"))
	case 1:
		return same(g.of("&leaf;", "&mixed;"))
	case 2:
		// libxml2 makes a node of a CDATA section. XPath 1.0 joins it to the text around it, so xmlstarlet gets text.
		text := g.of("", "1", "x", "<a>&one;", "]", "]]", "]>] ]>", "x\r\ny\rx", "<!--c-->")
		return spelling{"<![CDATA[" + text + "]]>", strings.NewReplacer("&", "&amp;", "<", "&lt;", "]", "&#93;").Replace(text)}
	}
	return same(g.value())
}
