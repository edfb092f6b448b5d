package dtd

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// In each case the subset starts on line 2.
var internalCases = []struct{ subset, want string }{
	{`<!ELEMENT a (#PCDATA)*><!-- - --><?pi ?x?><?pi?><!NOTATION n PUBLIC "p" ><!ATTLIST a>`, ""},
	{`<!ENTITY % d "<!ELEMENT a ANY>">%d;`, ""},
	{`<!ELEMENT a(b)>`, "3 dtd-syntax doc.xml:2:12"},
	{`<!ELEMENT a (b,c|d)>`, "3 dtd-syntax doc.xml:2:17"},
	{`<!ELEMENT a (b) *>`, "3 dtd-syntax doc.xml:2:17"},
	{`<!ELEMENT a ()>`, "3 dtd-syntax doc.xml:2:14"},
	{`<!ELEMENT a (#PCDATA|b)>`, "3 dtd-syntax doc.xml:2:24"},
	{`<!ELEMENT a (b|#PCDATA)*>`, "3 dtd-syntax doc.xml:2:16"},
	{`<!ELEMENT é - - ANY>`, "3 dtd-syntax doc.xml:2:13"},
	{`<!ATTLIST a b CDATA "x"c CDATA "y">`, "3 dtd-syntax doc.xml:2:24"},
	{`<!ATTLIST a b NAME #IMPLIED>`, "3 dtd-syntax doc.xml:2:15"},
	{`<!ATTLIST a b CDATA "<">`, "3 attribute-markup doc.xml:2:22"},
	{`<!ENTITY e PUBLIC "p">`, "3 dtd-syntax doc.xml:2:22"},
	{`<!ENTITY e PUBLIC "a{" "s">`, "3 dtd-syntax doc.xml:2:21"},
	{`<!ENTITY e SYSTEM "s"NDATA n>`, "3 dtd-syntax doc.xml:2:22"},
	{`<!ENTITY % e SYSTEM "s" NDATA n>`, "3 dtd-syntax doc.xml:2:25"},
	{`<!ENTITY e "a & b">`, "3 reference doc.xml:2:15"},
	{`<!ENTITY e "5%">`, "3 dtd-parameter doc.xml:2:14"},
	{`<!ENTITY e "open>`, "3 dtd-syntax doc.xml:2:12"},
	{`<!-- a -- b -->`, "3 dtd-syntax doc.xml:2:8"},
	{`<?XmL x?>`, "3 dtd-syntax doc.xml:2:1"},
	{`<![INCLUDE[]]>`, "3 dtd-syntax doc.xml:2:1"},
	{`<!ENTITY % s "<![INCLUDE[]]>">%s;`, "3 dtd-syntax doc.xml:2:31<doc.xml:2:31"},
	{"\r\n\r<!-- \x01 -->", "3 character doc.xml:4:6"},
	{"<!ELEMENT \x00", "3 character doc.xml:2:11"},
	{`<!ENTITY % t "ANY"><!ELEMENT a %t;>`, "3 dtd-parameter doc.xml:2:32"},
	{`<!ENTITY % t "x"><!ENTITY e "%t;">`, "3 dtd-parameter doc.xml:2:30"},
	{`<!ENTITY % d "<!ELEMENT a ">%d;ANY>`, "3 dtd-syntax doc.xml:2:29<doc.xml:2:29"},
	{`<!ENTITY % d "&#37;d;">%d;`, "3 entity-recursion doc.xml:2:24<doc.xml:2:24"},
	{`<!ATTLIST a b CDATA "&e;"><!ENTITY e "">`, "3 entity-undeclared doc.xml:2:22"},
	{`<!ATTLIST a b CDATA "&e;"><!ENTITY % p "">%p;`, "1 entity-undeclared doc.xml:2:22"},
	{`%p;%p;`, "1 entity-undeclared doc.xml:2:1"},
	{`<!ELEMENT a ANY><!ELEMENT a ANY>`, "1 dtd-duplicate-element doc.xml:2:17"},
	{`<!ELEMENT a (#PCDATA|b|c|b)*>`, "1 dtd-duplicate-name doc.xml:2:26"},
	{`<!ATTLIST a b (x|y|x) "y" c (x|y) "y">`, "1 dtd-duplicate-name doc.xml:2:20"},
	{`<!ATTLIST a b (x|y) "z">`, "1 dtd-default doc.xml:2:21"},
	{`<!ATTLIST a b IDREFS "x 1">`, "1 dtd-default doc.xml:2:22"},
	{`<!ATTLIST a b NMTOKENS " ">`, "1 dtd-default doc.xml:2:24"},
	{`<!ATTLIST a b ID "x">`, "1 dtd-id-default doc.xml:2:18"},
	{`<!ATTLIST a b ID #IMPLIED b ID #IMPLIED c ID #IMPLIED>`, "1 dtd-second-attribute doc.xml:2:41"},
	{`<!ATTLIST a b NOTATION (n) #IMPLIED><!ENTITY e SYSTEM "" NDATA n>`, "1 dtd-notation-undeclared doc.xml:2:25"},
	{`<!ATTLIST a b NOTATION (n) "n"><!ELEMENT a EMPTY><!NOTATION n SYSTEM "">`, "1 dtd-notation-on-empty doc.xml:2:13"},
	{`<!NOTATION n SYSTEM ""><!NOTATION n SYSTEM "">`, "1 dtd-duplicate-notation doc.xml:2:24"},
	{`<!ENTITY % p SYSTEM "absent.ent">%p;%q;`, "missing: 2 not-found doc.xml:2:34"},
	{`<!ENTITY % p SYSTEM "absent.ent">%p;<!BAD>`, "3 dtd-syntax doc.xml:2:37"},
}

func withSubset(subset string) string { return "<!DOCTYPE a [\n" + subset + "]>" }

func TestInternalSubset(t *testing.T) {
	s := newFixture(t, nil)
	for _, c := range internalCases {
		same(t, c.subset, s.outcome(s.input("doc.xml", withSubset(c.subset))), c.want)
	}
}

var externalCases = []struct{ text, want string }{
	{`<?xml encoding="UTF-8"?><![INCLUDE[<![ IGNORE [ <![x[ ]]> %no; ]]> ]]>`, ""},
	{`<!ENTITY % n "a"><!ENTITY % m "(b|c)*"><!ELEMENT%n;%m;>`, ""},
	{`<!ENTITY % p "&#37;"><!ENTITY %p; q "">%q;`, ""},
	{`<?xml version="1.0"?>`, "3 declaration s.dtd:1:1"},
	{`<!ENTITY % n "b"><!ELEMENT a (%n;*)>`, "3 dtd-syntax s.dtd:1:34"},
	{`<!ELEMENT a %u;>`, "3 dtd-syntax s.dtd:1:16"},
	{"\n<![INCLUDE[ <![INCLUDE[ ]]>", "3 dtd-syntax s.dtd:2:1"},
	{`<![IGNORE[ <![ ]]>`, "3 dtd-syntax s.dtd:1:1"},
	{`]]>`, "3 dtd-syntax s.dtd:1:1"},
	{`<!ENTITY % e "]]>"><![INCLUDE[ %e;`, "3 dtd-syntax s.dtd:1:32<s.dtd:1:32"},
	{`<!ENTITY % e "ANY>"><!ELEMENT a %e;`, "1 dtd-nesting s.dtd:1:33<s.dtd:1:33"},
	{`<!ENTITY % e "(b"><!ELEMENT a %e;)>`, "1 dtd-nesting s.dtd:1:34"},
	{`<!ENTITY % e "IGNORE["><![%e; x ]]>`, "1 dtd-nesting s.dtd:1:27<s.dtd:1:27"},
	{`<!ENTITY % t "(x|x) #IMPLIED"><!ATTLIST a b %t; c %t;>`, "1 dtd-duplicate-name s.dtd:1:45<s.dtd:1:45"},
	{`<!ATTLIST a b CDATA "&e;">`, "1 entity-undeclared s.dtd:1:22"},
	{`<!ENTITY % m SYSTEM "sub/outer.mod"> %m;`, "3 dtd-syntax sub/inner.mod:3:2<sub/outer.mod:2:1<s.dtd:1:38"},
	{`<!ENTITY % m SYSTEM "latin.mod"> %m;`, "3 encoding-byte latin.mod:1:6<s.dtd:1:34"},
	{`<!ENTITY % m SYSTEM "s.dtd"> %m;`, "3 entity-recursion s.dtd:1:30<s.dtd:1:30"},
	{`<!ENTITY % m SYSTEM "absent.mod">%m;<!ELEMENT a %u;>`, "missing: 2 not-found s.dtd:1:34"},
}

func TestExternalSubset(t *testing.T) {
	for _, c := range externalCases {
		s := newFixture(t, files{
			"s.dtd": c.text, "latin.mod": "<!-- \xe9 -->",
			"sub/outer.mod": "<!ENTITY % i SYSTEM 'inner.mod'>\r\n%i;", "sub/inner.mod": "\r\n\n oops",
		})
		if c.want != "" {
			c.want += "<doc.xml:1:1"
		}
		same(t, c.text, s.outcome(s.input("doc.xml", `<!DOCTYPE a SYSTEM "s.dtd">`)), c.want)
	}
}

func TestRulesOfBothSubsets(t *testing.T) {
	s := newFixture(t, files{"s.dtd": `
		<!ENTITY % inline "b"> <!ENTITY % draft "IGNORE">
		<!ELEMENT p ( #PCDATA | %inline; )* >
		<![%draft;[ <!ELEMENT b EMPTY> ]]>
		<!ELEMENT a (p+, (b | (p))?)*>
		<!ATTLIST a x CDATA "outer" y (on|off) #FIXED " on ">`})
	doc := s.parse(`<!DOCTYPE a SYSTEM "s.dtd" [
		<!ENTITY % inline "i | b"> <!ENTITY % draft "INCLUDE"> <!ENTITY e "1&#13;&#10;2">
		<!ELEMENT i (#PCDATA)> <!ATTLIST u id ID #REQUIRED>
		<!ATTLIST a x CDATA "&e;` + "\r\n" + `&#10;">]>`)
	same(t, "rules", listing(doc.DTD), `0 i mixed()
1 u [id ID required ""]
2 a (p+,(b|(p))?)* [x CDATA default "1  2 \n"] [y enumerationon|off fixed "on"]
3 p mixed(i|b)
4 b EMPTY
`)
	a := doc.DTD.Element("a")
	same(t, "external", fmt.Sprint(a.External, a.Attribute("x").External, a.Attribute("y").External), "true false true")
}

func TestFindingsAcrossSubsets(t *testing.T) {
	s := newFixture(t, files{"s.dtd": "<!ELEMENT a ANY>\n<!ATTLIST a x ID #IMPLIED>\n<!NOTATION n SYSTEM ''>"})
	in := s.input("doc.xml", `<!DOCTYPE a SYSTEM "s.dtd" [<!ELEMENT a ANY><!ATTLIST a y ID #IMPLIED><!ENTITY e SYSTEM "" NDATA n>]>`)
	same(t, "overlaid", s.outcome(in), "1 dtd-duplicate-element s.dtd:1:1<doc.xml:1:1; 1 dtd-second-attribute s.dtd:2:13<doc.xml:1:1")
	same(t, "alone", s.outcome(s.input("doc.xml", `<!DOCTYPE a SYSTEM "s.dtd">`)), "")
}

func TestStandalone(t *testing.T) {
	s := newFixture(t, nil)
	for subset, want := range map[string]string{
		`<!ENTITY % p SYSTEM "absent.ent">%p;<!ATTLIST a b CDATA "&e;">`: "3 entity-undeclared doc.xml:2:58",
		`%p;`:                           "3 entity-undeclared doc.xml:2:1",
		`<!ENTITY % q "&#37;p;">%q;`:    "1 entity-undeclared doc.xml:2:24<doc.xml:2:24",
		`<!ENTITY % q "&#37;p;">%q;%p;`: "3 entity-undeclared doc.xml:2:27",
		`<!ENTITY % p "<!ENTITY e ''>">%p;<!ATTLIST a b CDATA "&e;">`:               "3 entity-undeclared doc.xml:2:54",
		`<!ENTITY % p "<!ENTITY e ''>">%p;<!ENTITY e ''><!ATTLIST a b CDATA "&e;">`: "1 standalone doc.xml:2:68",
		`<!ENTITY % p "<!ENTITY &#37; q ''>">%p;%q;`:                                "1 standalone doc.xml:2:40",
		`<!ENTITY % q ''><!ENTITY % p "<!ENTITY &#37; q ''>">%p;%q;`:                "",
	} {
		in := s.input("doc.xml", withSubset(subset))
		in.Standalone = true
		same(t, subset, s.outcome(in), want)
	}
}

// checkCuts compares the outcome of in with that of its prefixes, which must agree or ask for more.
func checkCuts(t *testing.T, s *fixture, in Input, step int) {
	t.Helper()
	describe := func(in Input) (string, error) {
		doc, err := NewLoader(nil, s.limits).Doctype(context.Background(), in)
		if err != nil {
			return fullMessage(diag.From(err)), err
		}
		return fmt.Sprint(doc.Length, doc.Findings, listing(doc.DTD)), nil
	}
	want, _ := describe(in)
	for n := 0; n < len(in.Text); n += step {
		cut := in
		cut.Text, cut.More = in.Text[:n:n], true
		if got, err := describe(cut); !errors.Is(err, ErrIncomplete) && got != want {
			t.Fatalf("%q cut at %d:\n got %s\nwant %s", in.Text, n, got, want)
		}
	}
}

func TestEveryCut(t *testing.T) {
	s := newFixture(t, nil)
	step := 1
	if testing.Short() {
		step = 11
	}
	for _, c := range internalCases {
		checkCuts(t, s, s.input("doc.xml", withSubset(c.subset)+"<a>\xff"+strings.Repeat("é", 40)), step)
	}
}

func TestHintsInADTDNamedByTheUser(t *testing.T) {
	for text, want := range map[string]string{
		`<!ENTITY %e "x">`:                   `put a space after the "%"`,
		`<!ATTLIST a x CDATA>`:               "expected #REQUIRED, #IMPLIED, #FIXED or a quoted default",
		`<!ELEMENT a>`:                       `expected EMPTY, ANY or "("`,
		"<!ENTITY e '<x/>>\n<!ENTITY f 'y'>": "the quotation that starts at s.dtd:1:12 lacks",
		`<!ELEMENT a ANY -- why -->`:         "no comment inside a declaration",
		"\n<!ENTITY % m 'b|c,d'><!ENTITY % m 'b'><!ELEMENT a (%m;)>": `parameter entity "m" is declared at s.dtd:2:1`,
	} {
		s := newFixture(t, files{"s.dtd": text})
		_, err := s.File(t.Context(), s.dir+"/s.dtd")
		d := diag.From(err)
		if got := strings.ReplaceAll(fmt.Sprint(d.Message, d.Notes, d.Hint), s.dir+"/", ""); !strings.Contains(got, want) {
			t.Errorf("%s: %q lacks %q", text, got, want)
		}
	}
}
