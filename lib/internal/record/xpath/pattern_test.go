package xpath_test

import (
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
)

func TestPatternsFindTheOutermostRecord(t *testing.T) {
	names := []string{"root", "a", "p:b", "a", "c"} // each is in the one before
	const none = -1
	for source, want := range map[string]int{
		"a": 1, "//a": 1, "/a": none, "/root": 0, "*": 0, "/*/*": 1, "b": 2, "p:b": 2, "q:b": none, "p:*": 2, "p:a": none,
		"b/a": 3, "a/c": 4, "a/a": none, "a//a": 3, "/root//c": 4, "/root/c": none, "c | b": 2, "/a|x|c": 4,
		strings.Repeat("x|", 31) + "c": 4,
	} {
		p, err := xpath.CompilePattern(source)
		if err != nil {
			t.Fatal(err)
		}
		got, steps := none, p.Start()
		for depth := 0; depth < len(names) && got == none; depth++ {
			var isRecord bool
			if steps, isRecord = p.Child(steps, p.Matching(names[depth])); isRecord {
				got = depth
			}
		}
		if got != want {
			t.Errorf("%s finds a record at depth %d, want %d", source, got, want)
		}
	}
}

func TestPatternsAreOnlyNames(t *testing.T) {
	for source, want := range map[string]string{
		"a[1]":                         "cannot have a predicate",
		"a/@id":                        `"@" cannot stand in`,
		"a/text()":                     `"text" cannot stand in`,
		"./a":                          `"." cannot stand in`,
		"(a|b)":                        `"(" cannot stand in`,
		"/ //a":                        `"//" cannot stand in`,
		"child::a":                     "the axis child::",
		"a or b":                       `found "or"`,
		"/":                            "expected a name",
		"a|":                           "expected a name",
		strings.Repeat("x|", 32) + "c": "more than 63 names and bars",
	} {
		_, err := xpath.CompilePattern(source)
		checkRefusal(t, source, err, want)
	}
}
