package dtd

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// fullMessage returns all that a finding tells the user.
func fullMessage(d *diag.Diagnostic) string {
	return strings.Join(append(append([]string{d.Error()}, d.Notes...), d.Hint), "\n")
}

// firstMessage returns the code and full message of the first error in a DOCTYPE.
func (s *fixture) firstMessage(doctype string) string {
	s.t.Helper()
	doc, err := s.Doctype(s.t.Context(), s.input("doc.xml", doctype))
	var d *diag.Diagnostic
	switch {
	case err != nil:
		d = diag.From(err)
	case doc.Missing != nil:
		d = doc.Missing
	case len(doc.Findings) > 0:
		d = doc.Findings[0]
	default:
		s.t.Fatalf("%s has no fault", doctype)
	}
	return strings.ReplaceAll(d.Code+" "+fullMessage(d), s.dir+"/", "")
}

// holds checks that got has each of the parts of want, which are separated by " … ".
func holds(t *testing.T, input, got, want string) {
	t.Helper()
	for part := range strings.SplitSeq(want, " … ") {
		if !strings.Contains(got, part) {
			t.Errorf("%q: the message lacks %q:\n%s", input, part, got)
		}
	}
}

var hintCases = []struct{ text, want string }{
	{`<!element a ANY>`, "write <!ELEMENT: keywords are in upper case"},
	{`<!ELEMNT a ANY>`, "did you mean <!ELEMENT?"},
	{`<ELEMENT a ANY>`, `with "<!" before`},
	{`<!ELEMENT a empty>`, "write EMPTY"},
	{`<!ELEMENT a #PCDATA>`, "write (#PCDATA)"},
	{`<!ELEMENT a (#pcdata)>`, "write #PCDATA"},
	{`<!ELEMENT a (#PCDATA)+>`, `remove the "+"`},
	{`<!ELEMENT a (#PCDATA|b)>`, "(#PCDATA | a | b)*"},
	{`<!ELEMENT a (b|#PCDATA)*>`, "#PCDATA must come first"},
	{"<!ELEMENT a (b,\n c|d)>", "s.dtd:2:3: one group may not mix … declaration of <a> starts at s.dtd:1:1"},
	{`<!ELEMENT a (b c)>`, `put "," between`},
	{`<!ELEMENT a (b;c)>`, `put "," between`},
	{`<!ELEMENT a (<b>)>`, `without "<" and ">"`},
	{"<!ATTLIST a b CDATA #IMPLIED>\n c (x|y) #IMPLIED>", `s.dtd:2:2: … ends its ATTLIST too soon`},
	{"<!ATTLIST a b CDATA #IMPLIED>\n c ID #IMPLIED>", `ends its ATTLIST too soon`},
	{`<!ATTLIST a b CDATA "x" #REQUIRED>`, "only one of these"},
	{`<!ELEMENT a (b,)>`, "remove the separator"},
	{`<!ELEMENT a ()>`, "write EMPTY"},
	{`<!ELEMENT a (b,(c|d)>`, `lacks its ")"`},
	{`<!ELEMENT a (b),(c)>`, "parentheses around the whole"},
	{`<!ELEMENT a (b) *>`, "remove the space"},
	{`<!ELEMENT a (b{1,3})>`, "no counts"},
	{`<!ELEMENT a - O (b)>`, "tag omission … SGML"},
	{`<!ELEMENT a (b & c)>`, `connector "&" … SGML`},
	{`<!ELEMENT a (b) +(c)>`, "inclusion … SGML"},
	{`<!ELEMENT a (b)* -(c)>`, "exclusion … SGML"},
	{`<!ELEMENT (a|b) ANY>`, "group of names … SGML"},
	{`<!ELEMENT a EMPTY/>`, `">" alone`},
	{"<!ELEMENT a (b)\n<!ELEMENT b ANY>", `end the declaration before this with ">" … starts at s.dtd:1:1`},
	{`<!ELEMENT a (b, <!-- x --> c)>`, "no comment inside a declaration"},
	{`<!ATTLIST a b CDATA REQUIRED>`, `write #REQUIRED, with its "#"`},
	{`<!ATTLIST a b CDATA #REQUIERD>`, "did you mean #REQUIRED?"},
	{`<!ATTLIST a b #CDATA #IMPLIED>`, `write CDATA, with no "#"`},
	{`<!ATTLIST a b (#PCDATA) #IMPLIED>`, "write CDATA, with no parentheses"},
	{`<!ATTLIST a b #IMPLIED>`, `"b" lacks its type`},
	{`<!ATTLIST id ID #IMPLIED>`, "a name is missing before ID"},
	{"<!ATTLIST a\n b CDATA\n c CDATA #IMPLIED>", `s.dtd:3:2: … "b" lacks its default … starts at s.dtd:1:1`},
	{`<!ATTLIST a b CDATA #REQUIRED "x">`, "only one of them"},
	{`<!ATTLIST a b (x,y) "x">`, `with "|", not ","`},
	{`<!ATTLIST a b ("x"|"y") "x">`, "remove the quotes"},
	{`<!ATTLIST a b NUMBER #IMPLIED>`, "SGML: write NMTOKEN"},
	{`<!ATTLIST a b CDATA #CURRENT>`, "SGML: write #IMPLIED"},
	{"<!ATTLIST a b CDATA 'x &amp;\n\n y & z'>", "reference s.dtd:3:4:"},
	{"<!ATTLIST a b CDATA 'x\n &nbsp;'>", "entity-undeclared s.dtd:2:2: … &#160;"},
	{`<!ENTITY e SDATA "x">`, "SGML"},
	{`<!ENTITY e system "x">`, "write SYSTEM"},
	{`<!ENTITY e SYSTEM x.xml>`, "put it in quotes"},
	{`<!ENTITY e "50%">`, "&#37;"},
	{`<![include[ ]]>`, "write INCLUDE"},
	{"<!-- a\n<!-- b -->", "end the one that starts at s.dtd:1:1"},
	{"<!ELEMENT a ANY>\n<<<<<<< HEAD\n", "dtd-syntax s.dtd:2:1: … merge conflict"},
	{"<!ELEMENT a (b,\n<<<<<<< HEAD\n", "merge conflict"},

	// Characters that look like others.
	{"<!ELEMENT\u00A0a ANY>", "U+00A0 (no-break space) … an ordinary space"},
	{"<!ELEMENT a ANY>\n\uFEFF", "U+FEFF … remove the byte-order mark"},
	{"<!ELEMENT a (b\uFF09>", `U+FF09 … ASCII ")"`},
	{"<!ELEMENT a \u0415MPTY>", `U+0415, Cyrillic … ASCII "E"`},
	{"<!ATTLIST a b CDATA “x”>", `U+201C … straight "`},
	{"<!ENTITY e PUBLIC '–//x' 'y'>", `U+2013 … ASCII "-"`},

	// Quotations left open. The code is that of the error at which the parser stops.
	{"<!ATTLIST a b CDATA 'x\n c CDATA 'y'>", "dtd-syntax s.dtd:1:21: this quotation is left open … s.dtd:2:10"},
	{"<!ATTLIST a b CDATA 'x>\n<!ATTLIST a c CDATA 'y'>", "attribute-markup s.dtd:1:21: this quotation is left open"},
	{"<!ENTITY e 'x>\n<!ENTITY % f 'y'>", "dtd-parameter s.dtd:1:12: this quotation is left open"},
	{"<!ENTITY e 'x\">\n<!ENTITY f 'y'>", `left open … with the ' that opens it, not with "`},
	{`<!ENTITY e "x”>`, "s.dtd:1:12: … U+201D"},
	{`<!ENTITY e PUBLIC "-//x//EN "x.ent">`, "s.dtd:1:19: this quotation is left open"},
	{`<!ENTITY e "<a href="x">">`, "s.dtd:1:22: … &#34;"},
	{"<!ENTITY % e '<!ELEMENT a ANY>\n<!-- 5% -->'>", `s.dtd:2:7: "%" does not start`},

	// Parameter entities.
	{"<!ENTITY % e ''>\n<!ELEMENT a (%e;)*>", "%e; is empty … declared at s.dtd:1:1"},
	{"<!ENTITY % e ' '><!ATTLIST a b %e; #IMPLIED>", "%e; is empty"},
	{"<!ENTITY % e ''><!ENTITY % f 'b | %e;'><!ELEMENT a (%f;)*>", `%f; stands for "b |" … uses %e;, which is empty`},
	{"<!ENTITY % f '%e; | b'><!ELEMENT a (%f;)*>", "uses %e;, which is not declared before it"},
	{"<!ELEMENT a (%e;)>\n<!ENTITY % ee 'b'>\n<!ENTITY % e 'b'>", "only later, at s.dtd:3:1"},
	{"%e;\n<!ENTITY % e ''>", "entity-undeclared s.dtd:1:1: … only later, at s.dtd:2:1"},
	{"<!ENTITY e 'b'><!ELEMENT a (%e;)>", `"<!ENTITY % e"`},
	{"<!ENTITY % inline 'b'><!ELEMENT a (%inlin;)>", "did you mean %inline;?"},
	{"<!ENTITY % e 'b'><!ELEMENT a (%e;*)>", "write (%e;)*"},
	{"<!ENTITY % e 'b'><!ELEMENT a (%e)>", `add the ";"`},
	{"<!ENTITY % e 'b'><!ELEMENT a (&e;)>", "as %name;"},
	{"<!ENTITY % e 'b, c d'><!ELEMENT a (%e;)>", `comes after "b, c"`},
	{"<!ENTITY % m SYSTEM 'gone.mod'>\n%m;", "not-found s.dtd:2:1: … declared at s.dtd:1:1"},

	// Files that are no DTD.
	{"<?xml version='1.0'?><xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'/>", `declaration s.dtd:1:1: "s.dtd" is an XML Schema, not a DTD`},
	{"<!-- c --><grammar xmlns='http://relaxng.org/ns/structure/1.0'/>", "dtd-syntax … is a RELAX NG schema"},
	{"start = element a { empty }", "compact syntax"},
	{"<!DOCTYPE html><html></html>", "is an HTML page"},
	{"<!DOCTYPE a [<!ELEMENT a ANY>]><a/>", "is an XML document"},
	{"<!DOCTYPE a [<!ELEMENT a ANY>]>\n", "has a DOCTYPE around its declarations"},
	{"<?xml version='1.0'?><!DOCTYPE html [<!ELEMENT html ANY>]>", "has a DOCTYPE around its declarations"},
	{"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"},
	{"%PDF-1.4", "dtd-parameter … is a PDF document"},
	{"\xFF\xD8\xFF\xE0", "encoding-byte … is a JPEG image"},
}

func TestHintsInADTD(t *testing.T) {
	for _, c := range hintCases {
		holds(t, c.text, newFixture(t, files{"s.dtd": c.text}).firstMessage(`<!DOCTYPE a SYSTEM "s.dtd">`), c.want)
	}
}

var doctypeCases = []struct{ text, want string }{
	{"<!DOCTYPE a SYSTEM 'x'\n<a/>", `end the DOCTYPE with ">"`},
	{"<!DOCTYPE a 'x'>", "write SYSTEM before"},
	{"<!DOCTYPE SYSTEM 'x'>", "that of the root element"},
	{"<!DOCTYPE a SYSTEM 'p' 'x'>", "write PUBLIC"},
	{"<!DOCTYPE a\n<!ELEMENT a ANY>]>", `between "[" and "]>"`},
	{"<!DOCTYPE a [\n<!ELEMENT a ANY>\n<a/>", `close it with "]>"`},
	{"<!DOCTYPE a PUBLIC 'p' 'http://x/$\n<a v='1.0'>", "doc.xml:1:24: this quotation is left open … doc.xml:2:6"},
	{"<!DOCTYPE a PUBLIC 'p>\n<a v='1.0'>", "doc.xml:1:20: this quotation is left open"},
	{"<!DOCTYPE a [\n<!ENTITY e 'x>\n]>\n<a b='c'/>", "doc.xml:2:12: this quotation is left open"},
}

func TestHintsInADoctype(t *testing.T) {
	s := newFixture(t, nil)
	for _, c := range doctypeCases {
		holds(t, c.text, s.firstMessage(c.text), c.want)
	}
}

// A message that names a place in one document's internal subset must not be shown for another.
func TestAnEmptyEntityIsNamedInItsOwnDocument(t *testing.T) {
	s := newFixture(t, files{"s.dtd": "<!ELEMENT a (%e;)>"})
	for line := 1; line <= 2; line++ {
		doctype := "<!DOCTYPE a SYSTEM 's.dtd' [" + strings.Repeat("\n", line) + "<!ENTITY % e ''>]>"
		holds(t, doctype, s.firstMessage(doctype), fmt.Sprintf("declared at doc.xml:%d:1", line+1))
	}
}

func TestAnErrorIsReportedAsSoonAsItIsCertain(t *testing.T) {
	s := newFixture(t, nil)
	for text, decided := range map[string]bool{
		"<!DOCTYPE a [<!ELEMENT a (b,)":       true,
		"<!DOCTYPE a [<!BAD ":                 true,
		"<!DOCTYPE a 'x":                      true,
		"<!DOCTYPE a [<!-- \x01":              true,
		"<!DOCTYPE a [<!ENTITY e 'a & b'":     true,
		"<!DOCTYPE a [<!ELEMENT\u00A0":        true,
		"<!DOCTYPE a [<!ELEMENT\xC2":          false,
		"<!DOCTYPE a [<!BAD":                  false, // the message quotes the whole word
		"<!DOCTYPE a [<!ELEMENT a EMP":        false,
		"<!DOCTYPE a [\n<<<":                  false,
		"<!DOCTYPE a [<!ENTITY e 'a & b \x01": false, // if the value is closed, the "&" comes first
	} {
		in := s.input("doc.xml", text)
		in.More = true
		_, err := s.Doctype(t.Context(), in)
		same(t, text, !errors.Is(err, ErrIncomplete), decided)
	}
}

func TestHintsAreTheSameAtEveryCut(t *testing.T) {
	s := newFixture(t, nil)
	var texts []string
	for _, c := range hintCases {
		texts = append(texts, withSubset(c.text)+"<a b='c'/>")
	}
	for _, c := range doctypeCases {
		texts = append(texts, c.text)
	}
	random := rand.New(rand.NewPCG(4, 4))
	for _, text := range texts {
		checkCuts(t, s, s.input("doc.xml", text), 1)
		for range 4 {
			other := texts[random.IntN(len(texts))]
			checkCuts(t, s, s.input("doc.xml", text[:random.IntN(len(text))]+other[random.IntN(len(other)):]), 1)
		}
	}
}

func TestUndeclaredEntityHints(t *testing.T) {
	s := newFixture(t, nil)
	doc := s.parse(withSubset("<!ENTITY Eacute 'E'><!ENTITY shop 's'><!ENTITY Copy 'c'>"))
	for name, want := range map[string]string{
		"nbsp": "write &#160;", "NBSP": "write &#160;", "eacute": "write &#233;", "AMP": "&amp;", "Quot": "&quot;",
		"Lt": "&lt; … &#8810;", "xA0": "&#xA0;", "copy": "did you mean &Copy;? … &#169;", "sh\u043Ep": "U+043E … &shop;",
		"other": "<!ENTITY other",
	} {
		holds(t, name, fullMessage(s.Entities(doc, nil, false, "").Undeclared(name)), want)
	}
	holds(t, "no DTD", fullMessage(s.Entities(nil, nil, false, "").Undeclared("mdash")), "&#8212;")
	doc = s.parse(withSubset("<!ENTITY % inline 'p'>"))
	holds(t, "parameter", fullMessage(s.Entities(doc, nil, false, "").Undeclared("inline")), `without the "%"`)
}
