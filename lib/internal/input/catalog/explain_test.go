package catalog

import (
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

func TestExplain(t *testing.T) {
	const publicID, systemID = "-//Ex//DTD Note 1.2//EN", "https://e.invalid/1.2/note.dtd"
	bySystem := func(id string) string { return `<system systemId="` + id + `" uri="n.dtd"/>` }
	byPublic := func(id string) string { return `<public publicId="` + id + `" uri="n.dtd"/>` }
	for entries, want := range map[string]string{
		`<uri name="` + systemID + `" uri="n.dtd"/>`:                                             "needs a <system> entry",
		`<rewriteURI uriStartString="https://e.invalid/" rewritePrefix="d/"/>`:                   "needs a <rewriteSystem> entry",
		bySystem("http://e.invalid/1.2/note.dtd"):                                                `only in "http" and "https"`,
		bySystem("https://e.invalid/1.2/Note.dtd"):                                               "only in case",
		bySystem(systemID + "/"):                                                                 "only in a trailing slash",
		bySystem("https://e.invalid/1.3/note.dtd"):                                               "only in version",
		bySystem("https://e.invalid/1.3/note.dtd") + bySystem(systemID+"/"):                      "only in a trailing slash",
		bySystem("note.dtd"):                                                                     "ends in the same name",
		bySystem(publicID):                                                                       "has the public identifier as its systemId",
		byPublic(systemID):                                                                       "has the system identifier as its publicId",
		byPublic("-//Ex//DTD Note1.2 //EN"):                                                      "only in spaces",
		`<group prefer="system">` + byPublic(publicID) + `</group>`:                              `prefer="system" hides it`,
		`<rewriteSystem systemIdStartString="http://e.invalid/" rewritePrefix="d/"/>`:            `only in "http" and "https"`,
		`<systemSuffix systemIdSuffix="/Note.dtd" uri="n.dtd"/>`:                                 "only in case\n",
		`<system systemID="` + systemID + `" uri="n.dtd"/>`:                                      "lacks the attribute systemId",
		`<system xmlns="" systemId="` + systemID + `" uri="n.dtd"/>`:                             "not in the namespace",
		`<delegateSystem systemIdStartString="https:" catalog="none.xml"/>` + byPublic(publicID): "a delegating entry",
		`<nextCatalog catalog="next.xml"/>`:                                                      "next.xml:1:",
		`<nextCatalog catalog="page.xml"/>`:                                                      "an HTML page",
		`<nextCatalog catalog="gone.xml"/>`:                                                      "no such local file",
		"\n" + bySystem(systemID):                                                                "the <system> entry at c.xml:2:1\ncorrect its uri",
		`<rewriteSystem systemIdStartString="https://e.invalid/" rewritePrefix="d"/>`:            `rewritePrefix with "/"`,
		bySystem("https://e.invalid/other.dtd") + byPublic("-//Ex//DTD Memo//EN"):                "",
	} {
		write(t, files{"c.xml": wrap(entries), "next.xml": wrap(bySystem(systemID + " ")), "none.xml": wrap(""), "page.xml": "<html/>"})
		notes, hint := open(t, "c.xml").Explain(publicID, systemID)
		if got := strings.Join(append(notes, hint), "\n"); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: want %q, got\n%s", entries, want, got)
		}
	}
}

func TestAFileThatIsNoCatalogIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"<!ELEMENT a ANY>":                "a DTD",
		"-- DocBook --\nPUBLIC 'a' 'b'":   "an SGML catalog",
		"<!DOCTYPE html><html><p></html>": "an HTML page",
		"\x89PNG\r\n":                     "a PNG image",
	} {
		write(t, files{"c.xml": text})
		if _, err := New([]string{"c.xml"}, ParseForTests, limit.Defaults()); err == nil || !strings.Contains(err.Error(), "it is "+want) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}
