package process

import (
	"bytes"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
	"github.com/fcnstools/fcnstools/internal/testkit/shape"
)

const mebibyte = 1 << 20

// Each document is so large that a command which kept its open tags, siblings, IDs or text in memory would go
// over FlatPeak.
// "go run ./tests/bench -mode memory" goes on to gigabytes.
func TestFlatMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("the documents are large")
	}
	t.Parallel()
	sizes := map[string]int{"deep": 30 * mebibyte, "wide": 16 * mebibyte, "ids": 40 * mebibyte, "text": 64 * mebibyte}
	for _, s := range shape.Hard {
		t.Run(s.Name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			check(t, s.WriteFile(filepath.Join(dir, binaries.FirstInput), sizes[s.Name]))
			check(t, built(t).RunSteps(t.Context(), binaries.EveryCommand, dir, func(step binaries.Step, got binaries.Result) {
				if step.Flat && got.Peak > binaries.FlatPeak {
					t.Errorf("%s: peak of %.1f MiB", step.Name, float64(got.Peak)/mebibyte)
				}
			}))
		})
	}
}

// The shortest tags make the most tokens of a chunk, and every part of the working memory is in use.
func TestFlatMemoryWithAllShapesAtOnce(t *testing.T) {
	t.Parallel()
	const tags = 1 << 20
	doc := `<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a i ID #IMPLIED r IDREF #IMPLIED><!ENTITY e "x">]><a>` +
		numbered(`<a i="n%[1]d" r="n%[1]d"/>`, tags/2) + strings.Repeat("&e;", tags) +
		strings.Repeat("<a>", 2*tags) + strings.Repeat("<a/>", tags) + strings.Repeat("</a>", 2*tags+1)
	for _, line := range []string{"xmlvalid", "xml2fcns --algorithm sort | fcnsvalid"} {
		got := run(t, binaries.Pipeline{Stages: binaries.Parse(line), Stdin: text(doc), Env: []string{"GOMAXPROCS=8"}})
		if got.Err() != nil || got.Peak > binaries.FlatPeak {
			t.Errorf("%s: peak of %.1f MiB, error %v", line, float64(got.Peak)/mebibyte, got.Err())
		}
	}
}

// repeated reads as piece, over and over, up to about size bytes.
func repeated(piece string, size int) io.Reader {
	block := strings.Repeat(piece, max(1, 64<<10/len(piece)))
	var blocks []io.Reader
	for range max(1, size/len(block)) {
		blocks = append(blocks, strings.NewReader(block))
	}
	return io.MultiReader(blocks...)
}

func around(before string, middle io.Reader, after string) io.Reader {
	return io.MultiReader(strings.NewReader(before), middle, strings.NewReader(after))
}

// All of these pass with no flag. All pass in flat memory too, except the start tag, which is held whole.
func TestLargeButLegitimate(t *testing.T) {
	t.Parallel()
	const doctype = `<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a v CDATA #IMPLIED><!ENTITY u "&#252;"><!ENTITY m "<a/>">]>`
	for _, c := range []struct {
		name, before, piece, after string
		size                       int
		held                       bool
	}{
		{"attribute", `<a v="`, "0123456789", `"/>`, 50 * mebibyte, true},
		{"references to text", "<a>", "M&u;ller ", "</a>", 40 * mebibyte, false},
		{"references to markup", "<a>", "&m;", "</a>", 3 * mebibyte, false},
		{"references in attributes", "<a>", `<a v="&u;&u;"/>`, "</a>", 16 * mebibyte, false},
		{"character references", "<a>", "&#252;&amp;", "</a>", 40 * mebibyte, false},
		{"zeros in a character reference", "<a>&#x", "0", "41;</a>", 40 * mebibyte, false},
		{"comment", "<a><!--", "<a> - ", "--></a>", 40 * mebibyte, false},
		{"CDATA section", "<a><![CDATA[", "<a>]] ", "]]></a>", 40 * mebibyte, false},
		{"processing instruction", "<a><?p ", "<a>? ", "?></a>", 40 * mebibyte, false},
		{"space before the root", "", " \r\n", "<a/>", 40 * mebibyte, false},
		{"comments after the root", "<a/>", "<!-- nothing more to say -->\n", "", 40 * mebibyte, false},
	} {
		if testing.Short() && !c.held {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			pipe := func(command string, in io.Reader, out io.Writer) {
				got := run(t, binaries.Pipeline{Stages: binaries.Parse(command), Stdin: in, Stdout: out})
				if got.Err() != nil || !c.held && got.Peak > binaries.FlatPeak {
					t.Errorf("%s: peak of %.1f MiB, error %v", command, float64(got.Peak)/mebibyte, got.Err())
				}
			}
			document := func() io.Reader { return around(doctype+c.before, repeated(c.piece, c.size), c.after) }
			stream := bytes.NewBuffer(make([]byte, 0, c.size+c.size/8))
			pipe("xmlvalid", document(), nil)
			pipe("xml2fcns", document(), stream)
			pipe("fcnsvalid", bytes.NewReader(stream.Bytes()), nil)
			pipe("fcns2xml", stream, nil)
		})
	}
}

// A tape holds an end tag whole, so only xmlvalid can pass over its white space.
func TestWhiteSpaceInAnEndTag(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]int{"xmlvalid": 0, "xmlvalid --multi": 0, "xml2fcns --limit start-tag=30M": 2, "xml2fcns --multi --limit start-tag=30M": 2} {
		got := run(t, binaries.Pipeline{Stages: binaries.Parse(line), Stdin: around(anyRoot+"]><a></a", repeated(" \n", 40*mebibyte), ">")})
		if got.Exit() != want || got.Peak > binaries.FlatPeak {
			t.Errorf("%s: peak of %.1f MiB, error %v", line, float64(got.Peak)/mebibyte, got.Err())
		}
	}
}

// The fault shows only at the end of the pipe, so all of it must be read again.
func TestDocumentsAfterAnOpenSectionAreSpooled(t *testing.T) {
	t.Parallel()
	wellFormed := `<?xml version="1.0"?><a>` + strings.Repeat("<b>text</b>", 1000) + "</a>\n"
	input := around(`<?xml version="1.0"?><a><![CDATA[</a>`, repeated(wellFormed, 48*mebibyte), `<?xml version="1.0"?><a></last>`)
	got := run(t, binaries.Pipeline{Stages: binaries.Parse("xmlvalid --well-formed --multi"), Stdin: input})
	if strings.Count(got.Stderr, "error") != 2 || !strings.Contains(got.Stderr, "</last>") || got.Peak > binaries.FlatPeak {
		t.Errorf("peak of %.1f MiB, and\n%s", float64(got.Peak)/mebibyte, got.Stderr)
	}
}
