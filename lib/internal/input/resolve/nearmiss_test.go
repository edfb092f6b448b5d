package resolve

import (
	"fmt"
	"strings"
	"testing"
)

// advice returns the notes and the hint for an identifier that is not found.
func advice(t *testing.T, r *Resolver, q Request) string {
	t.Helper()
	_, d := r.Find(q)
	if d == nil || d.Code != "not-found" {
		t.Fatalf("%q gives %v", q.System, d)
	}
	r.Suggest(q, d)
	return strings.Join(append(d.Notes, d.Hint), "\n")
}

func TestNearMisses(t *testing.T) {
	for _, c := range []struct{ system, file, want string }{
		{"DTD/Note.DTD", "dtd/note.dtd", "only in case"},
		{`DTD\note.dtd`, "dtd/note.dtd", "only in case"},
		{"dtd/note.dtd", `dtd\note.dtd`, "only in backslashes"},
		{" note.dtd\n", "note.dtd", "only in spaces"},
		{"Note.dtd ", "note.dtd", "only in spaces and case"},
		{"my note.dtd", "my%20note.dtd", "only in percent-escapes"},
		{"no\u200Bte.dtd", "note.dtd", "U+200B"},
		{"note.dtd#top", "note.dtd", `"#"`},
		{"my_note.dtd", "my-note.dtd", "only in punctuation"},
		{"note.dtd", "note.dtd.txt", "only in its extension"},
		{"note.dtd", "note.dtd.gz", "unpack it"},
		{"note.dtd", "note (1).dtd", "only in the number of a copy"},
		{"note", "note.dtd", "only in its extension"},
		{"note-1.2.dtd", "note-1.3.dtd", "only in version"},
		{"note.dtd", "note.v2.dtd", "only in version"},
		{"artcle.dtd", "article.dtd", "only in spelling"},
		{"note.dtd", "a/b/note.dtd", `change the identifier to "a/b/note.dtd"`},
		{"https://example.invalid/note.dtd", "a b/note.dtd", "--path '../doc/a b'"},
		{"note.dtd", "note.xml", ""},
		{"note.dtd", "other.dtd", ""},
		{"chapter2.xml", "chapter1.xml", ""},
	} {
		t.Run(c.system, func(t *testing.T) {
			top := tree(t, "doc/"+c.file)
			got := advice(t, resolver(t, Options{}), fromDocument(top, c.system))
			if named := strings.Contains(got, "there is a file "+Quote("../doc/"+c.file)); named != (c.want != "") || !strings.Contains(got, c.want) {
				t.Errorf("want %q for %q, got\n%s", c.want, c.file, got)
			}
		})
	}
}

func TestTheSameNameElsewhereBeatsAnotherVersion(t *testing.T) {
	top := tree(t, "doc/note-1.dtd", "doc/new/note-2.dtd")
	if got := advice(t, resolver(t, Options{}), fromDocument(top, "note-2.dtd")); !strings.Contains(got, "new/note-2.dtd") {
		t.Error(got)
	}
}

func TestABrokenLinkIsNamed(t *testing.T) {
	top := tree(t, "doc/note.dtd -> gone.dtd")
	if got := advice(t, resolver(t, Options{}), fromDocument(top, "note.dtd")); !strings.Contains(got, `note.dtd" is a symbolic link`) {
		t.Error(got)
	}
}

func TestNearMissesKeepToTheConfinement(t *testing.T) {
	top := tree(t, "private/Secret.dtd", "private/Secret.txt", "doc/door -> ../private", "doc/Secret.txt -> ../private/Secret.txt")
	for _, system := range []string{"../private/secret.dtd", "door/secret.dtd", "DOOR/secret.dtd", top + "/private/secret.dtd", "secret.txt"} {
		if got := advice(t, resolver(t, Options{}), fromDocument(top, system)); strings.Contains(got, "Secret") {
			t.Errorf("%s reveals a name:\n%s", system, got)
		}
		if got := advice(t, resolver(t, Options{Allow: []string{top + "/private"}}), fromDocument(top, system)); !strings.Contains(got, "Secret") {
			t.Errorf("%s has no near miss under --allow:\n%s", system, got)
		}
	}
}

func TestTheSearchIsBounded(t *testing.T) {
	var entries []string
	for i := range 2 * maxFoldersListed {
		entries = append(entries, fmt.Sprintf("doc/%d/inner/x", i))
	}
	q := fromDocument(tree(t, entries...), "note.dtd")
	r := resolver(t, Options{})
	if _, d := r.Find(q); d == nil || len(r.listings.folders) != 0 {
		t.Errorf("Find alone lists %d folders", len(r.listings.folders))
	}
	if advice(t, r, q); len(r.listings.folders) == 0 || len(r.listings.folders) > maxFoldersListed {
		t.Errorf("%d folders are listed", len(r.listings.folders))
	}
}

func TestOnlyAURLWithNoCopyIsRemote(t *testing.T) {
	top := tree(t, "lib/copy.dtd", "doc/beside.dtd")
	r := resolver(t, Options{NoExternal: true, Paths: []string{top + "/lib"}, Catalog: table{"urn:mapped": {URI: "file:///gone.dtd"}}})
	for system, want := range map[string]bool{
		"http://example.invalid/s.dtd": true, "http://example.invalid/beside.dtd": true,
		"http://example.invalid/copy.dtd": false, "urn:mapped": false, "gone.dtd": false, "file:///gone.dtd": false,
	} {
		d := r.Remote(fromDocument(top, system))
		if (d != nil) != want || d != nil && strings.Contains(fmt.Sprint(d.Notes), "there is a file") {
			t.Errorf("%s gives %+v", system, d)
		}
	}
}
