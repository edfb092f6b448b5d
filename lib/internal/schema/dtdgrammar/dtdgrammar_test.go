package dtdgrammar

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// loader returns a function that parses DOCTYPEs, whose external subset has the given text.
func loader(t *testing.T, external string) func(internal string) *dtd.DTD {
	folder, err := filepath.EvalSymlinks(t.TempDir())
	if err == nil {
		err = os.WriteFile(filepath.Join(folder, "s.dtd"), []byte(external), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	resolver, err := resolve.New(resolve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	l := dtd.NewLoader(resolver, limit.Defaults())
	return func(internal string) *dtd.DTD {
		text := []byte(`<!DOCTYPE a SYSTEM "s.dtd" [` + internal + "]>")
		doctype, err := l.Doctype(t.Context(), dtd.Input{Text: text, Place: diag.Place{File: "doc.xml"}, Base: folder, Root: folder})
		if err != nil || doctype.Missing != nil {
			t.Fatal(err, doctype)
		}
		return doctype.DTD
	}
}

func listing(g *grammar.Grammar) string {
	var b strings.Builder
	for e := range g.Elements() {
		t := e.Type()
		fmt.Fprint(&b, e.Index, " ", e.Name)
		if e.Scope == grammar.Global {
			fmt.Fprint(&b, " ", [...]string{"empty", "any", "mixed", "elements"}[t.Content], " ", t.Particle, " external=", t.External)
		}
		for _, a := range t.Attributes {
			presence := [...]string{"optional", "required", "default", "fixed"}[a.Presence]
			fmt.Fprintf(&b, " [%s %s%v %s %q external=%t]", a.Name, a.Datatype, a.Values, presence, a.Default, a.External)
		}
		b.WriteByte('\n')
	}
	return b.String()
}

func TestListing(t *testing.T) {
	parse := loader(t, `<!ELEMENT a (p+, (b | (p))?)*> <!ELEMENT p (#PCDATA | i | b)*> <!ELEMENT b EMPTY> <!ELEMENT c ANY>
		<!ATTLIST a x NMTOKENS "1  2" y (on|off) #FIXED "on">`)
	g := Compile(parse(`<!ELEMENT i (#PCDATA)> <!ATTLIST u id ID #REQUIRED> <!ATTLIST a z IDREF #IMPLIED>`))
	const want = `0 i mixed ()* external=false
1 u [id ID[] required "" external=false]
2 a elements (p+, (b | (p))?)* external=true [z IDREF[] optional "" external=false] [x NMTOKENS[] default "1 2" external=true] [y enumeration[on off] fixed "on" external=true]
3 p mixed (i | b)* external=true
4 b empty () external=true
5 c any <nil> external=true
`
	if got := listing(g); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if g.Find("u", model.Global) != nil || g.Find("b", model.Global).Index != 4 {
		t.Error("exactly the declared elements should be found")
	}
}

func TestEveryDatatypeKeepsItsName(t *testing.T) {
	for written := dtd.CDATA; written <= dtd.Enumeration; written++ {
		if got := datatypes[written].String(); got != written.String() {
			t.Errorf("%s becomes %s", written, got)
		}
	}
}

func TestAttributesAreFoundInShortAndLongLists(t *testing.T) {
	for _, n := range []int{3, 300} {
		var list strings.Builder
		for i := range n {
			fmt.Fprintf(&list, " n%d CDATA #IMPLIED", i)
		}
		a := Compile(loader(t, "<!ELEMENT a ANY><!ATTLIST a"+list.String()+">")("")).Find("a", model.Global).Type()
		if got := [...]int{a.FindAttribute("n0"), a.FindAttribute(fmt.Sprint("n", n-1)), a.FindAttribute("n")}; got != [...]int{0, n - 1, -1} {
			t.Errorf("of %d attributes, the first, the last and none are at %v", n, got)
		}
	}
}

func TestDocumentsShareWhatIsCompiled(t *testing.T) {
	parse := loader(t, "<!ELEMENT a (b, c)>")
	plain, withEntity, withElement := Compile(parse("")), Compile(parse(`<!ENTITY e "">`)), Compile(parse("<!ELEMENT b ANY>"))
	if plain != withEntity {
		t.Error("documents with the same rules have different grammars")
	}
	particle := func(g *grammar.Grammar) *model.Particle { return g.Find("a", model.Global).Type().Particle }
	if plain == withElement || particle(plain) != particle(withElement) {
		t.Error("a document with a rule of its own should share the content models, and no more")
	}
}

func TestContentModelsComeWithoutCompilingTypes(t *testing.T) {
	d := loader(t, `<!ELEMENT a (b, c)> <!ELEMENT b EMPTY> <!ELEMENT c ANY> <!ELEMENT d (#PCDATA)>
		<!ATTLIST a x CDATA #IMPLIED> <!ATTLIST u x CDATA #IMPLIED>`)("")
	g := Compile(d)
	size := dtd.Compile[*compiled](&d.Compiled, nil).Footprint
	for e := range g.Elements() {
		before, particle := size(), e.Particle()
		if size() != before {
			t.Errorf("the type of %s was compiled", e.Name)
		}
		if particle != e.Type().Particle {
			t.Errorf("%s has the content model %v, but its type has %v", e.Name, particle, e.Type().Particle)
		}
	}
}

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // the first leaves what pools hold
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

func TestFootprintsAreNearTheRealSizes(t *testing.T) {
	var text strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&text, `<!ELEMENT e%[1]d (a, (b | c | d)*, e%[1]d?)><!ATTLIST e%[1]d id ID #IMPLIED kind (x | y) "x">`, i)
	}
	parse := loader(t, text.String())
	d := parse("")
	measure := func(what string, build func() (estimate int64)) {
		before := liveHeap()
		if estimate, actual := build(), liveHeap()-before; estimate < actual*3/4 || estimate > actual*4/3 {
			t.Errorf("%s: estimated at %d bytes, but they take %d", what, estimate, actual)
		}
	}
	measure("the content models", func() (estimate int64) {
		for e := range d.Elements() {
			particleOf(e).Model()
			estimate += dtd.Compile[*compiledModel](&e.Model.Compiled, nil).Footprint()
		}
		return estimate
	})
	measure("the declarations", func() int64 {
		for e := range Compile(d).Elements() {
			e.Type()
		}
		return dtd.Compile[*compiled](&d.Compiled, nil).Footprint()
	})
	runtime.KeepAlive(parse)
}
