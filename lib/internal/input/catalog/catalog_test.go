package catalog

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

func mapping(uri string, ids ...string) string {
	var entries string
	for _, id := range ids {
		entries += `<public publicId="` + id + `" uri="` + uri + `"/>`
	}
	return wrap(entries)
}

func TestGivenFilesComeBeforeTheEnvironment(t *testing.T) {
	folder := write(t, files{
		"a b,%41/1.xml": mapping("1", "A"), "2.xml": mapping("2", "A", "B"), "3.xml": mapping("3", "B", "C"), "c d/4.xml": mapping("4", "C", "D"),
	})
	t.Setenv("XML_CATALOG_FILES", " gone.xml 3.xml\tfile://"+folder+"/c%20d/4.xml")
	c := open(t, "a b,%41/1.xml", "2.xml")
	for id, want := range map[string]string{"A": "a b,%41/1", "B": "2", "C": "3", "D": "c d/4"} {
		if got := short(c.Lookup(id, "").URI, folder); got != want {
			t.Errorf("%s gives %q, want %q", id, got, want)
		}
	}
	if got := c.Files()[:4]; !slices.Equal(got, []string{"a b,%41/1.xml", "2.xml", "gone.xml (missing or not a catalog)", "3.xml"}) {
		t.Errorf("the files are %q", got)
	}
}

func TestTheSystemCatalogServesOnlyWithoutTheVariable(t *testing.T) {
	write(t, nil)
	if got := open(t).names; len(got) > 0 {
		t.Errorf("an empty variable gives %q", got)
	}
	must(t, os.Unsetenv("XML_CATALOG_FILES"))
	if got := open(t).names; !slices.Equal(got, []string{"/etc/xml/catalog"}) {
		t.Errorf("no variable gives %q", got)
	}
}

func TestFilesAreReadOnceAndOnlyWhenReached(t *testing.T) {
	write(t, files{"1.xml": mapping("1", "A"), "2.xml": mapping("2", "B")})
	t.Setenv("XML_CATALOG_FILES", "1.xml 2.xml")
	c := open(t)
	if len(c.files) != 0 {
		t.Errorf("%d files are read at the start", len(c.files))
	}
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() { c.Lookup("A", "") })
	}
	all.Wait()
	must(t, os.Remove("1.xml"))
	if c.Lookup("A", "").URI == "" || len(c.files) != 1 {
		t.Errorf("the files held are %v", c.files)
	}
}

func TestPipesAreSkipped(t *testing.T) {
	folder := write(t, files{
		"top.xml":  wrap(`<nextCatalog catalog="pipe"/><nextCatalog catalog="last.xml"/>`),
		"last.xml": mapping("found", "A"),
	})
	must(t, syscall.Mkfifo("pipe", 0o644))
	if got := short(open(t, "top.xml").Lookup("A", "").URI, folder); got != "found" {
		t.Errorf("got %q", got)
	}
}

func TestALoopIsReported(t *testing.T) {
	for _, entry := range []string{
		`<nextCatalog catalog="top.xml"/>`, `<nextCatalog catalog="again/top.xml"/>`, `<nextCatalog catalog="a/back.xml"/>`,
		`<delegatePublic publicIdStartString="A" catalog="a/back.xml"/>`,
	} {
		folder := write(t, files{"top.xml": wrap(entry), "a/back.xml": wrap(`<nextCatalog catalog="../top.xml"/>`), "last.xml": mapping("a", "A")})
		must(t, os.Symlink(".", "again"))
		if got := open(t, "top.xml", "last.xml").Lookup("A", ""); got != (resolve.Target{Loop: folder + "/top.xml"}) {
			t.Errorf("%s gives %+v", entry, got)
		}
	}
}

func TestAFileLinkedIntoTwoFoldersServesInBoth(t *testing.T) {
	folder := write(t, files{"shared.xml": wrap(`<nextCatalog catalog="local.xml"/>`), "a/local.xml": wrap(""), "b/local.xml": mapping("found", "A")})
	must(t, os.Symlink("../shared.xml", "a/c.xml"))
	must(t, os.Symlink("../shared.xml", "b/c.xml"))
	if got := short(open(t, "a/c.xml", "b/c.xml").Lookup("A", "").URI, folder); got != "b/found" {
		t.Errorf("got %q", got)
	}
}

func TestTargetsStartBesideTheCatalogHoweverItIsNamed(t *testing.T) {
	folder := write(t, files{"C#?/c.xml": mapping("found", "A"), "top.xml": wrap(`<nextCatalog catalog="C#?/c.xml"/>`)})
	for _, name := range []string{"C#?/c.xml", "file:C%23%3F/c.xml", "file://" + folder + "/C#?/c.xml", "top.xml"} {
		if got := short(open(t, name).Lookup("A", "").URI, folder); got != "C#?/found" {
			t.Errorf("%s gives %q", name, got)
		}
	}
}

func TestTheEnvironmentGivesTheDefaultOfPrefer(t *testing.T) {
	folder := write(t, files{"top.xml": wrap(`<public publicId="A" uri="1"/><group prefer="public"><public publicId="A" uri="2"/></group>`)})
	for prefer, want := range map[string]string{"": "1", "public": "1", "system": "2"} {
		t.Setenv("XML_CATALOG_PREFER", prefer)
		if got := short(open(t, "top.xml").Lookup("A", "a.dtd").URI, folder); got != want {
			t.Errorf("%q gives %q, want %q", prefer, got, want)
		}
	}
	t.Setenv("XML_CATALOG_PREFER", "sytem")
	if _, err := New(nil, ParseForTests, limit.Defaults()); err == nil || diag.From(err).Code != "usage" {
		t.Errorf("a misspelt value gives %v", err)
	}
}

func TestARewrittenTargetTellsItsPrefix(t *testing.T) {
	write(t, files{"top.xml": wrap(`<rewriteSystem systemIdStartString="urn:a:" rewritePrefix="file:///set/"/>`)})
	if got := open(t, "top.xml").Lookup("", "urn:a:../x"); got != (resolve.Target{URI: "file:///set/../x", Prefix: "file:///set/"}) {
		t.Errorf("got %+v", got)
	}
}

func TestDefaultValuesOfTheInternalSubsetApply(t *testing.T) {
	folder := write(t, files{"top.xml": `<!DOCTYPE catalog [<!ATTLIST catalog xmlns CDATA #FIXED "` + Namespace + `">
		<!ATTLIST group prefer (system | public) "system" xml:base CDATA "set/" id ID #IMPLIED>]>
		<catalog><group><public publicId="A" uri="1"/></group><group prefer="public"><public publicId="A" uri="2"/></group></catalog>`})
	c := open(t, "top.xml")
	for system, want := range map[string]string{"": "set/1", "a.dtd": "set/2"} {
		if got := short(c.Lookup("A", system).URI, folder); got != want {
			t.Errorf("with system identifier %q: got %q, want %q", system, got, want)
		}
	}
}

func TestAGivenFileMustBeACatalog(t *testing.T) {
	entities := `<!ENTITY e0 "0123456789">`
	for i := range 9 {
		entities += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	write(t, files{
		"bare.xml": "\n<catalog/>", "cut.xml": strings.TrimSuffix(wrap(""), "</catalog>"), "folder/x": "",
		"undeclared.xml": mapping("&e;", "A"), "swollen.xml": "<!DOCTYPE catalog [" + entities + "]>" + mapping("&e9;", "A"),
	})
	for name, want := range map[string]string{
		"gone.xml":       "gone.xml: cannot use the catalog: no such file",
		"folder":         "folder: cannot use the catalog: it is a folder",
		"x-none://a/b":   "x-none://a/b: cannot use the catalog: it is not a local file",
		"bare.xml":       "bare.xml:2:1: cannot use the catalog: the root <catalog> is not <catalog> in the namespace",
		"cut.xml":        "cut.xml:1:",
		"undeclared.xml": `entity "e" is not declared`,
		"swollen.xml":    " limit of ",
	} {
		_, err := New([]string{name}, ParseForTests, limit.Defaults())
		if err == nil || diag.From(err).Status != diag.Failed || diag.From(err).Code != "catalog" || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %s", name, err, want)
		}
	}
}

// FuzzCatalog keeps to one file, held in memory, so that no mutated entry leads to another.
func FuzzCatalog(f *testing.F) {
	for _, c := range lookups {
		for _, q := range c.queries {
			f.Add(c.files["top.xml"], q.public, q.system)
		}
	}
	limits := limit.Defaults()
	limits[limit.DTDSize] = 1 << 20
	c := &Catalog{parse: ParseForTests, limits: limits}
	f.Fuzz(func(t *testing.T, text, public, system string) {
		entries, failure := c.read(strings.NewReader(text), "file:///folder/top.xml", "top.xml")
		if failure != nil {
			if failure.Status == diag.OK || failure.Message == "" {
				t.Fatalf("the failure is %+v", failure)
			}
			return
		}
		id := normalise(public, system)
		if normalPublic(id.public) != id.public || normalSystem(id.system) != id.system {
			t.Fatalf("%+v is not in normal form", id)
		}
		_, delegates, kept := entries.match(id)
		if len(delegates) > 0 && (kept.public == "") == (kept.system == "") {
			t.Fatalf("delegates are asked for %+v", kept)
		}
		for k := range kinds {
			for _, e := range entries.entries[k] {
				if resolve.Scheme(e.target) == "" {
					t.Fatalf("the target %q is not absolute", e.target)
				}
				own := identifier{system: e.key}
				if k.isPublic() {
					own = identifier{public: e.key}
				}
				if target, delegates, _ := entries.match(own); k < nextCatalog && e.key != "" && target.URI == "" && len(delegates) == 0 {
					t.Fatalf("%+v does not match its own key", e)
				}
			}
		}
	})
}
