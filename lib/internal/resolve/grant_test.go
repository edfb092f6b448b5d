package resolve

import (
	"slices"
	"testing"
)

func TestAPrefixThatEndsInsideANameGrantsTheCompletedFolder(t *testing.T) {
	top := tree(t, "lib/v/a.txt", "lib/v1/b.txt", "lib/v2.txt", "lib/other/c.txt")
	prefix := "file://" + top + "/lib/v"
	for rest, want := range map[string]string{
		"/a.txt": "lib/v/a.txt", "1/b.txt": "lib/v1/b.txt", "2.txt": "lib/v2.txt",
		"/../other/c.txt": "not-allowed", "1/../other/c.txt": "not-allowed", "1%2F..%2Fother%2Fc.txt": "not-allowed",
	} {
		r := resolver(t, Options{Catalog: table{"urn:x": {URI: prefix + rest, Prefix: prefix}}})
		if got := find(t, r, fromDocument(top, "urn:x")); got != want {
			t.Errorf("%q gives %s, want %s", rest, got, want)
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
