package papervalid

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func lines(o outcome) []string {
	var all []string
	for _, d := range o.errors {
		all = append(all, d.Error())
	}
	return all
}

func TestMessages(t *testing.T) {
	const dtd = `<!DOCTYPE r [<!ELEMENT r (p|e|t)*><!ELEMENT p (e,t)><!ELEMENT e EMPTY><!ELEMENT t (#PCDATA)>` +
		`<!ENTITY word "w"><!ENTITY part "<p><t/></p>">]>` + "\n"
	for body, want := range map[string]string{
		"<r><e/>\n <p><t/><e/></p></r>":     "doc:3:2: the children of <p> do not match its content model",
		"<r><t>é\r\né</t><p/></r>":          "doc:3:6: <p> has no children, but its content model requires some",
		"<r><p><!-- --></p></r>":            "doc:2:4: <p> has no children, but its content model requires some",
		"<r><t><e/></t></r>":                "doc:2:4: the children of <t> do not match its content model",
		"<r><e><e/></e></r>":                "doc:2:4: <e> is declared EMPTY, but holds elements",
		"<r><e> </e></r>":                   "doc:2:4: <e> is declared EMPTY, but holds white space",
		"<r><e>&word;</e></r>":              "doc:2:4: <e> is declared EMPTY, but holds text",
		"<r>&word;<e/></r>":                 "doc:2:1: <r> may hold only elements, but holds text",
		"<r>\n\n  &part;</r>":               "doc:4:3: the children of <p> do not match its content model",
		"<r><p><e/><unknown/></p><e/></r>":  "doc:2:11: element <unknown> is not declared",
		"<r><p><e/><t>&word;</t></p>\n</r>": "",
	} {
		for _, chunk := range []int{0, 16} {
			for _, r := range slices.Concat(generalRoutes, binaryRoutes) {
				if got := strings.Join(lines(r.run(t, newDocument(dtd+body, chunk), settings{})), "\n"); got != want {
					t.Errorf("%v on %q:\ngot  %s\nwant %s", r, body, got, want)
				}
			}
		}
	}
}

func TestForgottenStartTag(t *testing.T) {
	const depth = 100
	d := newDocument("<!DOCTYPE r [<!ELEMENT r EMPTY><!ELEMENT a (a?)>]>\n<r>"+strings.Repeat("<a>", depth)+strings.Repeat("</a>", depth)+"\n</r>", 0)
	for r, want := range map[route]string{
		onePass: "doc:3:1: <r> is declared EMPTY, but holds elements",
		twoPass: "doc:2:1: <r> is declared EMPTY, but holds elements",
	} {
		if got := lines(r.run(t, d, settings{})); !slices.Equal(got, []string{want}) {
			t.Errorf("%v: got %q, want %q", r, got, want)
		}
	}
}

// There are enough faults to go through the external sort, or to be cut down on the way.
func TestManyFaultsComeInOrderAndOnce(t *testing.T) {
	const faults = 3 * maxFaults
	d := newDocument(`<!DOCTYPE r [<!ELEMENT r (p*)><!ELEMENT p (q,q)><!ELEMENT q (q?)><!ENTITY p "<p><q/></p>">]>`+
		"\n<r>&p;\n"+strings.Repeat("<p><q><q/></q></p>\n", faults-1)+"</r>", 4<<10)
	for _, r := range generalRoutes {
		for _, wanted := range []int{faults, 7, 0} {
			o := r.run(t, d, settings{maxErrors: wanted, memory: 64 << 10})
			if wanted == 0 {
				wanted = faults
			}
			if len(o.errors) != wanted || o.errors[0].Place.Via == nil {
				t.Fatalf("%v: %d errors, want %d with the first in an entity", r, len(o.errors), wanted)
			}
			for i, e := range o.errors[1:] {
				if got, want := e.Place.String(), fmt.Sprintf("doc:%d:1", i+3); got != want {
					t.Fatalf("%v: error at %s, want %s", r, got, want)
				}
			}
		}
	}
}
