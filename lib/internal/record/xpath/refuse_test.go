package xpath_test

import (
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
)

func checkRefusal(t *testing.T, source string, err error, want string) {
	t.Helper()
	if err == nil {
		t.Errorf("%.40q is accepted", source)
	} else if d := diag.From(err); d.Status != diag.Failed || d.Code != "xpath" || !strings.Contains(d.Message, want) {
		t.Errorf("%.40q: got status %v, code %s and %q, want %q", source, d.Status, d.Code, d.Message, want)
	}
}

func TestRefusalsNameTheConstruct(t *testing.T) {
	for source, want := range map[string]string{
		"a[last()]":                  "at character 3: the function last() is not supported",
		"é[last()]":                  "at character 3: ",
		"string-length(a) > 1":       "the function string-length()",
		"local-name()":               "the function local-name()",
		"string(a)":                  "the function string()",
		"true()":                     "the function true()",
		"p:f(a)":                     "the function p:f()",
		"a/count(b)":                 "count() as a step",
		"@text()":                    "text() as a step",
		"node()":                     "the node test node()",
		"a/comment()":                "the node test comment()",
		"a/processing-instruction()": "the node test processing-instruction()",
		"child::a":                   "the axis child::",
		"a/following-sibling :: b":   "the axis following-sibling::",
		"..":                         `the step ".."`,
		"a/../b":                     `the step ".."`,
		"a//.":                       `"//." is not supported`,
		"*:a":                        `the prefix "*:"`,
		"a = $year":                  "the variable $year",
		"a + 1":                      `arithmetic with "+"`,
		"a[b - 1]":                   `arithmetic with "-"`,
		"-a":                         `arithmetic with "-"`,
		"a * 2":                      `arithmetic with "*"`,
		"count(a div 2)":             `arithmetic with "div"`,
		"(a mod 2)":                  `arithmetic with "mod"`,
		"/a":                         `a path that starts with "/"`,
		"a[//b]":                     `a path that starts with "//"`,
		"a | /b":                     `a path that starts with "/"`,
		"position() = 1":             "position() outside a predicate",

		"":                "expected a name, but the expression ends",
		"a/":              "expected a name, but the expression ends",
		"a[1":             `expected "]", but the expression ends`,
		"a b":             `expected the end, found "b"`,
		"a > 1e3":         `found "e3"`,
		"a == 1":          `found "=="`,
		"a && b":          `found "&&"`,
		".[a]":            `found "["`,
		"a = 'x":          "this quote is not closed",
		"a = '\xe9'":      "it is not UTF-8",
		"contains(a)":     "contains() takes two arguments, not 1",
		"name(a, b)":      "name() takes at most one argument, not 2",
		"a[position(b)]":  "position() takes no argument, not 1",
		"count('a')":      "the argument of count() must be a path",
		"name(1)":         "the argument of name() must be a path",
		"a | 'b'":         `each side of "|" must be a path`,
		"count(a)/b":      `what stands before "/" must be a path`,
		"(a = b)[1]":      `what stands before "[" must be a path`,
		"contains(a, b,)": `expected a name, found ")"`,

		strings.Repeat("(", 1000):        "nested too deeply",
		strings.Repeat("a[", 1000):       "nested too deeply",
		strings.Repeat("a=", 1000) + "a": "nested too deeply",
		strings.Repeat("a/", 63) + "a":   "at most 63 steps",
	} {
		_, err := xpath.Compile("a", source)
		checkRefusal(t, source, err, want)
		_, err = xpath.CompileCondition(source)
		checkRefusal(t, source, err, want)
	}
}

func TestLongExpressionsThatAreAccepted(t *testing.T) {
	checkValues(t, strings.Repeat("<a>", 63)+"x"+strings.Repeat("</a>", 63), map[string]string{
		strings.Repeat("a/", 62) + "a":               "x",
		strings.Repeat("a = 1 or ", 300) + "a = 'x'": "true",
	})
}
