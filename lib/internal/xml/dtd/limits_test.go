package dtd

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// nestedEntities declares entities e0 to e{levels}, each of which refers ten times to the one before.
func nestedEntities(kind, reference, leaf string, levels int) string {
	text := fmt.Sprintf("<!ENTITY %s e0 '%s'>", kind, leaf)
	for i := range levels {
		text += fmt.Sprintf("<!ENTITY %s e%d '%s'>", kind, i+1, strings.Repeat(fmt.Sprintf("%se%d;", reference, i), 10))
	}
	return text
}

func TestLimits(t *testing.T) {
	for _, c := range []struct {
		name  limit.Name
		value int64
		text  string
	}{
		{limit.Expansion, 100, nestedEntities("%", "%", strings.Repeat("ha", 500), 30)},
		{limit.Expansion, 100, nestedEntities("%", "&#37;", "<!--"+strings.Repeat(" ", 1000)+"-->", 30) + "%e30;"},
		{limit.DTDSize, 50_000, nestedEntities("%", "&#37;", "", 30) + "%e30;"},
		{limit.Expansion, 100, nestedEntities("", "&", "", 30) + "<!ATTLIST a b CDATA '&e30;'>"},
		{limit.EntityNesting, 3, nestedEntities("%", "&#37;", "", 3) + "%e3;"},
		{limit.EntityNesting, 3, nestedEntities("", "&", "", 3) + "<!ATTLIST a b CDATA '&e1;&e3;'>"},
		{limit.ModelNesting, 3, "<!ELEMENT a ((((b))))>"},
		{limit.NameLength, 3, "<!ELEMENT four ANY>"},
		{limit.DTDSize, 100, strings.Repeat(" ", 101)},
		{limit.DTDSize, 1000, nestedEntities("%", "%", "ha", 3)},
		{limit.DTDSize, 20, ""},
	} {
		s := newFixture(t, files{"s.dtd": c.text})
		s.limits[c.name] = c.value
		_, err := s.Doctype(context.Background(), s.input("doc.xml", `<!DOCTYPE a SYSTEM "s.dtd">`))
		if flag := limit.Specs[c.name].Flag; err == nil || !strings.Contains(err.Error(), "over the "+flag+" limit") {
			t.Errorf("%s, %.60s: %v", flag, c.text, err)
		}
	}
}

func TestLongLists(t *testing.T) {
	const n = maxFindings + 1000
	var names, attributes []string
	for i := range n {
		names = append(names, fmt.Sprint("n", i))
		attributes = append(attributes, fmt.Sprint("<!ATTLIST a n", i, " ID 'x'>"))
	}
	choice := strings.Join(names, "|")
	doc := newFixture(t, nil).parse(withSubset(
		"<!ELEMENT a (#PCDATA|" + choice + ")*><!ATTLIST a v (" + choice + ") 'n7'>" + strings.Join(attributes, "")))
	a := doc.DTD.Element("a")
	same(t, "names", a.Model.Text, "("+choice+")")
	same(t, "values", len(a.Attribute("v").Values), n)
	same(t, "last attribute", a.Attribute(names[n-1]), a.Attributes[n])
	same(t, "findings", len(doc.Findings), maxFindings+1)
}

func TestDeepSections(t *testing.T) {
	nest := func(kind, text string) string {
		const depth = 50_000
		return strings.Repeat("<!["+kind+"[", depth) + text + strings.Repeat("]]>", depth)
	}
	s := newFixture(t, files{"s.dtd": nest("IGNORE", "<!ELEMENT a ANY>") + nest("INCLUDE", "<!ELEMENT b ANY>")})
	same(t, "rules", listing(s.given("s.dtd")), "0 b ANY\n")
}

// allocated returns how many bytes of the heap work takes, garbage included.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestRunawayEntitiesKeepLittle(t *testing.T) {
	const size = 256 << 10
	for leaf, use := range map[string]string{
		"x CDATA #IMPLIED ":       "<!ATTLIST a %e9;>",
		"x|":                      "<!ATTLIST a x (%e9;",
		"|x":                      "<!ELEMENT a (#PCDATA%e9;",
		`<!ENTITY x "y">`:         "%e9;",
		`<!NOTATION x SYSTEM "">`: "%e9;",
	} {
		s := newFixture(t, files{"s.dtd": nestedEntities("%", "&#37;", strings.Repeat(leaf, 100), 9) + use})
		s.limits[limit.DTDSize] = size
		var err error
		if bytes := allocated(func() { _, err = s.File(t.Context(), s.dir+"/s.dtd") }); bytes > size {
			t.Errorf("%s took %d bytes", leaf, bytes)
		}
		same(t, leaf, diag.From(err).Code, "limit")
	}
}

func TestCommentsAreNotCopied(t *testing.T) {
	s := newFixture(t, nil)
	long := strings.Repeat("a line\n", 1<<17)
	in := s.input("doc.xml", withSubset("<!--"+long+"--><?pi "+long+"?><!ELEMENT a ANY>"))
	var doc *Doctype
	if bytes := allocated(func() { doc = s.load(in) }); bytes > uint64(len(long)/8) {
		t.Errorf("took %d bytes", bytes)
	}
	same(t, "line", doc.DTD.Element("a").Place.Line, 2+2<<17)
}
