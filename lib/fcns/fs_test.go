package fcns_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// Check uploads against grammars that are part of the program. A document can choose among them, but can
// neither change their rules nor reach a file on the disk.
func ExampleOptions_embeddedGrammars() {
	// In a program, this would be an embed.FS.
	grammars := fstest.MapFS{
		"dtd/note-1.dtd": {Data: []byte(`<!ELEMENT note (#PCDATA)>`)},
		"dtd/note-2.dtd": {Data: []byte(`<!ELEMENT note (to)> <!ELEMENT to (#PCDATA)>`)},
	}
	ctx := context.Background()
	p, err := fcns.New(ctx, fcns.Options{FS: grammars, Paths: []string{"dtd"}, TrustedDTD: true, NoExternal: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, upload := range []string{
		`<!DOCTYPE note SYSTEM "note-2.dtd"><note><to>Ann</to></note>`,
		`<!DOCTYPE note SYSTEM "note-1.dtd" [<!ELEMENT to ANY>]><note><to>Ann</to></note>`,
		`<!DOCTYPE note SYSTEM "note-3.dtd"><note/>`,
	} {
		result, _ := p.Validate(ctx, fcns.Input{Reader: strings.NewReader(upload)})
		fmt.Println(result.Status)
	}
	// Output:
	// ok
	// invalid
	// failed
}

func catalogOf(entries string) string {
	return `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">` + entries + `</catalog>`
}

func embeddedGrammars() fstest.MapFS {
	files := fstest.MapFS{}
	for name, text := range map[string]string{
		"note.dtd":            `<!ELEMENT r (#PCDATA)>`,
		"secret.txt":          `secret`,
		"set 1/main.dtd":      `<!ENTITY % m SYSTEM "mod/rules.txt"> %m; <!ENTITY text SYSTEM "../note.ent">`,
		"set 1/mod/rules.txt": `<!ELEMENT r (a)> <!ELEMENT a (#PCDATA)>`,
		"set 1/climbing.dtd":  `<!ENTITY % m SYSTEM "../../note.dtd"> %m;`,
		"note.ent":            `<a/>`,
		"cat/catalog.xml":     catalogOf(`<nextCatalog catalog="more/next.xml"/><nextCatalog catalog="gone.xml"/>`),
		"cat/more/next.xml": catalogOf(`<public publicId="-//T//Main" uri="../../set%201/main.dtd"/>` +
			`<public publicId="-//T//Gone" uri="Gone.dtd"/><public publicId="-//T//Out" uri="../../../note.dtd"/>` +
			`<rewriteSystem systemIdStartString="http://t/" rewritePrefix="../../set 1/"/>`),
	} {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return files
}

func TestGrammarsFromFS(t *testing.T) {
	disk := t.TempDir()
	for name, text := range map[string]string{
		"note.dtd": `<!ELEMENT r EMPTY>`, "disk.dtd": `<!ELEMENT r EMPTY>`,
		"env.xml": catalogOf(`<public publicId="-//T//Env" uri="disk.dtd"/>`),
	} {
		if err := os.WriteFile(filepath.Join(disk, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(disk)
	t.Setenv("XML_CATALOG_FILES", "env.xml")
	catalogs := []string{"./cat/catalog.xml"}
	const main, note = `<!DOCTYPE r PUBLIC "-//T//Main" "x">`, `<!DOCTYPE r SYSTEM "note.dtd"><r>x</r>`
	for _, c := range []struct {
		options          fcns.Options
		folder, document string
		want             fcns.Status
		words            string
	}{
		{fcns.Options{DTD: "set 1/main.dtd", NoExternal: true}, "", `<r>&text;</r>`, fcns.OK, ""},
		{fcns.Options{DTD: "set 1/main.dtd"}, "", `<r/>`, fcns.Invalid, "declared at set 1/mod/rules.txt:1:1"},
		{fcns.Options{Catalogs: catalogs}, disk, main + `<r>&text;</r>`, fcns.OK, ""},
		{fcns.Options{Catalogs: catalogs, NoExternal: true}, "", main + `<r><a/></r>`, fcns.OK, ""},
		{fcns.Options{Catalogs: catalogs, NoExternal: true, TrustedDTD: true}, "", `<!DOCTYPE r SYSTEM "http://t/main.dtd"><r>&text;</r>`, fcns.OK, ""},
		{fcns.Options{Catalogs: catalogs, TrustedDTD: true}, "", `<!DOCTYPE r SYSTEM "http://t/../note.dtd"><r/>`, fcns.Failed, "outside the folder"},
		{fcns.Options{Catalogs: catalogs, TrustedDTD: true}, "", note, fcns.Failed, "no entry for it in ./cat/catalog.xml"},
		{fcns.Options{Catalogs: catalogs}, "", `<!DOCTYPE r PUBLIC "-//T//Gone" "x"><r/>`, fcns.Failed, `maps it to "cat/more/Gone.dtd"`},
		{fcns.Options{Catalogs: catalogs}, "", `<!DOCTYPE r PUBLIC "-//T//Out" "x"><r/>`, fcns.Failed, `"../note.dtd", which is outside Options.FS`},
		{fcns.Options{Catalogs: catalogs}, "", `<!DOCTYPE r PUBLIC "-//T//Env" "x"><r/>`, fcns.Failed, `the catalog "cat/gone.xml"`},
		{fcns.Options{Paths: []string{"set 1/"}}, disk, `<!DOCTYPE r SYSTEM "http://x/main.dtd"><r><a/></r>`, fcns.OK, ""},
		{fcns.Options{Paths: []string{"set 1"}}, disk, `<!DOCTYPE r SYSTEM "http://x/Main.dtd"><r/>`, fcns.Failed, `there is a file "set 1/main.dtd"`},
		{fcns.Options{Paths: []string{"set 1"}}, "", `<!DOCTYPE r SYSTEM "climbing.dtd"><r/>`, fcns.Failed, "outside Options.FS"},
		// Only the note.dtd of the FS allows text.
		{fcns.Options{}, "", note, fcns.OK, ""},
		{fcns.Options{}, disk, note, fcns.Invalid, "EMPTY"},
		{fcns.Options{Base: disk}, "", note, fcns.Invalid, "EMPTY"},
		{fcns.Options{NoExternal: true}, "", note, fcns.OK, ""},
		{fcns.Options{}, "", `<!DOCTYPE r SYSTEM "disk.dtd"><r/>`, fcns.OK, ""},
		{fcns.Options{NoExternal: true}, "", `<!DOCTYPE r SYSTEM "disk.dtd"><r/>`, fcns.Failed, "only the files in Options.FS"},
		{fcns.Options{}, "", `<!DOCTYPE r SYSTEM "note.dtd" [<!ENTITY s SYSTEM "secret.txt">]><r>&s;</r>`, fcns.Failed, "outside the folders"},
	} {
		c.options.FS = embeddedGrammars()
		p := newProcessor(t, c.options)
		var said strings.Builder
		in := fcns.Input{Reader: strings.NewReader(c.document), Folder: c.folder, Report: func(f *fcns.Finding) {
			fmt.Fprintln(&said, f.Where(), f.Message, f.Notes, f.Hint)
		}}
		direct, _ := p.Validate(t.Context(), in)
		var tape bytes.Buffer
		in.Reader = strings.NewReader(c.document)
		_, _ = p.Encode(t.Context(), &tape, in, fcns.Stack) // a failure is on the tape
		madeUp := strings.Contains(said.String()+tape.String(), "<Options")
		in.Reader = &tape
		piped, _ := p.ValidateStream(t.Context(), in, fcns.Stack)
		if direct.Status != c.want || piped.Status != c.want || madeUp || !strings.Contains(said.String(), c.words) {
			t.Errorf("%s: got %v, and %v from a tape; want %v and %q in:\n%s", c.document, direct.Status, piped.Status, c.want, c.words, &said)
		}
	}
}

func TestCachedDTDDoesNotMixFSAndDisk(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("note.dtd", []byte(`<!ELEMENT r EMPTY>`), 0o644); err != nil {
		t.Fatal(err)
	}
	p := newProcessor(t, fcns.Options{FS: embeddedGrammars(), Paths: []string{"set 1"}})
	const document = `<!DOCTYPE r SYSTEM "main.dtd" [<!ENTITY % m SYSTEM "note.dtd">]><r>x</r>`
	for folder, want := range map[string]fcns.Status{"": fcns.OK, ".": fcns.Invalid} {
		if got, _ := p.Validate(t.Context(), fcns.Input{Reader: strings.NewReader(document), Folder: folder}); got.Status != want {
			t.Errorf("with the folder %q: got %v, want %v", folder, got.Status, want)
		}
	}
}

func TestBadNamesInFS(t *testing.T) {
	for words, o := range map[string]fcns.Options{
		`there is a file "note.dtd"`: {DTD: "Note.dtd"},
		`cannot start with "/"`:      {DTD: "/note.dtd"},
		"cannot use the catalog":     {Catalogs: []string{"fs_test.go"}},
		"it is a folder":             {Catalogs: []string{"cat"}},
		"not a directory":            {Paths: []string{"note.dtd"}},
		`".." in Options.FS`:         {Paths: []string{".."}},
		"cannot be used with -d":     {DTD: "note.dtd", TrustedDTD: true},
	} {
		o.FS = embeddedGrammars()
		_, err := fcns.New(t.Context(), o)
		if f, ok := errors.AsType[*fcns.Finding](err); !ok || !strings.Contains(fmt.Sprint(f.Message, f.Notes), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}
