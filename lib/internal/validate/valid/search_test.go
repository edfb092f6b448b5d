package valid

import (
	"fmt"
	"strings"
	"testing"
)

// repeat formats a pattern with each number below n.
func repeat(n int, pattern string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(strings.ReplaceAll(pattern, "#", fmt.Sprint(i)))
	}
	return text.String()
}

// Each of these errors calls for a search of the whole DTD. All are reported, but only the first
// get their search, unless they are one and the same.
func TestSearchesAreBounded(t *testing.T) {
	if testing.Short() {
		t.Skip("it has to use up the allowance")
	}
	const n = 2000
	dtd := "<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r " + repeat(n, "name# CDATA 'x' ") + "kind (" + repeat(n, "name#|") + "last) 'last'>" +
		repeat(n, "<!ELEMENT name# EMPTY>") + "]>"
	for _, c := range []struct {
		fault  string
		recurs bool
	}{
		{"<nam#/>", false},
		{"<r nam#=''/>", false},
		{"<r kind='nam#'/>", false},
		{"<nam1/>", true},
		{"<r nam1=''/>", true},
	} {
		findings, _ := testCase{text: dtd + "<r>" + repeat(n, c.fault) + "</r>"}.run(t, route{})
		if len(findings) != n {
			t.Fatalf("%s: %d findings", c.fault, len(findings))
		}
		if first, last := strings.HasPrefix(findings[0].Hint, "did you"), strings.HasPrefix(findings[n-1].Hint, "did you"); !first || last != c.recurs {
			t.Errorf("%s: the first hint is %q, the last %q", c.fault, findings[0].Hint, findings[n-1].Hint)
		}
	}
}

func TestRecoveryIsBounded(t *testing.T) {
	const n = 4000
	text := "<!DOCTYPE r [<!ELEMENT r (s*)><!ELEMENT s (" + repeat(n, "e#, ") + "s)>" + repeat(n, "<!ELEMENT e# EMPTY>") + "]>" +
		"<r>" + repeat(n, "<s><e#/></s>") + "</r>"
	findings, _ := testCase{text: text}.run(t, route{})
	first, last := findings[0].Message, findings[len(findings)-1].Message
	if len(findings) < n || !strings.Contains(first, "it lacks <e1>, <e2>") || last != "<e3999> is not allowed at this point in <s>" {
		t.Errorf("%d findings, from %q to %q", len(findings), first, last)
	}
}
