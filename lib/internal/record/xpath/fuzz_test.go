package xpath_test

import (
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
)

// FuzzExpressions requires a refusal or a value. The value must be the same if the whole record is kept.
func FuzzExpressions(f *testing.F) {
	const content = `<a x="1" p:y=" &e; ">1<b>2</b><!--c-->x&e;<a><![CDATA[<]]></a></a><p:b>&m;</p:b>-1.5`
	for _, source := range []string{
		".", "a/@*", ".//a[1]//text()[2]", "(a | .//b)[position() > 1]/.", "not(a) or count(*) >= 2 and a != p:*",
		`contains(normalize-space(), "x") = starts-with(name(*), 'a')`, "a[b = 2][@x < -1.5]", "/a/..|$v+last()",
	} {
		f.Add(source, content)
	}
	r := runner(f, fcns.Options{})
	f.Fuzz(func(t *testing.T, source, content string) {
		_, patternErr := xpath.CompilePattern(source)
		_, err := xpath.Compile(source)
		for _, refusal := range []error{patternErr, err} {
			if refusal != nil && diag.From(refusal).Code != "xpath" {
				t.Fatal(refusal)
			}
		}
		if err != nil {
			return
		}
		doc := []byte(`<!DOCTYPE r [<!ENTITY e "y"><!ENTITY m "<b>&e;</b>"><!ATTLIST b z NMTOKEN " 3 ">]><r><s>` + content + "</s></r>")
		const keepsAll, keepsNothing = "1 or . = .//* or .//@* or .//text()", "1 or 1"
		got, want := r.Run(t, doc, cutStage(source, keepsNothing)), r.Run(t, doc, cutStage(source, keepsAll))
		if got.Status == fcns.Failed || want.Status == fcns.Failed {
			return // a limit, which depends on what is kept
		}
		route.SameMessages(t, source, got, want)
		route.SameBytes(t, source, got.Output, want.Output)
	})
}
