package dtd

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/resolve"
)

func TestDocumentsShareRules(t *testing.T) {
	s := newSite(t, files{"s.dtd": `<!ELEMENT a ANY><!ELEMENT a ANY><!ENTITY e "shared">`})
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

func TestInternalEntitiesChangeTheExternalSubset(t *testing.T) {
	s := newSite(t, files{"s.dtd": `<!ENTITY % p "'p'"><!ENTITY e "e"><!ATTLIST a x CDATA %p; y CDATA "&e;">`})
	for _, c := range []struct{ subset, want string }{
		{``, "pe"}, {`<!ENTITY % p "'1'">`, "1e"}, {`<!ENTITY % p "'2'">`, "2e"}, {`<!ENTITY e "3">`, "p3"}, {``, "pe"},
	} {
		a := s.parse(`<!DOCTYPE a SYSTEM "s.dtd" [` + c.subset + `]>`).DTD.Element("a")
		same(t, c.subset, a.Attribute("x").Default+a.Attribute("y").Default, c.want)
	}
}

func TestSecondCallIsRemembered(t *testing.T) {
	s := newSite(t, nil)
	in := s.input("doc.xml", withSubset(`<!ENTITY e "text">`)+"<a/>")
	first := s.load(in)
	same(t, "length", string(in.Text[first.Length:]), "<a/>")
	clear(in.Text)
	same(t, "copied", string(s.Entities(first, nil, false, "").Lookup("e").Text), "text")
	same(t, "second call", s.parse(withSubset(`<!ENTITY e "text">`)), first)
	s.parse("<!DOCTYPE a>")
	same(t, "other text", s.parse("<!DOCTYPE b>").Root, "b")
}

func TestConfinementIsJudgedPerDocument(t *testing.T) {
	s := newSite(t, files{"in/s.dtd": `<!ENTITY % m SYSTEM "m.txt">%m;`, "in/m.txt": `<!ELEMENT a ANY>`})
	inside := s.input("in/doc.xml", `<!DOCTYPE a SYSTEM "s.dtd">`)
	outside := s.input("out/doc.xml", `<!DOCTYPE a SYSTEM "../in/s.dtd">`)
	for range 2 {
		same(t, "outside", s.outcome(outside), "missing: 2 not-allowed in/s.dtd:1:29<out/doc.xml:1:1")
		same(t, "inside", s.outcome(inside), "")
	}
}

func TestWitnesses(t *testing.T) {
	s := newSite(t, files{"s.txt": `<!ENTITY % m SYSTEM "m.txt">%m;<!ENTITY % n SYSTEM "n.mod">%n;`, "m.txt": " ", "n.mod": ""})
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
	s := newSite(t, files{
		"given.dtd": `<!ELEMENT a ANY><!NOTATION n SYSTEM ""><!ENTITY e "given">%u;`,
		"own.dtd":   `<!ELEMENT a ANY><!ELEMENT a ANY><!ATTLIST a b NOTATION (x|x) "y">`,
	})
	given := s.given("given.dtd")
	same(t, "findings", s.brief(given.Findings()...), "1 entity-undeclared given.dtd:1:59")
	for doctype, want := range map[string]string{
		`<!DOCTYPE a SYSTEM "given.dtd">`:                          "",
		`<!DOCTYPE a SYSTEM "own.dtd">`:                            "",
		`<!DOCTYPE a SYSTEM "absent.dtd">`:                         "",
		`<!DOCTYPE a [<!ATTLIST a b CDATA "&e;">]>`:                "",
		`<!DOCTYPE a [<!ENTITY p SYSTEM "" NDATA n>]>`:             "",
		`<!DOCTYPE a [<!ENTITY p SYSTEM "" NDATA m>]>`:             "1 dtd-notation-undeclared doc.xml:1:41",
		`<!DOCTYPE a [<!ENTITY % p SYSTEM "absent.ent">` + "%p;]>": "missing: 2 not-found doc.xml:1:47",
	} {
		in := s.input("doc.xml", doctype)
		in.Given = given
		same(t, doctype, s.outcome(in), want)
		same(t, doctype, s.load(in).DTD, given)
	}
	for _, e := range s.external.entries {
		same(t, "parsed besides", filepath.Base(e.key.file.Path), "own.dtd")
	}
}

func TestFileFailures(t *testing.T) {
	s := newSite(t, files{"bad.dtd": "\n<a/>", "part.dtd": `<!ENTITY % m SYSTEM "absent.mod">%m;`})
	for name, want := range map[string]string{
		"absent.dtd": "2 not-found ", ".": "2 io ", "bad.dtd": "3 dtd-syntax bad.dtd:2:1", "part.dtd": "2 not-found part.dtd:1:34",
	} {
		_, err := s.File(context.Background(), filepath.Join(s.dir, name))
		same(t, name, s.brief(diag.From(err)), want)
	}
}

func TestCancelled(t *testing.T) {
	s := newSite(t, nil)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := s.Doctype(ctx, s.input("doc.xml", "<!DOCTYPE a>")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCacheBounds(t *testing.T) {
	var c cache[int, *load]
	for i := range 2 * cacheEntries {
		c.put(i, nil, 1)
		c.share(0, nil)
	}
	same(t, "entries", len(c.entries), cacheEntries)
	_, kept := c.take(0)
	same(t, "the one in use is kept", kept, true)
	c.put(-1, nil, 2*cacheBytes)
	same(t, "entries beside a huge one", len(c.entries), 1)
}
