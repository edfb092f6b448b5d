package dtd

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

func TestDocumentsShareRules(t *testing.T) {
	s := newFixture(t, files{"s.dtd": `<!ELEMENT a ANY><!ELEMENT a ANY><!ENTITY e "shared">`})
	docs := make([]*Doctype, 8)
	var group sync.WaitGroup
	for i := range docs {
		group.Go(func() {
			in := s.input(fmt.Sprint(i, "/doc.xml"), fmt.Sprintf(`<!DOCTYPE a SYSTEM "../s.dtd" [<!ENTITY e "%d">]>`, i))
			docs[i], _ = s.Doctype(context.Background(), in)
		})
	}
	group.Wait()
	for i, doc := range docs {
		same(t, "rules", doc.DTD, docs[0].DTD)
		same(t, "entity", string(s.Entities(doc, nil, false, "").Lookup("e").Text), fmt.Sprint(i))
		same(t, "finding", s.brief(doc.Findings...), fmt.Sprintf("1 dtd-duplicate-element s.dtd:1:17<%d/doc.xml:1:1", i))
	}
}

// Each document must get what a fresh Loader gives it, whichever came before.
func TestSharingFollowsTheEntitiesUsed(t *testing.T) {
	s := newFixture(t, files{
		"s.dtd": `<!ENTITY % p "'p'"><!ENTITY % idle ""><!ENTITY e "&f;"><!ENTITY f "f"><!ENTITY g "g">
			<!ATTLIST a x CDATA %p; y CDATA "&e;&amp;">%late;`,
		"p.ent": "'one'", "sub/p.ent": "'two'",
	})
	const plain = "pf& 1"
	cases := []struct {
		folder, subset, want string
		class                int // documents of one class share their rules; 0 shares with none
	}{
		{"", ``, plain, 1},
		{"", `<!ENTITY g "1"><!ENTITY amp "&#38;#38;"><!ENTITY p "general">`, plain, 1},
		{"sub", `<!ENTITY % idle "1"><!ENTITY % e "parameter">`, plain, 1},
		{"sub", `<!ENTITY % own SYSTEM "p.ent">`, plain, 1},
		{"", `<!ENTITY % p "'1'">`, "1f& 1", 2},
		{"sub", `<!ENTITY % idle "2"><!ENTITY % p "'1'">`, "1f& 1", 2},
		{"", `<!ENTITY % p "'2'">`, "2f& 1", 3},
		{"", `<!ENTITY % p SYSTEM "p.ent">`, "onef& 1", 4},
		{"sub", `<!ENTITY % p SYSTEM "p.ent">`, "twof& 1", 5},
		{"", `<!ENTITY % late "">`, "pf& 0", 6},
		{"", `<!ENTITY e "3">`, "p3& 1", 0},
		{"", `<!ENTITY f "4">`, "p4& 1", 0},
	}
	load := func(i int) *DTD {
		c := cases[i]
		doc := s.load(s.input(c.folder+"/doc.xml", `<!DOCTYPE a SYSTEM "`+s.dir+`/s.dtd" [`+c.subset+`]>`))
		a := doc.DTD.Element("a")
		same(t, c.subset, fmt.Sprint(a.Attribute("x").Default+a.Attribute("y").Default, " ", len(doc.Findings)), c.want)
		return doc.DTD
	}
	for i, first := range cases {
		for j, second := range cases {
			s.Loader = NewLoader(s.resolver, s.limits)
			if shared := load(i) == load(j); i != j {
				same(t, first.subset+" shares with "+second.subset, shared, first.class == second.class && first.class != 0)
			}
		}
	}
}

func TestSecondCallIsRemembered(t *testing.T) {
	s := newFixture(t, nil)
	in := s.input("doc.xml", withSubset(`<!ENTITY e "text">`)+"<a/>")
	first := s.load(in)
	same(t, "length", string(in.Text[first.Length:]), "<a/>")
	clear(in.Text)
	same(t, "copied", string(s.Entities(first, nil, false, "").Lookup("e").Text), "text")
	same(t, "second call", s.parse(withSubset(`<!ENTITY e "text">`)), first)
	s.parse("<!DOCTYPE a>")
	same(t, "other text", s.parse("<!DOCTYPE b>").Root, "b")
}

func TestConfinementIsCheckedPerDocument(t *testing.T) {
	s := newFixture(t, files{"in/s.dtd": `<!ENTITY % m SYSTEM "m.txt">%m;`, "in/m.txt": `<!ELEMENT a ANY>`})
	inside := s.input("in/doc.xml", `<!DOCTYPE a SYSTEM "s.dtd">`)
	outside := s.input("out/doc.xml", `<!DOCTYPE a SYSTEM "../in/s.dtd">`)
	for range 2 {
		same(t, "outside", s.outcome(outside), "missing: 2 not-allowed in/s.dtd:1:29<out/doc.xml:1:1")
		same(t, "inside", s.outcome(inside), "")
	}
}

func TestADoctypeIsNotCachedAcrossNamedFolders(t *testing.T) {
	s := newFixture(t, files{"top/s.txt": `<!ELEMENT a ANY>`, "top/sub/doc.xml": ""})
	in, loader := s.input("top/sub/doc.xml", `<!DOCTYPE a SYSTEM "../s.txt">`), s.Loader
	for range 2 {
		s.Loader = loader.Under(filepath.Join(s.dir, "top"))
		same(t, "under top", s.outcome(in), "")
		s.Loader = loader.Under(filepath.Join(s.dir, "top/sub"))
		same(t, "under top/sub", s.outcome(in), "missing: 2 not-allowed top/sub/doc.xml:1:1")
	}
}

func TestWitnesses(t *testing.T) {
	s := newFixture(t, files{"s.txt": `<!ENTITY % m SYSTEM "m.txt">%m;<!ENTITY % n SYSTEM "n.mod">%n;`, "m.txt": " ", "n.mod": ""})
	in := s.input("doc.xml", `<!DOCTYPE a SYSTEM "s.txt">`)
	witnesses := s.load(in).Witnesses
	same(t, "witnesses", len(witnesses), 2)
	in.Root = ""
	for n, want := range []string{"missing: 2 not-allowed doc.xml:1:1", "missing: 2 not-allowed s.txt:1:29<doc.xml:1:1", ""} {
		in.Witnesses = witnesses[:n]
		same(t, fmt.Sprint(n, " witnesses"), s.outcome(in), want)
	}
	s.resolver, _ = resolve.New(resolve.Options{NoExternal: true})
	same(t, "--no-external", s.outcome(in), "missing: 2 not-allowed doc.xml:1:1")
}

func TestGiven(t *testing.T) {
	s := newFixture(t, files{
		"given.dtd": `<!ELEMENT a ANY><!NOTATION n SYSTEM ""><!ENTITY e "given">%u;`,
		"own.dtd":   `<!ELEMENT a ANY><!ELEMENT a ANY><!ATTLIST a b NOTATION (x|x) "y">`,
	})
	given := s.given("given.dtd")
	same(t, "findings", s.brief(given.Findings(nil)...), "1 entity-undeclared given.dtd:1:59")
	for doctype, want := range map[string]string{
		`<!DOCTYPE a SYSTEM "given.dtd">`:                          "",
		`<!DOCTYPE a SYSTEM "own.dtd">`:                            "",
		`<!DOCTYPE a SYSTEM "absent.dtd">`:                         "",
		`<!DOCTYPE a [<!ATTLIST a b CDATA "&e;">]>`:                "3 entity-undeclared doc.xml:1:35",
		`<!DOCTYPE a [<!ENTITY p SYSTEM "" NDATA n>]>`:             "",
		`<!DOCTYPE a [<!ENTITY p SYSTEM "" NDATA m>]>`:             "1 dtd-notation-undeclared doc.xml:1:41",
		`<!DOCTYPE a [<!ENTITY % p SYSTEM "absent.ent">` + "%p;]>": "missing: 2 not-found doc.xml:1:47",
	} {
		in := s.input("doc.xml", doctype)
		in.Given = given
		same(t, doctype, s.outcome(in), want)
		if !strings.HasPrefix(want, "3 ") {
			same(t, doctype, s.load(in).DTD, given)
		}
	}
	for _, e := range s.external.entries {
		same(t, "parsed besides", filepath.Base(e.value.file.Path), "own.dtd")
	}
}

func TestFileFailures(t *testing.T) {
	s := newFixture(t, files{"bad.dtd": "\n<a/>", "part.dtd": `<!ENTITY % m SYSTEM "absent.mod">%m;`})
	for name, want := range map[string]string{
		"absent.dtd": "2 not-found ", ".": "2 io ", "bad.dtd": "3 dtd-syntax bad.dtd:2:1", "part.dtd": "2 not-found part.dtd:1:34",
	} {
		_, err := s.File(context.Background(), filepath.Join(s.dir, name))
		same(t, name, s.brief(diag.From(err)), want)
	}
}

func TestCancelled(t *testing.T) {
	s := newFixture(t, nil)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := s.Doctype(ctx, s.input("doc.xml", "<!DOCTYPE a>")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCacheBounds(t *testing.T) {
	var c cache[*subset]
	busy := &subset{rules: &DTD{}}
	c.put(busy, 1)
	for range 2 * cacheEntries {
		c.put(&subset{rules: &DTD{}}, 1)
		same(t, "the one in use", c.find(func(s *subset) bool { return s == busy }), busy)
	}
	same(t, "entries", len(c.entries), cacheEntries)
	c.put(&subset{rules: &DTD{}}, 2*cacheBytes)
	same(t, "entries beside a huge one", len(c.entries), 1)
}

func TestMessageNamesItsOwnDocument(t *testing.T) {
	s := newFixture(t, files{"s.dtd": `<!ATTLIST a x (%values;) #IMPLIED>`})
	for _, name := range []string{"first.xml", "second.xml"} {
		doc := s.load(s.input(name, `<!DOCTYPE a SYSTEM "s.dtd" [<!ENTITY % values "v|v">]>`))
		same(t, name, doc.Findings[0].Notes[0], `parameter entity "values" is declared at `+filepath.Join(s.dir, name)+":1:29")
	}
}

func TestManyDocumentsKeepLittle(t *testing.T) {
	if testing.Short() {
		t.Skip("fills the caches")
	}
	s := newFixture(t, files{"s.dtd": `<!ENTITY e "%p;%p;%p;%p;%p;%p;%p;%p;">`})
	const each = cacheBytes / 12
	for i := range 16 {
		s.load(s.input(fmt.Sprint(i, ".xml"), fmt.Sprintf(`<!DOCTYPE a SYSTEM "s.dtd" [<!ENTITY %% p "%*d">]>`, each/8, i)))
	}
	kept := map[*subset]bool{}
	for _, e := range s.external.entries {
		kept[e.value] = true
	}
	for _, e := range s.recent.entries {
		kept[e.value.doc.subsets[1]] = true
	}
	if n := len(kept); n < 2 || n*each > cacheBytes {
		t.Errorf("%d subsets of %d bytes are kept", n, each)
	}
}
