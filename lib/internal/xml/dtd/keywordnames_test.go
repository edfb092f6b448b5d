package dtd

import "testing"

func TestKeywordsThatBecameNames(t *testing.T) {
	s := newFixture(t, nil)
	for model, want := range map[string]string{
		"(PCDATA)": "write (#PCDATA)", "(cdata)": "write (#PCDATA)", "(PCDATA|b)*": "(#PCDATA | a | b)*",
		"(EMPTY)": "write EMPTY with no parentheses", "(b\uFF0Cc)": "U+FF0C", "(b)": "", "(b,empty)": "", "(any)": "", "(#PCDATA)": "",
	} {
		rules := s.parse(withSubset("<!ELEMENT a " + model + "><!ELEMENT any EMPTY>")).DTD
		got := rules.ModelMistake(rules.Element("a"))
		holds(t, model, got, want)
		same(t, model, got == "", want == "")
	}
	a := s.parse(withSubset("<!ATTLIST a b (CDATA) #IMPLIED c (CDATA|x) #IMPLIED>")).DTD.Element("a")
	holds(t, "(CDATA)", a.Attribute("b").TypeMistake(), "write CDATA with no parentheses")
	same(t, "(CDATA|x)", a.Attribute("c").TypeMistake(), "")
}
