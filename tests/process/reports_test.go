package process

import (
	"bytes"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

type lineCounter int

func (c *lineCounter) Write(p []byte) (int, error) {
	*c += lineCounter(bytes.Count(p, []byte("\n")))
	return len(p), nil
}

// The findings all differ, and are so long that a report which kept them would go over FlatPeak.
func TestReportsInFlatMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("the reports are large")
	}
	t.Parallel()
	const findings = 40_000
	const doctype = `<!DOCTYPE a [<!ELEMENT a ANY>]>`
	name := strings.Repeat("n", 1000)
	one := doctype + "<a>" + numbered("<b%[1]d/>", findings) + "</a>"
	many := numbered(doctype+"<a><b%[1]d/></a>\n", findings)
	for _, c := range []struct{ flags, input string }{
		{"--format gitlab", one}, {"--format sarif", one}, {"--format junit", one},
		{"--format junit --multi", many}, {"--verdicts --multi", many},
	} {
		var lines lineCounter
		got := run(t, binaries.Pipeline{
			Stages: binaries.Parse("xmlvalid -q --summary --max-errors 0 --stdin-name " + name + " " + c.flags), Stdin: text(c.input), Stdout: &lines,
		})
		if got.Exit() != 1 || lines < findings || got.Peak > binaries.FlatPeak {
			t.Errorf("%s: exit code %d, %d lines, peak of %.1f MiB: %.300s", c.flags, got.Exit(), lines, float64(got.Peak)/mebibyte, got.Stderr)
		}
	}
}
