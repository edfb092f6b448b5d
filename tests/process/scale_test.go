package process

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

// many is so large that many*many steps take over mostSeconds, and many*many bits over mostMemory.
const many, mostSeconds, mostMemory = 50_000, 5, 200 * mebibyte

// manyOf is a document with many of something. Its root is a.
type manyOf struct {
	name      string
	exit      int
	dtd, body string
}

func manyOfEach() []manyOf {
	const anyA, emptyB = "<!ELEMENT a ANY>", "<!ELEMENT b EMPTY>"
	times := func(piece string) string { return strings.Repeat(piece, many) }
	each := func(format string) string { return numbered(format, many) }
	in := func(content string) string { return "<a>" + content + "</a>" }
	declared, children := each("<!ELEMENT e%[1]d EMPTY>"), in(each("<e%[1]d/>"))
	return []manyOf{
		{"attributes of one tag", 0, anyA + each("<!ATTLIST a v%[1]d CDATA #REQUIRED>"), "<a" + each(` v%[1]d=""`) + "/>"},
		{"defaults for every tag", 0, anyA + "<!ATTLIST a" + each(` v%[1]d NMTOKEN "x"`) + ">", in(each(`<a v%[1]d="y"/>`))},
		{"enumerated values", 0, anyA + "<!ATTLIST a v (x" + each("|x%[1]d") + ") #IMPLIED>", in(each(`<a v="x%[1]d"/>`))},
		{"references of one attribute", 0, anyA + "<!ATTLIST a i ID #IMPLIED r IDREFS #IMPLIED>",
			`<a r="` + each(" k%[1]d") + `">` + each(`<a i="k%[1]d"/>`) + "</a>"},
		{"entities and notations", 0, anyA + each(`<!ENTITY t%[1]d "<a/>"><!NOTATION n%[1]d PUBLIC "">`), in(each("&t%[1]d;"))},
		{"parameter entities", 0, anyA + each(`<!ENTITY %% p%[1]d " ">%%p%[1]d;`), "<a/>"},
		{"mixed content", 0, "<!ELEMENT a (#PCDATA" + each("|e%[1]d") + ")*>" + declared, children},
		{"choice", 0, "<!ELEMENT a (a" + each("|e%[1]d") + ")*>" + declared, children},
		{"sequence", 0, "<!ELEMENT a (a?" + each(",e%[1]d") + ")>" + declared, children},
		{"sequence of options", 0, "<!ELEMENT a (a?" + each(",e%[1]d?") + ")>" + declared, children},
		{"sequence of one name", 0, "<!ELEMENT a (b" + times(",b") + ")>" + emptyB, in("<b/>" + times("<b/>"))},
		{"nested groups", 0, "<!ELEMENT a " + strings.Repeat("(", 990) + "b" + strings.Repeat(")*", 990) + ">" + emptyB, in(times("<b/>"))},
		{"nested conditional sections", 0, times("<![INCLUDE[") + anyA + times("<![IGNORE[") + times("]]>]]>"), "<a/>"},
		{"space in tags", 0, anyA, "<a" + times(strings.Repeat(" ", 100)) + "></a" + times(strings.Repeat("\n", 100)) + ">"},
		{"brackets", 0, anyA, in(times(strings.Repeat("]", 20)))},
		{"errors on one line", 1, anyA + emptyB, in(times("<b>é</b>"))},
		{"errors at depth", 1, anyA, times(`<a v="">`) + times("</a>")},
		{"duplicate IDs", 1, anyA + "<!ATTLIST a i ID #IMPLIED>", in(times(`<a i="k"/>`))},
	}
}

// The limit is on CPU time, so a busy machine does not matter. It is ten times what linear work takes.
func TestNothingIsQuadratic(t *testing.T) {
	if testing.Short() {
		t.Skip("the documents are large")
	}
	t.Parallel()
	for _, c := range manyOfEach() {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			check(t, os.WriteFile(filepath.Join(dir, "a.dtd"), []byte(c.dtd), 0o666))
			for _, line := range []string{"xmlvalid", "xml2fcns | fcnsvalid --algorithm two-pass"} {
				got := run(t, binaries.Pipeline{
					Stages: withUlimit(t, binaries.Parse(line+" --max-errors 0 -q"), fmt.Sprint("-t ", mostSeconds)),
					Dir:    dir, Stdin: text(`<!DOCTYPE a SYSTEM "a.dtd">`, c.body),
				})
				if got.Exit() != c.exit || got.Peak > mostMemory {
					t.Errorf("%s: exit codes %v, want %d; %v of CPU, %d MiB: %.300s", line, got.Exits, c.exit, got.CPU, got.Peak/mebibyte, got.Stderr)
				}
			}
		})
	}
}
