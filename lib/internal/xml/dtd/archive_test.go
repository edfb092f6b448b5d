package dtd

import (
	"context"
	"io"
	"io/fs"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
	"testing/iotest"
	"weak"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// archive returns an archive of the fixture's folder. All have the same path.
func (s *fixture) archive(content files) *resolve.Archive {
	members := fstest.MapFS{}
	for name, text := range content {
		members[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return &resolve.Archive{Members: members, Path: s.dir + "/up.zip", Shown: "up.zip"}
}

func (s *fixture) member(a *resolve.Archive, folder, text string) (*Doctype, error) {
	return s.In(a).Doctype(context.Background(), Input{
		Text: []byte(text), Base: a.PathOf(folder), Root: a.PathOf(folder),
		Place: diag.Place{File: "up.zip!doc.xml", Position: diag.Position{Line: 1, Column: 1}},
	})
}

func (s *fixture) rulesOf(a *resolve.Archive, folder, text string) *DTD {
	s.t.Helper()
	doc, err := s.member(a, folder, text)
	if err != nil || doc.Missing != nil {
		s.t.Fatalf("%s: %v, %+v", text, err, doc)
	}
	return doc.DTD
}

func TestArchivesWithOnePathKeepTheirOwnFiles(t *testing.T) {
	s := newFixture(t, files{"disk.dtd": `<!ENTITY % local ""> %local;`})
	for _, text := range []string{
		`<!DOCTYPE r SYSTEM "x.dtd">`,
		`<!DOCTYPE r [<!ENTITY % x SYSTEM "x.dtd"> %x;]>`,
		`<!DOCTYPE r SYSTEM "../disk.dtd" [<!ENTITY % local SYSTEM "x.dtd">]>`,
	} {
		for _, name := range []string{"first", "second"} {
			d := s.rulesOf(s.archive(files{"x.dtd": "<!ELEMENT " + name + " EMPTY>"}), ".", text)
			if d.Len() != 1 || d.Element(name) == nil {
				t.Errorf("%s: the %s archive did not get its own DTD", text, name)
			}
		}
	}
}

func TestMembersShareDTDs(t *testing.T) {
	s := newFixture(t, files{"disk.dtd": "<!ELEMENT r EMPTY>"})
	a := s.archive(files{"dtd/x.dtd": `<!ENTITY % m SYSTEM "m.txt"> %m;`, "dtd/m.txt": "<!ELEMENT r EMPTY>"})
	if s.rulesOf(a, ".", `<!DOCTYPE r SYSTEM "dtd/x.dtd">`) != s.rulesOf(a, "a/b", `<!DOCTYPE r SYSTEM "../../dtd/x.dtd">`) {
		t.Error("the DTD of an archive was read for each member")
	}
	onDisk := `<!DOCTYPE r SYSTEM "` + s.dir + `/disk.dtd">`
	if s.rulesOf(a, ".", onDisk) != s.rulesOf(s.archive(nil), "a", onDisk) {
		t.Error("a DTD on the disk was read for each archive")
	}
}

func TestCachesLetGoOfArchives(t *testing.T) {
	s := newFixture(t, nil)
	a := s.archive(files{"x.dtd": `<!ENTITY e SYSTEM "e.xml"> <!ELEMENT r ANY>`})
	s.rulesOf(a, ".", `<!DOCTYPE r SYSTEM "x.dtd">`)
	closed := weak.Make(a)
	if runtime.GC(); closed.Value() != nil {
		t.Error("the archive is still in memory")
	}
	runtime.KeepAlive(s)
}

// failsAtEnd gives an error in place of io.EOF, as a member with a wrong checksum does.
type failsAtEnd struct {
	fs.FS
	err error
}

func (f failsAtEnd) Open(name string) (fs.File, error) {
	file, err := f.FS.Open(name)
	return statReader{file, io.MultiReader(file, iotest.ErrReader(f.err))}, err
}

func TestDamagedMemberGivesItsReason(t *testing.T) {
	s := newFixture(t, nil)
	long := strings.Repeat(" ", 100_000)
	for _, text := range []string{"<!ELEMENT r EMPTY>", long, "\x01" + long, `<?xml version="?"?>` + long} {
		for code, cause := range map[string]error{"io": io.ErrUnexpectedEOF, "damaged": diag.New(diag.Failed, "damaged", "unexpected EOF")} {
			a := s.archive(files{"x.dtd": text})
			a.Members = failsAtEnd{a.Members, cause}
			_, err := s.member(a, ".", `<!DOCTYPE r SYSTEM "x.dtd">`)
			if err == nil {
				t.Fatalf("%.20q was accepted", text)
			}
			if d := diag.From(err); d.Code != code || strings.Count(d.Message, "cannot read") != 1 || !strings.HasSuffix(d.Message, `"up.zip!x.dtd": unexpected EOF`) {
				t.Errorf("%.20q: got %s: %v", text, d.Code, d)
			}
		}
	}
}

func TestTrustedDTDIsReadOnce(t *testing.T) {
	s := newFixture(t, files{"lib/x.dtd": `<!ENTITY % model "EMPTY"> <!ELEMENT r %model;>`})
	r, err := resolve.New(resolve.Options{Paths: []string{s.dir + "/lib"}})
	if err != nil {
		t.Fatal(err)
	}
	const widened = `<!DOCTYPE r SYSTEM "x.dtd" [<!ENTITY % model "ANY">]>`
	open := NewLoader(r, s.limits)
	s.Loader = open
	if s.load(s.input("a/doc.xml", widened)).DTD.Element("r").Content != Any {
		t.Error("without --trusted-dtd, the internal subset had no effect")
	}
	s.Loader = open.WithTrustedOnly(true)
	first := s.load(s.input("a/doc.xml", widened)).DTD
	if first.Element("r").Content != Empty {
		t.Error("the internal subset changed the trusted DTD")
	}
	if first != s.rulesOf(s.archive(nil), ".", `<!DOCTYPE r SYSTEM "http://example.org/x.dtd" [<!ELEMENT s ANY>]>`) {
		t.Error("the trusted DTD was read again")
	}
}
