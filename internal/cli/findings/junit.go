package findings

// The counts come first in JUnit XML, and a case starts with its verdict. So the cases wait in one spool until the
// run ends, and the findings of a document in another until its verdict comes.

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/fcnstools/fcnstools/internal/cli/spool"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// NewJUnit returns a Report in JUnit XML, with a test case for each document. One that is invalid or not
// well-formed is a failure, and one that could not be checked is an error.
func NewJUnit(w io.Writer, s Settings) Report {
	return &jUnit{w: w, settings: s, cases: spool.Spool{TempDir: s.TempDir}, findings: spool.Spool{TempDir: s.TempDir}}
}

type jUnit struct {
	w        io.Writer
	settings Settings
	counts   verdictCounts
	cases    spool.Spool
	err      error // of a spool

	// Of the current document:
	findings spool.Spool
	worst    *fcns.Finding // the first of that rank
	records  fcns.Status   // the worst of its records
}

func (j *jUnit) Finding(f *fcns.Finding) {
	if j.worst == nil || j.worst.Status.Worse(f.Status) != j.worst.Status {
		j.worst = f
	}
	j.keep(&j.findings, strings.NewReader(xmlText(j.settings.line(f))+"\n"))
}

func (j *jUnit) Verdict(v *fcns.Verdict) {
	if v.Record > 0 {
		if v.Errors+v.Warnings > 0 { // one that went unchecked is told of by its document
			j.records = j.records.Worse(v.Status)
		}
		return
	}
	status := j.records.Worse(v.Status)
	j.records = fcns.OK
	j.counts[status]++
	name := v.File
	if j.settings.numbers(v.Document) {
		name += fmt.Sprintf(" (document %d)", v.Document)
	}
	start := fmt.Sprintf(`    <testcase name="%s" classname="%s" file="%s"`,
		xmlText(name), xmlText(j.settings.Command), xmlText(repositoryPath(v.File)))
	if j.worst == nil {
		j.keep(&j.cases, strings.NewReader(start+"/>\n"))
		return
	}
	element, attributes := "failure", fmt.Sprintf(` type="%s" message="%s"`, xmlText(j.worst.Code), xmlText(j.worst.Message))
	switch status {
	case fcns.OK:
		element, attributes = "system-out", ""
	case fcns.Failed:
		element = "error"
	}
	j.keep(&j.cases, strings.NewReader(start+">\n      <"+element+attributes+">"))
	j.keep(&j.cases, j.findings.Drain())
	j.keep(&j.cases, strings.NewReader("</"+element+">\n    </testcase>\n"))
	j.worst = nil
}

func (j *jUnit) keep(s *spool.Spool, text io.Reader) {
	if j.err == nil {
		_, j.err = io.Copy(s, text)
	}
}

func (j *jUnit) End() error {
	defer j.cases.Close()
	defer j.findings.Close()
	if f := j.worst; f != nil { // it stopped the run, and belongs to no document
		j.Verdict(&fcns.Verdict{File: cmp.Or(f.File, j.settings.Command), Document: 1, Status: f.Status})
	}
	if j.err != nil {
		return j.err
	}
	suite := fmt.Sprintf(`name="%s" tests="%d" failures="%d" errors="%d"`, xmlText(j.settings.Command),
		j.counts.total(), j.counts[fcns.Invalid]+j.counts[fcns.Malformed], j.counts[fcns.Failed])
	fmt.Fprintf(j.w, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites %s>\n  <testsuite %[1]s skipped=\"0\">\n", suite)
	_, err := io.Copy(unfailing{j.w}, j.cases.Drain())
	io.WriteString(j.w, "  </testsuite>\n</testsuites>\n")
	return err
}

// unfailing hides the errors of the output, so that they are not taken for those of a spool.
type unfailing struct{ w io.Writer }

func (u unfailing) Write(p []byte) (int, error) {
	_, _ = u.w.Write(p)
	return len(p), nil
}

var xmlMarkup = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;")

// xmlText escapes text for content or an attribute. XML has no way to write most control characters, U+FFFE or
// U+FFFF, so they are spelled as in messages.
func xmlText(text string) string {
	return xmlMarkup.Replace(escape(text, func(r rune) bool { return mayBreakLine(r) || r == 0xFFFE || r == 0xFFFF }))
}
