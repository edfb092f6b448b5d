package catalog

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// ParseForTests is set by parser_test.go, which can import the real parser without a cycle.
var ParseForTests Parser

type files map[string]string

func wrap(entries string) string {
	return `<catalog xmlns="` + Namespace + `">` + entries + `</catalog>`
}

// write makes a new working directory with the files in it, and keeps the machine's catalog away.
func write(t *testing.T, content files) (folder string) {
	t.Helper()
	folder, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	t.Chdir(folder)
	t.Setenv("XML_CATALOG_FILES", "")
	t.Setenv("XML_CATALOG_PREFER", "")
	for name, text := range content {
		must(t, os.MkdirAll(filepath.Dir(name), 0o755))
		must(t, os.WriteFile(name, []byte(text), 0o644))
	}
	return folder
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, names ...string) *Catalog {
	t.Helper()
	c, err := New(names, ParseForTests, limit.Defaults())
	must(t, err)
	return c
}

// short returns a local URI as a path from folder, and any other as it is.
func short(uri, folder string) string {
	if path, local := resolve.FilePath(uri); local && uri != "" {
		return strings.TrimPrefix(filepath.Clean(path), folder+"/")
	}
	return uri
}

type query struct {
	public, system, want string
	departs              string // how libxml2 departs from the standard here, if it does
}

// Each lookup starts at top.xml.
var lookups = map[string]struct {
	files   files
	queries []query
}{
	"order of kinds": {files{
		"top.xml": wrap(`<nextCatalog catalog="next.xml"/>
			<public publicId="P" uri="public"/>
			<delegateSystem systemIdStartString="http://d/" catalog="next.xml"/>
			<systemSuffix systemIdSuffix=".ent" uri="suffix"/>
			<rewriteSystem systemIdStartString="http://d/r/" rewritePrefix="rewritten/"/>
			<system systemId="http://d/r/s.ent" uri="system"/>
			<system systemId="http://d/r/s.ent" uri="second"/>
			<uri name="http://u/" uri="uri"/><rewriteURI uriStartString="http://u" rewritePrefix="uri"/>`),
		"next.xml": wrap(`<system systemId="http://d/x" uri="delegated"/><system systemId="http://n/" uri="next"/>`),
	}, []query{
		{public: "P", system: "http://d/r/s.ent", want: "system"},
		{public: "P", system: "http://d/r/t.ent", want: "rewritten/t.ent"},
		{public: "P", system: "http://d/t.ent", want: "suffix", departs: "it lacks systemSuffix"},
		{public: "P", system: "http://d/x", want: "delegated"},
		{public: "P", system: "http://n/", want: "public"},
		{public: "Q", system: "http://n/", want: "next"},
		{public: "p", system: "http://N/"},
		{system: "http://u/"},
	}},
	"longest match": {files{"top.xml": wrap(`
		<rewriteSystem systemIdStartString="http://a/" rewritePrefix="short/"/>
		<rewriteSystem systemIdStartString="http://a/b/v" rewritePrefix="long/version-"/>
		<rewriteSystem systemIdStartString="http://a/b/v" rewritePrefix="later/"/>
		<rewriteSystem systemIdStartString="http://old/" rewritePrefix="http://a/"/>
		<systemSuffix systemIdSuffix="s.dtd" uri="short"/><systemSuffix systemIdSuffix="/s.dtd" uri="long"/>`),
	}, []query{
		{system: "http://a/b/x", want: "short/b/x"},
		{system: "http://a/b/v1/x", want: "long/version-1/x"},
		{system: "http://old/x", want: "http://a/x"},
		{system: "http://c/s.dtd", want: "long", departs: "it lacks systemSuffix"},
		{system: "http://c/ms.dtd", want: "short", departs: "it lacks systemSuffix"},
	}},
	"prefer": {files{
		"top.xml": `<catalog xmlns="` + Namespace + `" prefer="system">
			<public publicId="A" uri="a"/><delegatePublic publicIdStartString="D" catalog="next.xml"/>
			<group prefer="public"><public publicId="B" uri="b"/></group>
			<group><public publicId="C" uri="c"/></group><public publicId="E" uri="passed-over"/>
			<nextCatalog catalog="next.xml"/></catalog>`,
		"next.xml": wrap(`<public publicId="E" uri="e"/><group prefer="system"><public publicId="D" uri="d"/></group>`),
	}, []query{
		{public: "A", want: "a"},
		{public: "A", system: "http://s/", departs: "it ignores prefer on public entries"},
		{public: "B", system: "http://s/", want: "b"},
		{public: "C", system: "http://s/", departs: "it ignores prefer on public entries"},
		{public: "D", want: "d"},
		{public: "D", system: "http://s/", departs: "it ignores prefer on public entries"},
		{public: "E", system: "http://s/", want: "e", departs: "it ignores prefer on public entries"},
	}},
	"xml:base": {files{
		"top.xml": `<catalog xmlns="` + Namespace + `" xml:base="one/">
			<group xml:base="two/file"><public publicId="A" uri="a"/><public xml:base="../three/" publicId="B" uri="b"/></group>
			<public publicId="C" uri="c"/><public publicId="D" uri="file:///abs/d"/>
			<group xml:base="http://host/p/"><public publicId="E" uri="/e"/><public publicId="F" uri="//other/f"/></group>
			<nextCatalog catalog="next.xml"/></catalog>`,
		"one/next.xml": wrap(`<public publicId="G" uri="../g%20h"/>`),
	}, []query{
		{public: "A", want: "one/two/a"},
		{public: "B", want: "one/three/b"},
		{public: "C", want: "one/c"},
		{public: "D", want: "/abs/d"},
		{public: "E", want: "http://host/e"},
		{public: "F", want: "http://other/f"},
		{public: "G", want: "g h"},
	}},
	"delegation": {files{
		"top.xml": wrap(`<delegatePublic publicIdStartString="-//A" catalog="short.xml"/>
			<delegatePublic publicIdStartString="-//A//B" catalog="long.xml"/>
			<delegatePublic publicIdStartString="-//A//" catalog="absent.xml"/>
			<delegateSystem systemIdStartString="http://a/" catalog="short.xml"/><nextCatalog catalog="next.xml"/>`),
		"short.xml": wrap(`<public publicId="-//A//B 1" uri="short-1"/><public publicId="-//A//B 2" uri="short-2"/>
			<system systemId="http://z/" uri="by-system"/><group prefer="system"><public publicId="-//A 4" uri="short-4"/></group>`),
		"long.xml": wrap(`<public publicId="-//A//B 1" uri="long-1"/>`),
		"next.xml": wrap(`<public publicId="-//A 3" uri="next"/><system systemId="http://a/x" uri="next"/>`),
	}, []query{
		{public: "-//A//B 1", want: "long-1", departs: "it tries delegates in the order written"},
		{public: "-//A//B 2", system: "http://z/", want: "short-2"},
		{public: "-//A 4", system: "http://z/", want: "short-4"},
		{public: "-//A 3"},
		{public: "-//A//B 2", system: "http://a/x"},
	}},
	"nextCatalog": {files{
		"top.xml": wrap(`<nextCatalog catalog="absent.xml"/><nextCatalog catalog="broken.xml"/>
			<nextCatalog catalog="a/first.xml"/><nextCatalog catalog="second.xml"/>`),
		"broken.xml":  strings.TrimSuffix(wrap(`<public publicId="A" uri="broken"/>`), ">"),
		"a/first.xml": wrap(`<nextCatalog catalog="inner.xml"/>`),
		"a/inner.xml": wrap(`<public publicId="A" uri="inner"/>`),
		"second.xml":  wrap(`<public publicId="A" uri="second"/><public publicId="B" uri="b"/>`),
	}, []query{{public: "A", want: "a/inner"}, {public: "B", want: "b"}, {public: "C"}}},
	"loops": {files{
		"top.xml": wrap(`<nextCatalog catalog="./top.xml"/><nextCatalog catalog="a/back.xml"/><nextCatalog catalog="last.xml"/>
			<delegatePublic publicIdStartString="D" catalog="top.xml"/>`),
		"a/back.xml": wrap(`<nextCatalog catalog="../top.xml"/><nextCatalog catalog="../a/back.xml"/>`),
		"last.xml":   wrap(`<public publicId="A" uri="a"/>`),
	}, []query{
		{public: "A"},
		{public: "D", system: "http://s/"},
	}},
	"two ways to one file": {files{
		"top.xml":  wrap(`<nextCatalog catalog="a.xml"/><nextCatalog catalog="both.xml"/><nextCatalog catalog="b.xml"/>`),
		"a.xml":    wrap(`<nextCatalog catalog="both.xml"/>`),
		"b.xml":    wrap(`<nextCatalog catalog="both.xml"/><nextCatalog catalog="last.xml"/>`),
		"both.xml": wrap(`<public publicId="B" uri="b"/>`),
		"last.xml": wrap(`<public publicId="A" uri="a"/>`),
	}, []query{{public: "A", want: "a"}}},
	"parts of URLs": {files{
		"top.xml": wrap(`<public xml:base="sub/x?a/b" publicId="A" uri="a"/><public xml:base="sub/#a/b" publicId="B" uri="b"/>
			<public xml:base="sub/" publicId="C" uri="file:../c"/>`),
	}, []query{
		{public: "A", want: "sub/a"},
		{public: "B", want: "sub/b"},
		{public: "C", want: "c", departs: "it leaves a file: URL relative"},
	}},
	"a URN as a key": {files{"top.xml": wrap(`<public publicId="urn:publicid:P" uri="never"/><public publicId="P" uri="p"/>`)},
		[]query{{public: "P", want: "p"}, {public: "urn:publicid:P", want: "p"}}},
	"normal forms": {files{"top.xml": wrap(`<public publicId=" -//A//DTD
		B::C 1+1//EN" uri="public"/><public publicId="O" uri="other"/>
		<system systemId="http://a/b c/é" uri="raw"/><system systemId="http://a/%7Bx%7D" uri="escaped"/>`),
	}, []query{
		{public: "-//A//DTD \t B::C\n1+1//EN ", want: "public"},
		{public: "urn:publicid:-:A:DTD+B;C+1%2B1:EN", want: "public"},
		{system: "urn:publicid:-:A:DTD+B;C+1%2B1:EN", want: "public"},
		{system: "URN:PublicID:-:A:DTD+B;C+1%2b1:EN", want: "public", departs: "it minds the case of a URN"},
		{public: "O", system: "urn:publicid:-:A:DTD+B;C+1%2B1:EN", want: "other"},
		{system: "http://a/b%20c/%C3%A9", want: "raw", departs: "it does not normalise system identifiers"},
		{system: "http://a/{x}", want: "escaped", departs: "it does not normalise system identifiers"},
	}},
	"namespaces": {files{"top.xml": `<c:catalog xmlns:c="` + Namespace + `" xmlns:x="urn:x">
		<c:public publicId="A" uri="a" x:uri="foreign"/><public publicId="B" uri="b"/>
		<x:note><c:public publicId="C" uri="c"/></x:note><c:public xmlns:c="urn:x" publicId="D" uri="d"/>
		<c:group xmlns="` + Namespace + `"><public publicId="E" uri="e"/></c:group><public publicId="F" uri="f"/>
		<c:public publicId="G"/><c:public uri="g"/><c:public publicId="G" uri="g"></c:public></c:catalog>`,
	}, []query{
		{public: "A", want: "a"},
		{public: "B"},
		{public: "C"},
		{public: "D"},
		{public: "E", want: "e"},
		{public: "F"},
		{public: "G", want: "g"},
	}},
	"entities and encodings": {files{"top.xml": `<?xml version="1.0" encoding="ISO-8859-1"?>
		<!DOCTYPE catalog SYSTEM "absent.dtd" [<!ENTITY at "lib/"><!ENTITY entry '<public publicId="B" uri="b"/>'>]>` +
		wrap("<public publicId='A&amp;&#66;' uri='&at;a'/>&entry;<public publicId='C' uri='caf\xE9'/>"),
	}, []query{
		{public: "A&B", want: "lib/a"},
		{public: "B", want: "b", departs: "it does not expand entities in content"},
		{public: "C", want: "café", departs: "it refuses a URI that is not ASCII"},
	}},
}

func TestLookup(t *testing.T) {
	for name, c := range lookups {
		t.Run(name, func(t *testing.T) {
			folder := write(t, c.files)
			catalog := open(t, "top.xml")
			for _, q := range c.queries {
				if got := short(catalog.Lookup(q.public, q.system).URI, folder); got != q.want {
					t.Errorf("%+v gives %q", q, got)
				}
			}
		})
	}
}

func TestLibxml2ExpectsTheSame(t *testing.T) {
	if _, err := exec.LookPath("xmlcatalog"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("xmlcatalog is not installed")
	}
	for name, c := range lookups {
		t.Run(strings.Replace(name, ":", " ", 1), func(t *testing.T) {
			folder := write(t, c.files)
			for _, q := range c.queries {
				if q.departs != "" {
					continue
				}
				if got := short(askLibxml2(t, folder+"/top.xml", q), folder); got != q.want {
					t.Errorf("%+v gives %q", q, got)
				}
			}
		})
	}
}

func askLibxml2(t *testing.T, catalog string, q query) string {
	public := strings.Join(strings.Fields(q.public), "  ")
	command := `resolve "` + public + `" "` + q.system + `"`
	if q.system == "" {
		command = `public "` + public + `"`
	} else if public == "" {
		command = `system "` + q.system + `"`
	}
	shell := exec.Command("xmlcatalog", "--shell", catalog)
	shell.Stdin = strings.NewReader(command + "\n")
	out, err := shell.Output()
	must(t, err)
	answer := strings.Trim(string(out), "> \n")
	if strings.HasPrefix(answer, "No entry for") || strings.HasPrefix(answer, "Resolver failed") {
		return ""
	}
	return answer
}
