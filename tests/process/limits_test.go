package process

import (
	"archive/zip"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// numbered joins the results of format for 0 to n-1. In it, %[1]d is the number and %[2]d the next.
func numbered(format string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i, i+1)
	}
	return b.String()
}

// billionLaughs declares e0 as ten references to e1, and so on down to e12, which holds core.
func billionLaughs(core string) string {
	return numbered(`<!ENTITY e%[1]d "`+strings.Repeat("&e%[2]d;", 10)+`">`, 12) + `<!ENTITY e12 "` + core + `">`
}

const anyRoot = `<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a v NMTOKENS #IMPLIED>`

func text(parts ...string) io.Reader { return strings.NewReader(strings.Join(parts, "")) }

// overLimit is a document that is over one limit at its default.
type overLimit struct {
	limit, name string
	megabytes   int // of memory, within which it must be refused
	document    func() io.Reader
}

var overLimits = []overLimit{
	{"start-tag", "value", 32, func() io.Reader { return around(anyRoot+`]><a v="`, repeated("x", 2000*mebibyte), `"/>`) }},
	{"attributes", "distinct", 200, func() io.Reader { return text(anyRoot, "]><a", numbered(` a%[1]d=""`, 200_000), "/>") }},
	{"name-length", "element", 100, func() io.Reader { return around(anyRoot+"]><a><", repeated("x", 2000*mebibyte), "/></a>") }},
	{"name-length", "reference", 100, func() io.Reader { return around(anyRoot+"]><a>&", repeated("x", 2000*mebibyte), ";</a>") }},
	{"names", "elements", 400, func() io.Reader { return text(anyRoot, "]><a>", numbered("<n%[1]d/>", 1_100_000), "</a>") }},
	{"dtd-size", "entity value", 32, func() io.Reader {
		return around(anyRoot+`<!ENTITY e "`, repeated("x", 2000*mebibyte), `">]><a/>`)
	}},
	{"model-nesting", "groups", 100, func() io.Reader {
		return text("<!DOCTYPE a [<!ELEMENT a ", strings.Repeat("(", 1e6), "a?", strings.Repeat(")", 1e6), ">]><a/>")
	}},
	{"automaton", "2^40 sets of positions", 400, func() io.Reader {
		random, children := rand.New(rand.NewPCG(1, 1)), make([]string, 5e5)
		for i := range children {
			children[i] = []string{"<b/>", "<c/>"}[random.IntN(2)]
		}
		return text("<!DOCTYPE a [<!ELEMENT a ((b|c)*,b", strings.Repeat(",(b|c)", 40), ")><!ELEMENT b EMPTY><!ELEMENT c EMPTY>]><a>",
			strings.Join(children, ""), "</a>")
	}},
	{"entity-nesting", "text", 100, func() io.Reader {
		return text(anyRoot, numbered(`<!ENTITY e%d "&e%d;">`, 50_000), `<!ENTITY e50000 "x">]><a>&e0;</a>`)
	}},
	{"entity-nesting", "markup", 100, func() io.Reader {
		return text(anyRoot, numbered(`<!ENTITY e%d "<a>&e%d;</a>">`, 50_000), `<!ENTITY e50000 "x">]><a>&e0;</a>`)
	}},
	{"entity-nesting", "parameter entities", 100, func() io.Reader {
		return text(anyRoot, numbered(`<!ENTITY %% p%d "&#37;p%d;">`, 50_000), `<!ENTITY % p50000 "">%p0;]><a/>`)
	}},
	{"expansion", "text", 100, func() io.Reader { return text(anyRoot, billionLaughs("ha"), "]><a>&e0;</a>") }},
	{"expansion", "markup", 100, func() io.Reader { return text(anyRoot, billionLaughs("<a/>"), "]><a>&e0;</a>") }},
	{"expansion", "attribute", 100, func() io.Reader { return text(anyRoot, billionLaughs("ha"), `]><a v="&e0;"/>`) }},
	{"expansion", "default value", 100, func() io.Reader { return text(anyRoot, billionLaughs("ha"), `<!ATTLIST a w NMTOKEN "&e0;">]><a/>`) }},
	{"expansion", "parameter entities", 100, func() io.Reader {
		return text(anyRoot, numbered(`<!ENTITY %% p%[1]d "`+strings.Repeat("&#37;p%[2]d;", 10)+`">`, 12), `<!ENTITY % p12 "">%p0;]><a/>`)
	}},
	{"expansion", "one long entity many times", 100, func() io.Reader {
		return text(anyRoot, `<!ENTITY e "`, strings.Repeat("x", 1e5), `">]><a>`, strings.Repeat(`<a v="&e;"/>`, 1e5), "</a>")
	}},
	{"include-nesting", "fallbacks", 32, func() io.Reader {
		return text(anyRoot, "]>", including(strings.Repeat(`<xi:include href="none"><xi:fallback>`, 50_000)))
	}},
	{"archive-nesting", "zips", 32, func() io.Reader {
		name, content := "a.xml", anyRoot+"]><a/>"
		for range 20 {
			name, content = "a.zip", zipOf(name, content)
		}
		return text(content)
	}},
	{"zip-directory", "long name", 32, func() io.Reader { return text(zipOf(strings.Repeat("x", 2000)+".xml", anyRoot+"]><a/>")) }},
	{"document", "text", 32, func() io.Reader { return around(anyRoot+"]><a>", repeated("x", 2000*mebibyte), "</a>") }},
	// Each CDATA section is in another element, so none tells what the next will meet at the one closer.
	{"rereading", "open sections", 32, func() io.Reader {
		return around(anyRoot+"]><a>"+numbered("<a><n%[1]d><![CDATA[</n%[1]d></a>", 200), repeated("<a>text</a>", 2*mebibyte), "<a><![CDATA[]]></b></a></a>")
	}},
	{"path-work", "deep record", 32, func() io.Reader {
		return text(anyRoot, "]>", strings.Repeat("<a>", 10_000), "<b/>", strings.Repeat("</a>", 10_000))
	}},
	// The header of a zstd frame that is a single segment of 256 MiB.
	{"window", "single segment", 32, func() io.Reader { return text("\x28\xB5\x2F\xFD\xA0\x00\x00\x00\x10") }},
}

func zipOf(name, content string) string {
	var b strings.Builder
	w := zip.NewWriter(&b)
	member, _ := w.CreateHeader(&zip.FileHeader{Name: name}) // a Builder cannot fail
	io.WriteString(member, content)
	w.Close()
	return b.String()
}

// readingFlags are what the command that reads the XML needs, to meet a limit at all or soon.
var readingFlags = map[string]string{
	"include-nesting": " --xinclude", "zip-directory": " --limit zip-directory=1K", "document": " --limit document=1M",
}

// recordLines are the commands for the limits that only work on records can meet.
var recordLines = map[string][]string{
	"rereading": {"xmlvalid -r /a/a --well-formed"},
	"path-work": {"xmlselect .//a[.//c]", "xml2fcns | xmlcut -f .//a[.//c]"},
}

// lowered gives the pipeline a lower value of the limits that take longest to reach; xmlvalid meets them at their
// defaults. A start tag of 64M is still more than the memory within which it must be refused.
var lowered = map[string]string{"start-tag": "64M", "names": "100000", "automaton": "1M"}

// The cap on CPU seconds is far above what a refusal takes. It turns a runaway into a failure.
func TestLimitsAreRefusedInBoundedMemory(t *testing.T) {
	t.Parallel()
	for _, e := range overLimits {
		if testing.Short() && e.megabytes > 200 {
			continue
		}
		t.Run(e.limit+"/"+e.name, func(t *testing.T) {
			t.Parallel()
			// The cap also counts what the runtime maps and never touches, such as thread stacks.
			const untouched = 200
			flag := ""
			if value, ok := lowered[e.limit]; ok {
				flag = " --limit " + e.limit + "=" + value
			}
			reading := readingFlags[e.limit]
			lines, ofRecords := recordLines[e.limit]
			if !ofRecords {
				lines = []string{"xmlvalid" + reading, "xml2fcns" + reading + flag + " | fcnsvalid" + flag}
			}
			for _, line := range lines {
				stages := withUlimit(t, binaries.Parse(line), fmt.Sprint("-d ", (e.megabytes+untouched)<<10), "-t 30")
				got := run(t, binaries.Pipeline{Stages: stages, Stdin: e.document()})
				requireFailure(t, got, "--limit "+e.limit+"=")
				if got.Peak > int64(e.megabytes)*mebibyte {
					t.Errorf("%s: peak of %d MiB, want at most %d", line, got.Peak/mebibyte, e.megabytes)
				}
			}
		})
	}
}

func TestEveryLimitIsTried(t *testing.T) {
	for _, limit := range fcns.Limits() {
		if !slices.ContainsFunc(overLimits, func(e overLimit) bool { return e.limit == limit.Name }) {
			t.Errorf("no document is over the limit %s", limit.Name)
		}
	}
}
