package parse_test

import (
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

func utf16LE(text string) (encoded string) {
	for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
		encoded += string([]byte{byte(unit), byte(unit >> 8)})
	}
	return encoded
}

var (
	rootOfListing = regexp.MustCompile(`^(?:DOCTYPE\S+ )?([^@,]+)\S*@(\d+):`)
	codeOfFailure = regexp.MustCompile(`(?m)^(\S+) d:(\d+).*\n`)
)

// summary gives the root and its line for each document, and the code and line of each failure.
func (r *recorder) summary() string {
	var roots []string
	for listing := range strings.SplitSeq(strings.TrimSuffix(r.listing.String(), "| "), "| ") {
		root := "-"
		if m := rootOfListing.FindStringSubmatch(listing); m != nil && m[1] != "DOCTYPE" {
			root = m[1] + m[2]
		}
		roots = append(roots, root)
	}
	return strings.Join(roots, " ") + codeOfFailure.ReplaceAllString(r.failure, "; $1 $2")
}

func TestWhereTheNextDocumentStarts(t *testing.T) {
	const d, jis = "<?xml version='1.0'?>", "<?xml version='1.0' encoding='ISO-2022-JP'?>"
	const wide = "<?xml version='1.0' encoding='UTF-16'?>"
	for _, c := range []struct{ name, input, want string }{
		{"quoted in a comment", d + "<a><!--\n" + d + "<a/>--></a>\n" + d + "<b/>", "a1 b3"},
		{"quoted in CDATA", "<a><![CDATA[\n<a>\n" + d + "]]></a>\n<a/>", "a1 a4"},
		{"nested like the root", "<a>\n<a></a>\n<a/>\n</a>\n<a/>", "a1 a5"},
		{"open comment", d + "<a><!-- x</a>\n" + d + "<b><!-- y --></b>", "a1 b2; unexpected-end 1"},
		{"open comment, no declarations", "<a><!-- x</a>\n<a><!-- y --></a>\n<a/>", "a1 a2 a3; unexpected-end 1"},
		{"open CDATA section", d + "<a><![CDATA[</a>\n" + d + "<b/>\n" + d + "<c/>", "a1 b2 c3; unexpected-end 1"},
		{"open instruction", "<a><?p </a>\n<a/>\n<a/>", "a1 a2 a3; unexpected-end 1"},
		{"open quote", "<a><b c='></b></a>\n<a/>", "a1 a2; start-tag 1"},
		{"open quote in the root", "<a c='>\n<b></b>\n<b/>\n</a>\n<a/>", "- a5; start-tag 1"},
		{"open quote in a DOCTYPE", "<!DOCTYPE a SYSTEM 'a.dtd><a/>\n<!DOCTYPE b><b/>", "- b2; dtd-syntax 1"},
		{"cut short", d + "<a><s>\n" + d + "<b/>", "a1 b2; unclosed-element 1"},
		{"cut short, no declarations", "<a></a>\n<a><s>\n<a></a>\n<a/>", "a1 a2 a3 a4; unclosed-element 2"},
		{"cut short in the declaration", "<?xml vers\n<!DOCTYPE b><b/>", "- b2; declaration 1"},
		{"cut short after the prolog", d + "\n" + d + "<b/>", "- b2; no-root 1"},
		{"misspelt end of the root", "<a></x>\n<b></b>\n<c/>", "a1 b2 c3; tag-mismatch 1"},
		{"new roots in a log", "<r></r>\n<r>&\n<q>&</q>\n<p/>\n<r/>", "r1 r2 q3 p4 r5; reference 2; reference 3"},
		{"new roots in a log, in a comment", "<r></r>\n<r><!--\n<q/>\n<p/>", "r1 r2 q3 p4; unexpected-end 2"},
		{"new roots in a log, cut short", "<r></r>\n<r><s>\n<q/>\n<p>\n<s/>\n</p>", "r1 r2 q3 p4; unclosed-element 2"},
		{"name of the first root", "<rid='1'>\n<s></s>\n</r>\n<r>\n<s/>\n</r>\n<r/>", "- r4 r7; start-tag 1"},
		{"headless, then comments", "><a/></q>\n<!--c--><r><a/><x/></r>\n<r/>", "- a1 - r2 r3; outside-root 1; tag-mismatch 1"},
		{"text between documents", "<a/>\nERROR 502\n<a/>", "a1 - a3; outside-root 2"},
		{"UTF-16 after UTF-8", d + "<a><!--\n" + utf16LE(wide+"<b/>"), "a1 b2; encoding-byte 2"},
		{"UTF-8 after UTF-16", utf16LE(wide+"<a><s>\n") + d + "<b/>", "a1 b2; unclosed-element 1"},
		{"UTF-16 twice", utf16LE(wide+"<a><![CDATA[\n") + utf16LE(wide+"<b/>"), "a1 b2; unexpected-end 1"},
		{"redundant escape", jis + "<a>\x1B$B8l\x1B(B</a>\n\x1B(B" + jis + "<b/>\x1B(B\n" + jis + "<c/>", "a1 b2 c3"},
	} {
		if got := parseEveryWay(t, c.input, setup{Options: parse.Options{Multi: true}}); got.summary() != c.want {
			t.Errorf("%s: got %q, want %q\n%s", c.name, got.summary(), c.want, got)
		}
	}
}

func TestWhatWasNotCheckedIsNamed(t *testing.T) {
	for input, want := range map[string]string{
		"<r><s></t>\n<q/>":                  "d:1:7: nothing from here to the end of the input was checked",
		"<r>\n</r>\n<r>&\n<q/>\n<q/>\n<r/>": "d:3:4: nothing from here to d:6:1 was checked",
		"<r>\n</r>\n<r><!--\n<q/>\n<r/>":    "d:3:4: nothing from here to d:5:1 was checked",
		"<r>\n</r>\n<r>&\n<q/>\n</r>\n<r/>": "",
		"<r><!-- <r> --><x/>\n":             "",
		utf16LE("<r><a/>\n"):                "",
	} {
		j, got := job.New(), ""
		j.Report.Emit = func(d *diag.Diagnostic) {
			if d.Code == "rest-unchecked" {
				got += d.Error()
			}
		}
		if record(t, j, input, parse.Options{Multi: true}); got != want {
			t.Errorf("%q gives %q, want %q", input, got, want)
		}
	}
}

func TestLookingAheadWithNoTemporaryFile(t *testing.T) {
	body := "<r>\n" + strings.Repeat("<r><a/></r>\n", 50_000)
	for _, end := range []string{"</r>\n<r/>\n<r/>", ""} {
		j, r := job.New(), &recorder{}
		j.Memory, j.CreateTemp = budget.New(1<<20), func() (job.File, error) { return nil, errors.New("full") }
		err := parse.Run(j, strings.NewReader(body+end), parse.Options{Multi: true}, r)
		if whole := end != ""; whole != (err == nil) || whole && (r.failure != "" || r.elements != 100_003) {
			t.Errorf("ending in %q: %d elements, %v, %s", end, r.elements, err, r.failure)
		}
	}
}

// counter counts what is read of an input, in order or ahead.
type counter struct {
	*strings.Reader
	bytes int
}

func (c *counter) ReadAt(p []byte, offset int64) (int, error) {
	n, err := c.Reader.ReadAt(p, offset)
	c.bytes += n
	return n, err
}

// Each of these documents shows its fault only at the end of the input.
func TestManyDamagedDocumentsCostLinearTime(t *testing.T) {
	const documents = 1500
	filler := strings.Repeat("text ", 200)
	for _, doc := range []string{"<?xml version='1.0'?><a><![CDATA[" + filler + "</a>\n", "<a><s>" + filler + "\n"} {
		input := &counter{Reader: strings.NewReader(strings.Repeat(doc, documents))}
		j, failures := job.New(), 0
		j.Report = diag.Reporter{Emit: func(*diag.Diagnostic) { failures++ }}
		if err := parse.Run(j, io.LimitReader(input, input.Size()), parse.Options{Multi: true, Stored: input}, &recorder{}); err != nil {
			t.Fatal(err)
		}
		// To read to the end for each would be 750 times.
		if times := input.bytes / int(input.Size()); failures < documents || times > 150 {
			t.Errorf("%.30q: %d failures, and the input was read %d times", doc, failures, times)
		}
	}
}
