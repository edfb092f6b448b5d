package resolve

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// tree makes files, and links written "name -> target", in a new folder whose real path it returns.
// The working directory becomes its subfolder cwd.
func tree(t *testing.T, entries ...string) string {
	t.Helper()
	top, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	for _, entry := range append(entries, "cwd/here.txt", "doc/doc.xml") {
		name, target, isLink := strings.Cut(entry, " -> ")
		path := filepath.Join(top, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		if isLink {
			must(t, os.Symlink(target, path))
		} else {
			must(t, os.WriteFile(path, []byte(name), 0o644))
		}
	}
	t.Chdir(top + "/cwd")
	return top
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func resolver(t *testing.T, o Options) *Resolver {
	t.Helper()
	r, err := New(o)
	must(t, err)
	return r
}

func fromDocument(top, system string) Request {
	return Request{What: TheDTD, System: system, From: Folder{Path: top + "/doc", Shown: "../doc"}, Root: top + "/doc"}
}

// find returns the content of the file, which is its name in the tree, or the code of the finding.
func find(t *testing.T, r *Resolver, q Request) string {
	t.Helper()
	f, failure := r.Find(q)
	if failure != nil {
		return failure.Code
	}
	in, err := f.Open()
	must(t, err)
	defer in.Close()
	content, err := io.ReadAll(in)
	must(t, err)
	return string(content)
}

type table map[string]Target

func (c table) Lookup(_, system string) Target { return c[system] }

func (c table) LookupURI(string) Target { return Target{} }

func (c table) Explain(_, _ string) ([]string, string) { return nil, "" }

func (c table) Empty() bool { return false }

func (c table) Files() []string { return []string{"a.xml", "b.xml"} }

func TestSpellingsAndOrder(t *testing.T) {
	top := tree(t, "doc/a.dtd", "doc/m.dtd", "doc/sub/b c.dtd", "doc/100%.dtd", "doc/x%41.dtd", "doc/a#b,é.dtd",
		"lib/a.dtd", "lib/p q.dtd", "more/p q.dtd", "more/z.dtd", "mapped/m.dtd")
	r := resolver(t, Options{Paths: []string{"../lib", top + "/more"}, Catalog: table{
		"m.dtd": {URI: "file://" + top + "/mapped/m.dtd"},
		"a.dtd": {URI: "file://" + top + "/mapped/gone.dtd"},
		"z.dtd": {URI: "https://example.org/z.dtd"},
	}})
	for system, want := range map[string]string{
		"m.dtd":                                 "mapped/m.dtd",
		"a.dtd":                                 "doc/a.dtd",
		"z.dtd":                                 "more/z.dtd",
		"./nowhere/../a.dtd":                    "doc/a.dtd",
		"sub/b c.dtd":                           "doc/sub/b c.dtd",
		"sub/b%20c.dtd":                         "doc/sub/b c.dtd",
		`sub\b c.dtd`:                           "doc/sub/b c.dtd",
		"100%.dtd":                              "doc/100%.dtd",
		"100%25.dtd":                            "doc/100%.dtd",
		"x%41.dtd":                              "doc/x%41.dtd",
		"a#b,%C3%A9.dtd":                        "doc/a#b,é.dtd",
		top + "/lib/a.dtd":                      "lib/a.dtd",
		"file:a.dtd":                            "doc/a.dtd",
		"file:" + top + "/doc/a.dtd":            "doc/a.dtd",
		"FILE://" + top + "/doc/a.dtd":          "doc/a.dtd",
		"file://localhost" + top + "/doc/a.dtd": "doc/a.dtd",
		"//localhost" + top + "/doc/a.dtd":      "doc/a.dtd",
		"file://far" + top + "/doc/m.dtd":       "not-found",
		"http://example.org/p%20q.dtd?v=1/2":    "lib/p q.dtd",
		`C:\Users\me\z.dtd`:                     "more/z.dtd",
		"http://example.org/..%2Fdoc%2Fm.dtd":   "not-found",
		"sub":                                   "not-found",
		"":                                      "not-found",
		"a%00.dtd":                              "not-found",
	} {
		if got := find(t, r, fromDocument(top, system)); got != want {
			t.Errorf("%q gives %s, want %s", system, got, want)
		}
	}
}

func TestConfinement(t *testing.T) {
	top := tree(t, "doc/sub/in.txt", "doc2/near.txt", "out/secret.txt", "out/any.ent", "allowed/x.txt", "base/x.txt", "given/x.txt", "path/y.txt",
		"doc/leak.txt -> ../out/secret.txt", "doc/leak.dtd -> ../out/secret.txt", "doc/door -> ../out", "doc/fine.txt -> ../out/any.ent",
		"out/back.txt -> ../doc/sub/in.txt", "alias -> allowed", "doc/loop -> loop", "path/leak.txt")
	r := resolver(t, Options{Allow: []string{"../alias"}, Base: "../base", DTD: "../given/s.dtd", Paths: []string{"../path"}})
	for system, want := range map[string]string{
		"sub/in.txt":                        "doc/sub/in.txt",
		"../cwd/here.txt":                   "cwd/here.txt",
		"../allowed/x.txt":                  "allowed/x.txt",
		"../base/x.txt":                     "base/x.txt",
		"../given/x.txt":                    "given/x.txt",
		"../path/y.txt":                     "path/y.txt",
		"../out/any.ent":                    "out/any.ent",
		"fine.txt":                          "out/any.ent",
		"../out/back.txt":                   "doc/sub/in.txt",
		"../doc2/near.txt":                  "not-allowed",
		"../out/secret.txt":                 "not-allowed",
		"%2E%2E/out/secret.txt":             "not-allowed",
		"file://" + top + "/out/secret.txt": "not-allowed",
		"leak.txt":                          "not-allowed",
		"leak.dtd":                          "not-allowed",
		"door/secret.txt":                   "not-allowed",
		"loop":                              "not-found",
	} {
		if got := find(t, r, fromDocument(top, system)); got != want {
			t.Errorf("%q gives %s, want %s", system, got, want)
		}
	}
	untrusted := fromDocument(top, "sub/in.txt")
	untrusted.Root = ""
	f, failure := r.Find(untrusted)
	if failure == nil || !strings.Contains(failure.Hint, `--allow "`+top+`/doc/sub"`) || f.Path != top+"/doc/sub/in.txt" || f.Shown != "../doc/sub/in.txt" {
		t.Errorf("with no root: %+v, %+v", f, failure)
	}
}

func TestACatalogGrantsOnlyWhatItsTargetReaches(t *testing.T) {
	top := tree(t, "set/main.txt", "set/parts/part.txt", "secret.txt", "set/leak.txt -> ../secret.txt")
	prefix := "file://" + top + "/set/"
	r := resolver(t, Options{Catalog: table{
		"urn:main":   {URI: prefix + "main.txt"},
		"urn:inside": {URI: prefix + "parts/part.txt", Prefix: prefix},
		"urn:above":  {URI: prefix + "../secret.txt", Prefix: prefix},
		"urn:linked": {URI: prefix + "leak.txt", Prefix: prefix},
	}})
	main, _ := r.Find(fromDocument(top, "urn:main"))
	part, _ := r.Find(Request{System: "parts/part.txt", From: main.Folder})
	for _, c := range []struct {
		q    Request
		want string
	}{
		{Request{System: "parts/part.txt", From: main.Folder}, "set/parts/part.txt"},
		{Request{System: "../main.txt", From: part.Folder}, "set/main.txt"},
		{Request{System: "../secret.txt", From: main.Folder}, "not-allowed"},
		{fromDocument(top, "../set/main.txt"), "not-allowed"},
		{fromDocument(top, "urn:inside"), "set/parts/part.txt"},
		{fromDocument(top, "urn:above"), "not-allowed"},
		{fromDocument(top, "urn:linked"), "not-allowed"},
	} {
		if got := find(t, r, c.q); got != c.want {
			t.Errorf("%+v gives %s, want %s", c.q, got, c.want)
		}
	}
}

func TestNamesStartBesideALinkAndMayClimbOutOfALinkedFolder(t *testing.T) {
	top := tree(t, "store/v1.dtd", "doc/s.dtd -> ../store/v1.dtd", "doc/m.mod", "far/deep/x", "far/up.dtd", "entry -> far/deep")
	r := resolver(t, Options{})
	linked, _ := r.Find(fromDocument(top, "s.dtd"))
	if got := find(t, r, Request{System: "m.mod", From: linked.Folder}); got != "doc/m.mod" {
		t.Errorf("beside a link: %s", got)
	}
	for _, system := range []string{"../up.dtd", "./../up.dtd", "sub/../../up.dtd"} {
		if got := find(t, r, Request{System: system, From: Folder{Path: top + "/entry"}}); got != "far/up.dtd" {
			t.Errorf("%s above a linked folder: %s", system, got)
		}
	}
}

func TestOnlyRegularFilesAreOpened(t *testing.T) {
	top := tree(t, "doc/swap.dtd", "doc/link.dtd -> pipe.dtd")
	must(t, syscall.Mkfifo(top+"/doc/pipe.dtd", 0o644))
	r := resolver(t, Options{})
	for _, system := range []string{"pipe.dtd", "link.dtd"} {
		if f, failure := r.Find(fromDocument(top, system)); failure == nil || failure.Code != "not-allowed" || f != (File{}) {
			t.Errorf("%s gives %+v, %v", system, f, failure)
		}
	}
	f, _ := r.Find(fromDocument(top, "swap.dtd"))
	for _, replacement := range []string{"link.dtd", "pipe.dtd"} {
		must(t, os.Rename(top+"/doc/"+replacement, f.Path))
		if _, err := f.Open(); err == nil || !strings.Contains(err.Error(), "not a regular file") {
			t.Errorf("opening what became %s gives %v", replacement, err)
		}
	}
}

func TestNoExternalSparesOnlyTheGivenDTD(t *testing.T) {
	top := tree(t, "doc/a.dtd")
	r, q := resolver(t, Options{NoExternal: true}), fromDocument(top, "a.dtd")
	if f, failure := r.Find(q); failure == nil || failure.Code != "not-allowed" || f != (File{}) {
		t.Errorf("got %+v, %v", f, failure)
	}
	if q.Given = true; find(t, r, q) != "doc/a.dtd" {
		t.Error("a module of the given DTD is refused")
	}
}

func TestFilesMayComeAndGo(t *testing.T) {
	top := tree(t)
	r, q := resolver(t, Options{}), fromDocument(top, "new/a.dtd")
	before := find(t, r, q)
	must(t, os.Mkdir(top+"/doc/new", 0o755))
	must(t, os.WriteFile(top+"/doc/new/a.dtd", []byte("made"), 0o644))
	during := find(t, r, q)
	must(t, os.RemoveAll(top+"/doc/new"))
	if got := before + " " + during + " " + find(t, r, q); got != "not-found made not-found" {
		t.Error(got)
	}
}

func TestNotFoundSaysWhereItLooked(t *testing.T) {
	top := tree(t, "lib/other.dtd", "doc/s.dtd")
	q := fromDocument(top, "https://example.org/s.dtd")
	q.Public = "-//Example//DTD S//EN"
	_, failure := resolver(t, Options{Catalog: table{}, Paths: []string{"../lib"}}).Find(q)
	const want = `cannot find the DTD at "https://example.org/s.dtd"
its public identifier is "-//Example//DTD S//EN"
no entry for it in a.xml or b.xml
it is not a local path, and the network is never used
tried "../lib/s.dtd"
there is a file "s.dtd" beside the one that refers to it; --path with that folder would use it`
	if got := failure.Message + "\n" + strings.Join(failure.Notes, "\n"); got != want {
		t.Errorf("got\n%s", got)
	}
	for _, flag := range []string{"-d", "--catalog", "--path"} {
		if !strings.Contains(failure.Hint, flag+" ") {
			t.Errorf("the hint %q lacks %s", failure.Hint, flag)
		}
	}
}

func TestAdviceFitsTheRequest(t *testing.T) {
	top := tree(t)
	r := resolver(t, Options{})
	for _, c := range []struct {
		what, system     string
		piped, dtd, base bool
	}{
		{what: TheDTD, system: "s.dtd", dtd: true},
		{what: TheDTD, system: "s.dtd", piped: true, dtd: true, base: true},
		{what: TheDTD, system: top + "/s.dtd", piped: true, dtd: true},
		{what: `entity "e"`, system: "e.xml", piped: true, base: true},
		{what: `entity "e"`, system: "urn:e", piped: true},
	} {
		_, d := r.Find(Request{What: c.what, System: c.system, From: Folder{Path: top, Piped: c.piped}})
		if strings.Contains(d.Hint, "-d FILE") != c.dtd || strings.Contains(strings.Join(d.Notes, " "), "--base") != c.base {
			t.Errorf("%+v gives %q and %q", c, d.Notes, d.Hint)
		}
	}
}

func TestFoldersMustExist(t *testing.T) {
	tree(t)
	for want, o := range map[string]Options{
		`cannot use "gone" as the folder for --path: no such file or directory`: {Paths: []string{"gone"}},
		`cannot use "here.txt" as the folder for --allow: not a directory`:      {Allow: []string{"here.txt"}},
		`cannot use "gone" as the folder for --base: no such file or directory`: {Base: "gone"},
	} {
		if _, err := New(o); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAPrefixAboveALinkGrantsTheFolderThatItsTargetsAreIn(t *testing.T) {
	top := tree(t, "set/a.txt", "far/set/b.txt", "far/catalogs/c.xml", "link -> far/catalogs")
	prefix := "file://" + top + "/link/../set/"
	r := resolver(t, Options{Catalog: table{
		"urn:a": {URI: prefix + "a.txt", Prefix: prefix},
		"urn:b": {URI: prefix + "../far/set/b.txt", Prefix: prefix},
	}})
	for system, want := range map[string]string{"urn:a": "set/a.txt", "urn:b": "not-allowed"} {
		if got := find(t, r, fromDocument(top, system)); got != want {
			t.Errorf("%q gives %s, want %s", system, got, want)
		}
	}
}

func TestADTDOnStandardInputGrantsNoFolder(t *testing.T) {
	top := tree(t)
	if roots := resolver(t, Options{DTD: "/dev/stdin"}).roots; len(roots) != 1 || roots[0] != top+"/cwd" {
		t.Errorf("the folders are %q", roots)
	}
}
