package dtd

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

func TestReplacementText(t *testing.T) {
	s := newFixture(t, files{
		"s.dtd": `<!ENTITY % q '"'> <!ENTITY % twice "&#38;#65;"> <!ENTITY % cr "&#13;"> <!ENTITY % f SYSTEM "f.ent">
			<!ENTITY e "%q;%twice;&#x42;&amp;&other;%cr;` + "\r\n\r" + `%f;"> <!ENTITY e "second">`,
		"f.ent": "<?xml encoding='ISO-8859-1'?>\xe9\r\n",
	})
	e := s.Entities(s.parse(`<!DOCTYPE a SYSTEM "s.dtd">`), nil, false, s.dir)
	same(t, "text", string(e.Lookup("e").Text), "\"AB&amp;&other;\r\n\né\n")
}

const sampleEntities = `
	<!ENTITY blank " &#10;"> <!ENTITY word "x&blank;"> <!ENTITY coded "&#38;#32;"> <!ENTITY none "">
	<!ENTITY tag "<!-- &loop; -->"> <!ENTITY wraps "&tag;"> <!ENTITY file SYSTEM "f.xml">
	<!ENTITY loop "&loop2;"> <!ENTITY loop2 "&loop;"> <!ENTITY amp2 "&#38;"> <!ENTITY end "]]>">
	<!ENTITY pic SYSTEM "p" NDATA n> <!ENTITY gaps "&u;&v;&u;">
	<!ENTITY % p "<!ENTITY far ''>"> %p; <!ENTITY near "&far;">`

func TestSummaries(t *testing.T) {
	s := newFixture(t, nil)
	e := s.Entities(s.parse(withSubset(sampleEntities)), nil, false, s.dir)
	describe := func(s *Summary, failure *diag.Diagnostic) string {
		if failure != nil {
			return failure.Code
		}
		text := fmt.Sprint(s.Size, s.Undeclared)
		for _, flag := range []struct {
			set  bool
			name string
		}{
			{s.Content&syntax.Space != 0, " space"}, {s.Content&syntax.Chars != 0, " chars"},
			{s.NeedsParser, " parser"}, {s.Origin == DeclaredExternally, " external"},
		} {
			if flag.set {
				text += flag.name
			}
		}
		return text
	}
	for _, c := range []struct{ name, inContent, inValue string }{
		{"none", "0 []", "6 []"},
		{"blank", "2 [] space", "9 [] space"},
		{"word", "10 [] space chars", "16 [] space chars"},
		{"coded", "5 [] chars", "12 [] chars"},
		{"wraps", "20 [] parser", "attribute-markup"},
		{"file", "0 [] parser", "attribute-markup"},
		{"loop", "entity-recursion", "entity-recursion"},
		{"amp2", "reference", "reference"},
		{"end", "entity-text", "8 [] chars"},
		{"pic", "entity-unparsed", "entity-unparsed"},
		{"gaps", "9 [u v]", "15 [u v]"},
		{"near", "5 [] external", "11 [] external"},
	} {
		same(t, c.name+" in content", describe(e.Summarise(e.Lookup(c.name))), c.inContent)
		value, failure := e.SummariseValue([]byte("&" + c.name + ";"))
		same(t, c.name+" in a value", describe(&value, failure), c.inValue)
	}
}

func TestSizeSaturates(t *testing.T) {
	s := newFixture(t, nil)
	e := s.Entities(s.parse(withSubset(nestedEntities("", "&", "ha", 40))), nil, false, "")
	summary, failure := e.Summarise(e.Lookup("e40"))
	if failure != nil || summary.Size != maxSize {
		t.Errorf("got %v, %v", summary, failure)
	}
}

// A default may use an entity whose own references are declared only later.
func TestLaterDeclarationIsSummarised(t *testing.T) {
	s := newFixture(t, files{"s.dtd": `<!ENTITY a "&b;"><!ATTLIST a x CDATA "&a;"><!ENTITY b "&a;">
<!ATTLIST a y CDATA "&a;">`})
	same(t, "outcome", s.outcome(s.input("doc.xml", `<!DOCTYPE a SYSTEM "s.dtd">`)), "3 entity-recursion s.dtd:2:22<doc.xml:1:1")
}

func TestNormalise(t *testing.T) {
	s := newFixture(t, nil)
	e := s.Entities(s.parse(withSubset(sampleEntities)), nil, false, s.dir)
	raw := []byte(" a\r\n\t&word;&#9;&lt;&coded;")
	same(t, "CDATA", string(e.Normalise([]byte("= "), raw, false)), "=  a  x  \t< ")
	same(t, "tokens", string(e.Normalise([]byte("= "), raw, true)), "= a x \t<")
}

func TestUndeclared(t *testing.T) {
	s := newFixture(t, files{"s.dtd": `<!ENTITY uuml "ü">`, "part.dtd": `<!ENTITY % m SYSTEM "absent.mod">%m;`})
	given := s.given("s.dtd")
	for _, c := range []struct {
		doctype    string
		given      *DTD
		standalone bool
		want       diag.Status
	}{
		{`<!DOCTYPE a>`, nil, false, diag.Malformed},
		{`<!DOCTYPE a>`, given, false, diag.Malformed},
		{`<!DOCTYPE a [<!ENTITY % p "">%p;]>`, nil, false, diag.Invalid},
		{`<!DOCTYPE a SYSTEM "s.dtd">`, nil, false, diag.Invalid},
		{`<!DOCTYPE a SYSTEM "s.dtd">`, nil, true, diag.Malformed},
		{`<!DOCTYPE a SYSTEM "s.dtd">`, given, true, diag.Invalid},
		{`<!DOCTYPE a SYSTEM "absent.dtd">`, nil, false, diag.Failed},
		{`<!DOCTYPE a SYSTEM "absent.dtd">`, nil, true, diag.Malformed},
		{`<!DOCTYPE a [<!ENTITY % p SYSTEM "absent.ent">%p;]>`, nil, true, diag.Malformed},
		{`<!DOCTYPE a SYSTEM "absent.dtd">`, given, false, diag.Invalid},
		{`<!DOCTYPE a SYSTEM "part.dtd">`, given, false, diag.Failed},
		{`<!DOCTYPE a [<!ENTITY % p SYSTEM "absent.ent">%p;<!ENTITY uuuml "">]>`, nil, false, diag.Failed},
	} {
		in := s.input("doc.xml", c.doctype)
		in.Given, in.Standalone = c.given, c.standalone
		e := s.Entities(s.load(in), c.given, c.standalone, s.dir)
		same(t, c.doctype, e.Lookup("uuuml"), nil)
		same(t, c.doctype, e.Undeclared("uuuml").Status, c.want)
	}
	if hint := s.Entities(nil, given, false, "").Undeclared("uuuml").Hint; !strings.Contains(hint, "&uuml;") {
		t.Errorf("hint %q lacks the near name", hint)
	}
}

// A system identifier is relative to the file in which its declaration is read as one.
func TestFind(t *testing.T) {
	s := newFixture(t, files{
		"sub/m.ent": `<!ENTITY here SYSTEM "e.xml"><!ENTITY % later "<!ENTITY there SYSTEM 'e.xml'>">`,
		"sub/e.xml": "", "e.xml": "",
	})
	e := s.Entities(s.parse(withSubset(`<!ENTITY % m SYSTEM "sub/m.ent">%m;%later;`)), nil, false, s.dir)
	for name, want := range map[string]string{"here": "sub/e.xml", "there": "e.xml"} {
		file, failure := e.Find(e.Lookup(name))
		same(t, name, failure, nil)
		same(t, name, file.Path, filepath.Join(s.dir, want))
	}
}
