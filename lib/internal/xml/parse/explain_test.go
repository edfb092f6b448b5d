package parse_test

import (
	"strings"
	"testing"
)

func TestWordingThatLooksAheadDoesNotDependOnCuts(t *testing.T) {
	for input, want := range map[string]string{
		"<r>%\n<<<<<<< HEAD\n":                 "merge conflict",
		"<r a='%'\n<<<<<<< HEAD\n":             "merge conflict",
		"<r>%&#xD83D;&#xDE00;</r>":             "two halves",
		"<r>%\xED\xA0\xBD\xED\xB8\x80</r>":     "U+1F600",
		"<r><!--%<!-- --></r>":                 `"<!--" is not allowed`,
		"%{\n\n  \"error\": 1}":                "JSON",
		"%<html lang='en'><hr></html>":         "HTML page",
		"%<!-- c -->\n<!NOTATION n SYSTEM ''>": "this is a DTD",
	} {
		for padding := range 34 {
			text := strings.Replace(input, "%", strings.Repeat(" ", padding), 1)
			if got := parseEveryWay(t, text, setup{}).failure; !strings.Contains(got, want) {
				t.Errorf("%q gives %q", text, got)
			}
		}
	}
}

func TestLookingAheadStopsAtTheLimitOnTags(t *testing.T) {
	got := parseEveryWay(t, "<r a='1' <<<<<<< HEAD\n", setup{limit: "start-tag", value: 12}).failure
	if want := "start-tag d:1:9: start tag <r> lacks its \">\"\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
