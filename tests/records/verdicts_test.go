package records

// This file tests whom a fault counts for: its record, or the document.

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

const shopDTD = `<!DOCTYPE shop [<!ELEMENT shop (head, item+)><!ELEMENT head EMPTY><!ELEMENT item (part*, name)>
<!ELEMENT name (#PCDATA)><!ELEMENT part EMPTY><!ELEMENT photo EMPTY><!ATTLIST item id ID #IMPLIED see IDREF #IMPLIED>
<!ATTLIST part id ID #IMPLIED image ENTITY "nowhere"><!NOTATION n SYSTEM "n"><!ENTITY p SYSTEM "p" NDATA n>]>`

func item(attributes, name string) string {
	return "<item" + attributes + "><name>" + name + "</name></item>"
}

func TestWhomAFaultCountsFor(t *testing.T) {
	t.Parallel()
	good := item("", "good")
	for _, c := range []struct {
		name, body string
		findings   string // of Sift: code, record and key
		rejected   int64
		status     fcns.Status
	}{
		{"repeated ID", "<head/>" + item(` id="k"`, "a") + item(` id="k"`, "b"), "id-duplicate 2 b;", 0, fcns.Invalid},
		{"ID twice in one record", `<head/><item id="k"><part id="k" image="p"/><name>a</name></item>` + good, "id-duplicate 1 a;", 1, fcns.OK},
		{"ID of a reject is free", "<head/>" + item(` id="k" x=""`, "a") + item(` id="k"`, "b"), "attribute-unknown 1 a;", 1, fcns.OK},
		{"reference to a reject", "<head/>" + item(` see="k"`, "a") + item(` id="k"`, "&"), "reference 2 &;id-unknown 1 a;", 1, fcns.Invalid},
		{"reference to a misspelt ID", "<head/>" + item(` Id="k"`, "a") + item(` see="k"`, "b"), "attribute-unknown 1 a;id-unknown 2 b;", 1, fcns.Invalid},
		{"reference from a reject", "<head/>" + item(` see="k" x=""`, "a") + good, "attribute-unknown 1 a;", 1, fcns.OK},
		{"no record is left", "<head/>" + item(` x=""`, "a"), "attribute-unknown 1 a;element-missing 0 ;", 1, fcns.Invalid},
		{"no header", good + good, "element-too-early 0 ;", 0, fcns.Invalid},
		{"no header, and damage", item("", "&") + good, "reference 1 &;element-too-early 0 ;", 1, fcns.Invalid},
		{"text between records", "<head/>" + good + "text" + good, "text-misplaced 0 ;", 0, fcns.Invalid},
		{"bad default, twice", "<head/>" + strings.Repeat("<item><part/><name>a</name></item>", 2) + good, "attribute-entity 1 a;attribute-entity 2 a;", 2, fcns.OK},
		{"unknown entity, twice", "<head/>" + item("", "&u;") + item("", "&u;") + good, "entity-undeclared 1 &u;;entity-undeclared 2 &u;;", 2, fcns.OK},
		{"damage outside", "<head/>" + good + "&" + good, "reference 0 ;rest-unchecked 0 ;", 0, fcns.Malformed},
	} {
		for _, w := range ways {
			got, findings := w.sift(t, dump{options: fcns.Options{Record: "item", Key: "name", MaxErrors: 9}, validate: true}, shopDTD+"<shop>"+c.body+"</shop>"), ""
			for _, f := range got.findings {
				findings += fmt.Sprintf("%s %d %s;", f.Code, f.Record, f.Key)
			}
			if findings != c.findings || got.Status != c.status || got.Records-got.Kept != c.rejected {
				t.Errorf("%s, %s: %s %+v", c.name, w.name, findings, got.Result)
			}
		}
	}
}

// An ID after the last error that is shown must still count, and so must findings that wait on disk.
func TestMaxErrorsCountsForEachRecord(t *testing.T) {
	t.Parallel()
	const faults = 300
	bad := "<item>" + strings.Repeat("\n"+`<part image="p" x=""/>`, faults) + `<part id="k%d" image="p"/><name>n%[1]d</name></item>`
	text := shopDTD + "<shop><head/>" + fmt.Sprintf(bad, 1) + fmt.Sprintf(bad, 2) + item(` see="k2"`, "") + "</shop>"
	var plain []*fcns.Finding
	in := input(text)
	in.Report = func(f *fcns.Finding) { plain = append(plain, f) }
	_, _ = processor(t, fcns.Options{}).Validate(t.Context(), in)
	for limit, shown := range map[int]int{1: 1, 0: faults} {
		var got []*fcns.Finding
		in := input(text)
		in.Report = func(f *fcns.Finding) { got = append(got, f) }
		_, _ = processor(t, fcns.Options{Record: "item", Key: "name", MaxErrors: limit}).Validate(t.Context(), in)
		if len(got) != 2*shown {
			t.Fatalf("with a limit of %d there are %d findings", limit, len(got))
		}
		for i, f := range got {
			want := *plain[i/shown*faults+i%shown]
			if want.Record, want.Key = int64(1+i/shown), fmt.Sprint("n", 1+i/shown); fmt.Sprintf("%#v", *f) != strings.Replace(fmt.Sprintf("%#v", want), "[]string{}", "[]string(nil)", 1) {
				t.Fatalf("got %#v, want %#v", *f, want)
			}
		}
	}
}

func TestAKeyIsFoundAfterTheFault(t *testing.T) {
	t.Parallel()
	for record, want := range map[string]string{
		`<a x="1 id="k"><t/></a>`:                             "k",
		`<a x="&" id='k"'/>`:                                  `k"`,
		`<a id="k x="1"/>`:                                    "",
		"<a><t>R & D</t><k>&e;<!-- - -->1</k></a>":            "E1",
		"<a><t>\xFF <![CDATA[</t><k><![CDATA[&lt;]]></k></a>": "&lt;",
		"<a><k>1 < 2 &amp; \x01</k></a>":                      "1 < 2 & \uFFFD",
		"<a><k>1<t>2</t></a>":                                 "",
		"<a><k>1<!-- 2</k></a>":                               "",
		"<a\xFF><k>1</k></a>":                                 "",
	} {
		got := ways[0].sift(t, dump{options: fcns.Options{Key: "@id|k"}}, `<!DOCTYPE r [<!ENTITY e "E">]><r>`+record+"<a/></r>")
		if len(got.findings) != 1 || got.findings[0].Key != want {
			t.Errorf("%q: want the key %q, got %v", record, want, describe(got.findings))
		}
	}
}

func TestOneFaultGivesOneFindingInTheRightRecord(t *testing.T) {
	t.Parallel()
	const dtd = `<!DOCTYPE r [<!ELEMENT r (e*)><!ELEMENT e ((a,b)?,e*)><!ELEMENT a EMPTY><!ELEMENT b EMPTY>` +
		`<!ATTLIST e id ID #IMPLIED><!ENTITY early "<e><b/></e>">]>`
	for body, want := range map[string]string{
		"<e/>&early;":                          "element-too-early 2;",
		`<e id="k"/><e id="k"><e id="k"/></e>`: "id-duplicate 2;id-duplicate 2;",
	} {
		in, got := input(dtd+"<r>"+body+"</r>"), ""
		in.Report = func(f *fcns.Finding) { got += fmt.Sprint(f.Code, " ", f.Record, ";") }
		if _, _ = processor(t, fcns.Options{Record: "e"}).Validate(t.Context(), in); got != want {
			t.Errorf("%s: %s", body, got)
		}
	}
}

func TestValidateKeepsADamagedRecordInItsPlace(t *testing.T) {
	t.Parallel()
	for _, record := range []string{`<item id="k><name/></item>`, "<item><name>&</name></item>", "<item><name>&u;</name></item>"} {
		var got []*fcns.Finding
		in := input(shopDTD + "<shop><head/>" + record + "</shop>")
		in.Report = func(f *fcns.Finding) { got = append(got, f) }
		if result, _ := processor(t, fcns.Options{Record: "item"}).Validate(t.Context(), in); result.Status != fcns.Malformed || len(got) != 1 {
			t.Errorf("%s: %v, %v", record, result.Status, got)
		}
	}
}
