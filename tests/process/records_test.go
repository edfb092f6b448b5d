package process

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

// recordJobs take a dump of <a> on standard input, which is the harder case since it cannot be read again.
var recordJobs = []string{
	"xmlvalid -q -r a --key .//k",
	"xmlsift -q --key .//k --rejects /dev/null",
	"xmlselect contains(.,'absent')!=(.//k=1)",
	"xmlcut -f . -f .//k -f count(.//*)",
	"xmlsplit --records 2000000",
}

func TestRecordsInFlatMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("the documents are large")
	}
	t.Parallel()
	const root = "<!DOCTYPE r [<!ELEMENT r (a*)><!ELEMENT a (#PCDATA|k)*><!ELEMENT k (#PCDATA|k)*>]><r>"
	for name, dump := range map[string]func() io.Reader{
		"many records": func() io.Reader { return around(root, repeated("<a/>", 4*3_000_000), "</r>") },
		"long text":    func() io.Reader { return around(root+"<a><k>", repeated("some text, ", 48*mebibyte), "</k></a></r>") },
		"wide record":  func() io.Reader { return around(root+"<a>", repeated("<k>2</k>", 12*mebibyte), "</a></r>") },
		"deep record": func() io.Reader {
			return around(root+"<a>", io.MultiReader(text(strings.Repeat("<k>", 1<<20)), text(strings.Repeat("</k>", 1<<20))), "</a></r>")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, line := range recordJobs {
				got := run(t, binaries.Pipeline{Stages: binaries.Parse(line), Dir: t.TempDir(), Stdin: dump(), Stdout: io.Discard})
				if got.Err() != nil || got.Peak > binaries.FlatPeak {
					t.Errorf("%s: peak of %.1f MiB, error %v", line, float64(got.Peak)/mebibyte, got.Err())
				}
			}
		})
	}
}

// The first record takes in all the rest, which has to wait on disk until the root ends.
func TestAMissingEndTagInFlatMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("the document is large")
	}
	t.Parallel()
	var rejects bytes.Buffer
	got := run(t, binaries.Pipeline{
		Stages: binaries.Parse("xmlsift --well-formed --key k -o /dev/null --rejects -"), Stdout: &rejects,
		Stdin: around("<r><a>first", repeated("<a><k>1</k>some text</a>\n", 48*mebibyte), "</r>"),
	})
	if got.Err() != nil || got.Peak > binaries.FlatPeak || rejects.String() != "<r><a>first\n</r>" {
		t.Errorf("peak of %.1f MiB, error %v, rejects %.100q", float64(got.Peak)/mebibyte, got.Err(), rejects.String())
	}
}
