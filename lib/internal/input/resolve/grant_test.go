package resolve

import (
	"slices"
	"testing"
)

func TestAPrefixWithoutASlashGrantsOneFolder(t *testing.T) {
	top := tree(t, "lib/v1/b.txt", "lib/v2.txt", "lib/set/a.txt", "lib/set-private/c.txt", "lib/set.bak")
	for _, c := range []struct{ prefix, rest, want string }{
		{"v", "1/b.txt", "lib/v1/b.txt"},
		{"v", "2.txt", "lib/v2.txt"},
		{"v", "1/../set/a.txt", "not-allowed"},
		{"v", "1%2F..%2Fset%2Fa.txt", "not-allowed"},
		{"set", "/a.txt", "lib/set/a.txt"},
		{"set", "-private/c.txt", "not-allowed"},
		{"set", ".bak", "not-allowed"},
		{"set/%2E", "./v2.txt", "not-allowed"},
		{"gone/%2E", "./v2.txt", "not-allowed"},
	} {
		prefix := "file://" + top + "/lib/" + c.prefix
		r := resolver(t, Options{Catalog: table{"urn:x": {URI: prefix + c.rest, Prefix: prefix}}})
		if got := find(t, r, fromDocument(top, "urn:x")); got != c.want {
			t.Errorf("%+v gives %s", c, got)
		}
	}
}

func TestALinkedTargetGrantsBothItsFolders(t *testing.T) {
	top := tree(t, "store/s.txt", "store/far.txt", "set/s.txt -> ../store/s.txt", "set/far.txt -> ../store/far.txt", "set/near.txt", "secret.txt")
	r := resolver(t, Options{Catalog: table{"urn:s": {URI: "file://" + top + "/set/s.txt"}}})
	target, _ := r.Find(fromDocument(top, "urn:s"))
	for system, want := range map[string]string{"near.txt": "set/near.txt", "far.txt": "store/far.txt", "../secret.txt": "not-allowed"} {
		if got := find(t, r, Request{System: system, From: target.Folder}); got != want {
			t.Errorf("%q gives %s, want %s", system, got, want)
		}
	}
}

func TestARelativeTargetLeadsNowhere(t *testing.T) {
	top := tree(t, "secret.txt")
	r := resolver(t, Options{Catalog: table{"urn:x": {URI: "file:../secret.txt", Prefix: "file:../"}}})
	if got := find(t, r, fromDocument(top, "urn:x")); got != "not-found" {
		t.Errorf("got %s", got)
	}
}

func TestALoopOfCatalogsIsNamed(t *testing.T) {
	top := tree(t)
	_, failure := resolver(t, Options{Catalog: table{"urn:x": {Loop: top + "/cwd/c.xml"}}}).Find(fromDocument(top, "urn:x"))
	if !slices.Contains(failure.Notes, `the lookup ended at the catalog "c.xml", which leads back to itself`) {
		t.Errorf("the notes are %q", failure.Notes)
	}
}
