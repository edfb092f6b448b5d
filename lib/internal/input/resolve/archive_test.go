package resolve

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

// members returns files that hold their own names, after a prefix, as those of tree do.
func members(prefix string, names ...string) fstest.MapFS {
	files := fstest.MapFS{}
	for _, name := range names {
		files[name] = &fstest.MapFile{Data: []byte(prefix + name)}
	}
	return files
}

func fromMember(r *Resolver, a *Archive, folder, system string) Request {
	return Request{What: TheDTD, System: system, From: r.FolderAt(a.PathOf(folder), "."), Root: a.PathOf(folder)}
}

// The oracle is the same tree unpacked in the archive's place, and reached through the same link.
func TestArchiveResolvesLikeItsFolder(t *testing.T) {
	names := []string{"a/x.dtd", "a/b c.ent", "a/part.xml", "dtd/x.dtd", "dtd/m.dtd", "both.dtd", "a/both.dtd"}
	around := []string{"real/in/near.dtd", "real/in/near.txt", "real/up.dtd", "top.dtd", "lib/both.dtd", "lib/lib.dtd",
		"mapped/m.dtd", "cwd/free.txt", "link -> real/in"}
	systems := []string{"x.dtd", "../dtd/x.dtd", `..\dtd\x.dtd`, "b%20c.ent", "part.xml", "both.dtd", "lib.dtd", "m.dtd",
		"../dtd", "x.dtd/y.dtd", "gone.dtd", "", "../../near.dtd", "../../near.txt", "../../../up.dtd", "../../../top.dtd",
		"../../../cwd/free.txt", "../../d.zip!/both.dtd", "TOP/real/in/near.txt", "file://TOP/top.dtd", "http://x/lib.dtd"}
	results := func(unpacked bool) (found []string) {
		entries := slices.Clone(around)
		for _, name := range names {
			if unpacked {
				entries = append(entries, "real/in/d.zip!/"+name)
			}
		}
		top := tree(t, entries...)
		r := resolver(t, Options{Paths: []string{"../lib"}, Catalog: table{"m.dtd": {URI: "file://" + top + "/mapped/m.dtd"}}})
		a := &Archive{Members: members("real/in/d.zip!/", names...), Path: top + "/link/d.zip", Shown: "../link/d.zip"}
		if !unpacked {
			r = r.In(a)
		}
		for _, system := range systems {
			found = append(found, find(t, r, fromMember(r, a, "a", strings.Replace(system, "TOP", top, 1))))
		}
		return found
	}
	got, want := results(false), results(true)
	for i, system := range systems {
		if got[i] != want[i] {
			t.Errorf("%q: got %s, but unpacked %s", system, got[i], want[i])
		}
	}
}

func TestNestedArchives(t *testing.T) {
	top := tree(t, "doc/out.dtd")
	outer := &Archive{Members: members("", "sub/o.txt"), Path: top + "/doc/a.tar", Shown: "../doc/a.tar"}
	inner := &Archive{Members: members("", "x.dtd", "dtd/y.txt"), Path: outer.PathOf("sub/b.zip"), Shown: "../doc/a.tar!sub/b.zip", Parent: outer}
	r := resolver(t, Options{}).In(inner)
	for system, want := range map[string][2]string{
		"../x.dtd":            {"../doc/a.tar!sub/b.zip!x.dtd", "../doc/a.tar!sub/b.zip!"},
		"../dtd/y.txt":        {"../doc/a.tar!sub/b.zip!dtd/y.txt", "../doc/a.tar!sub/b.zip!dtd"},
		"../../o.txt":         {"../doc/a.tar!sub/o.txt", "../doc/a.tar!sub"},
		"../../../../out.dtd": {"../doc/out.dtd", "../doc"},
	} {
		f, failure := r.Find(fromMember(r, inner, "a", system))
		if got := [2]string{f.Shown, f.Folder.Shown}; failure != nil || got != want {
			t.Errorf("%q: got %q and %v, want %q", system, got, failure, want)
		}
	}
	strict := resolver(t, Options{NoExternal: true}).In(inner)
	if got := find(t, strict, fromMember(strict, inner, ".", "x.dtd")); got != "not-allowed" {
		t.Errorf("under --no-external: got %s", got)
	}
	// A tape says where its document was, but may read only what its own place allows.
	q := fromMember(r, inner, "dtd", "y.txt")
	if q.Root = ""; find(t, r, q) != "not-allowed" {
		t.Error("a tape from elsewhere read a member that is not named like a DTD")
	}
}

func TestLinkNamedLikeArchiveGrantsNothing(t *testing.T) {
	top := tree(t, "secret/key.txt", "secret/s.dtd", "doc/x.zip! -> ../secret", "doc/y.zip!/key.txt", "doc/y.zip!/s.dtd", "doc/way -> y.zip!")
	for _, name := range []string{"x.zip", "y.zip"} {
		a := &Archive{Members: members("", "doc.xml"), Path: top + "/doc/" + name, Shown: name}
		r := resolver(t, Options{}).In(a)
		for system, want := range map[string]string{
			"key.txt": "not-found", "s.dtd": "not-found", "../../secret/key.txt": "not-allowed", "../way/key.txt": "not-allowed",
		} {
			if got := find(t, r, fromMember(r, a, ".", system)); got != want {
				t.Errorf("%s, %q: got %s, want %s", name, system, got, want)
			}
		}
	}
}

// brokenFS fails to open anything, and counts the attempts.
type brokenFS struct{ opened int }

func (b *brokenFS) Open(name string) (fs.File, error) {
	b.opened++
	return nil, &fs.PathError{Op: "open", Path: name, Err: errors.New("it is encrypted")}
}

func TestMembersAreUsedOnlyForPaths(t *testing.T) {
	top := tree(t, "mapped/m.dtd", "lib/x.dtd")
	broken := &brokenFS{}
	a := &Archive{Members: broken, Path: top + "/doc/d.zip", Shown: "d.zip"}
	r := resolver(t, Options{Paths: []string{"../lib"}, Catalog: table{"m.dtd": {URI: "file://" + top + "/mapped/m.dtd"}}}).In(a)
	for _, system := range []string{"m.dtd", "http://example.org/x.dtd", "http://example.org/gone.dtd"} {
		q := fromMember(r, a, "a", system)
		if _, failure := r.Find(q); failure != nil {
			r.Suggest(q, failure)
		}
		if broken.opened > 0 {
			t.Fatalf("%q was sought in the archive", system)
		}
	}
	f, failure := r.Find(fromMember(r, a, "a", "x.dtd"))
	if _, err := f.Open(); failure != nil || err == nil || !strings.HasSuffix(err.Error(), `cannot read "d.zip!a/x.dtd": it is encrypted`) {
		t.Errorf("an unreadable member gave %v and %v", failure, err)
	}
}

func TestMessagesAboutArchives(t *testing.T) {
	top := tree(t)
	base := resolver(t, Options{})
	words := func(r *Resolver, q Request) string {
		_, failure := r.Find(q)
		r.Suggest(q, failure)
		return strings.Join(append(failure.Notes, failure.Hint), "\n")
	}
	var a *Archive
	// All have one path, so a listing that was kept for one must not serve the next.
	for member, want := range map[string]string{
		"a/Note.dtd":   `there is a file "d.zip!a/Note.dtd", whose name differs only in`,
		"dtd/note.dtd": `change the identifier to "../dtd/note.dtd" or move the file`,
		"a/ntoe.dtd":   `tried "d.zip!a/note.dtd"` + "\n" + `there is a file "d.zip!a/ntoe.dtd"`,
	} {
		a = &Archive{Members: members("", member, "a/doc.xml"), Path: top + "/cwd/d.zip", Shown: "d.zip"}
		r := base.In(a)
		if got := words(r, fromMember(r, a, "a", "note.dtd")); !strings.Contains(got, want) || strings.Contains(got, "give -d") {
			t.Errorf("with %s: got\n%s\nwant %s", member, got, want)
		}
	}
	// A file of that name elsewhere must not displace the advice.
	must(t, os.WriteFile("note.dtd", nil, 0o644))
	base = resolver(t, Options{})
	const lost = `the document was in the archive "d.zip", which is not available`
	if got := words(base, fromMember(base, a, "a", "note.dtd")); !strings.Contains(got, lost) || !strings.Contains(got, "--base DIR") {
		t.Errorf("without the archive: got\n%s", got)
	}
	must(t, os.Mkdir("d.zip!", 0o755))
	if got := words(base, fromMember(base, a, "a", "note.dtd")); strings.Contains(got, lost) {
		t.Errorf("for a folder on the disk: got\n%s", got)
	}
}
