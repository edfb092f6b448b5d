package findings

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"io"
	"math/rand/v2"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/internal/testkit/tool"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

var hostilePieces = []string{
	"\n", "\r", "\r\n", "::", "::error::", "\n::error file=x::", "##[error]", "#", "%", "%0A", "%25", `"`, "'", ",", ",line=9", "=", " ",
	"\x00", "\x1b[2J", "\x7f", "\t", "\f", "\u2028", "\u2029", "\u0085", "\uFFFE", "\uFFFF", "\xff", "\xc2", "\xed\xa0\x80",
	"]]>", "</failure>", "<", "&", "&#0;", `"}`, "?", "a:", "!", "é", "😀", "x",
}

// hostile returns a finding for each of n documents, which all have different names.
func hostile(n int) (all []*fcns.Finding) {
	random := rand.New(rand.NewPCG(1, 2))
	text := func() (s string) {
		for range 1 + random.IntN(5) {
			s += hostilePieces[random.IntN(len(hostilePieces))]
		}
		return s
	}
	for i := range n {
		line := random.Int64N(3)
		all = append(all, &fcns.Finding{
			Status: fcns.Status(1 + i%3), Code: text(), Message: text(), File: text() + "/" + strconv.Itoa(i), Line: line, Column: line,
			Path: text(), Notes: []string{text(), text()}, Hint: text(), Document: 1,
		})
	}
	return all
}

var settings = Settings{Command: "xmlvalid"}

// render treats each finding as a document of its own.
func render(t *testing.T, newReport func(io.Writer, Settings) Report, all []*fcns.Finding) string {
	var out strings.Builder
	r := newReport(&out, settings)
	for _, f := range all {
		r.Finding(f)
		r.Verdict(&fcns.Verdict{File: f.File, Document: 1, Status: f.Status})
	}
	if err := r.End(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func inFormat(format Formatter) func(io.Writer, Settings) Report {
	return func(w io.Writer, _ Settings) Report { return NewMessages(w, format) }
}

// cleanLines requires n lines, in which no reader could find the end of another.
func cleanLines(t *testing.T, text string, n int) []string {
	t.Helper()
	lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	if len(lines) != n {
		t.Fatalf("%d lines, want %d", len(lines), n)
	}
	for _, line := range lines {
		if !utf8.ValidString(line) || strings.ContainsFunc(line, unicode.IsControl) || strings.ContainsAny(line, "\u2028\u2029") {
			t.Fatalf("a raw character in %q", line)
		}
	}
	return lines
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %.300q", err, text)
	}
	return value
}

func same(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Fatalf("got %q, want %q", got, want)
	}
}

// asJSON is what JSON can keep of text: a stray byte becomes U+FFFD.
func asJSON(text string) string { return string([]rune(text)) }

// unescape reads the escapes of Go. The hostile pieces hold no backslash of their own.
func unescape(t *testing.T, text string) string {
	t.Helper()
	plain, err := strconv.Unquote(`"` + strings.NewReplacer(`"`, `\"`, `##\[`, "##[", "\n", `\n`, "\r", `\r`).Replace(text) + `"`)
	if err != nil {
		t.Fatalf("%v in %q", err, text)
	}
	return plain
}

const manyFindings = 1500 // their JUnit cases do not fit in memory

func TestHostileTextInMessages(t *testing.T) {
	all := hostile(manyFindings)
	// The two oldest formats end a line only at CR or LF, and leave other separators as they are.
	separators := strings.NewReplacer("\u2028", `\u2028`, "\u2029", `\u2029`)
	text := cleanLines(t, separators.Replace(render(t, inFormat((&Text{}).Format), all)), 5*len(all))
	controls := strings.NewReplacer("\u0085", `\u0085`, "\x7f", `\u007f`)
	objects := cleanLines(t, controls.Replace(render(t, inFormat(JSON(settings)), all)), len(all))
	lines := cleanLines(t, render(t, inFormat(Line(settings)), all), len(all))
	for i, f := range all {
		same(t, unescape(t, text[5*i]), f.Where()+": error: "+f.Message)
		same(t, unescape(t, text[5*i+4]), "  hint: "+f.Hint)
		same(t, decode[struct{ File string }](t, objects[i]).File, asJSON(f.File))
		place, _, _ := strings.Cut(lines[i], ": error: ")
		same(t, unescape(t, place), f.Where())
	}
}

func TestHostileNamesInListVerdictsAndSummary(t *testing.T) {
	all := hostile(manyFindings)
	names := cleanLines(t, render(t, func(w io.Writer, _ Settings) Report { return NewList(w) }, all), len(all))
	verdicts := cleanLines(t, render(t, func(w io.Writer, _ Settings) Report { return NewVerdicts(w, Settings{}) }, all), len(all))
	for i, f := range all {
		same(t, unescape(t, names[i]), f.File)
		same(t, decode[struct{ File string }](t, verdicts[i]).File, asJSON(f.File))
		s := Summary{ForEditor: i%2 == 0}
		s.Finding(f)
		cleanLines(t, s.Format(0), 4)
	}
}

func TestHostileTextInWorkflowCommands(t *testing.T) {
	all := hostile(manyFindings)
	command := regexp.MustCompile(`^::error file=([^:,]*)(?:,line=\d,col=\d)?,title=([^:,]*)::(.*)$`)
	data := strings.NewReplacer("%0A", "\n", "%0D", "\r", "%25", "%")
	property := strings.NewReplacer("%0A", "\n", "%0D", "\r", "%25", "%", "%3A", ":", "%2C", ",")
	for i, line := range cleanLines(t, render(t, NewGitHub, all), len(all)) {
		f, parts := all[i], command.FindStringSubmatch(line)
		if parts == nil || strings.Contains(line, "##[") {
			t.Fatalf("not one command: %q", line)
		}
		same(t, unescape(t, property.Replace(parts[1])), f.File)
		same(t, unescape(t, property.Replace(parts[2])), f.Code)
		same(t, unescape(t, cleanLines(t, data.Replace(parts[3]), 5)[0]), f.Message)
	}
	var stderr strings.Builder
	for _, f := range all {
		io.WriteString(WithoutCommands(&stderr), (&Text{}).Format(f))
	}
	if found := regexp.MustCompile(`(?m)^[\s\pZ]*::|##\[`).FindString(stderr.String()); found != "" {
		t.Errorf("standard error holds %q", found)
	}
}

func TestHostileTextInCodeQuality(t *testing.T) {
	all := hostile(manyFindings)
	report := render(t, NewGitLab, all)
	cleanLines(t, report, len(all)+2)
	issues := decode[[]struct{ Location struct{ Path string } }](t, report)
	for i, f := range all {
		same(t, issues[i].Location.Path, asJSON(f.File))
	}
}

func TestHostileTextInSARIF(t *testing.T) {
	all := hostile(manyFindings)
	report := render(t, NewSARIF, all)
	cleanLines(t, report, len(all)+2)
	type location struct {
		PhysicalLocation struct{ ArtifactLocation struct{ URI string } }
	}
	results := decode[struct {
		Runs []struct {
			Results []struct{ Locations []location }
		}
	}](t, report).Runs[0].Results
	legal := regexp.MustCompile(`^([\w./~!$&+=@-]|%[0-9A-F]{2})+$`)
	for i, f := range all {
		text := results[i].Locations[0].PhysicalLocation.ArtifactLocation.URI
		uri, err := url.Parse(text)
		if err != nil || !legal.MatchString(text) {
			t.Fatalf("%q is no URI: %v", text, err)
		}
		same(t, uri.Path, f.File)
	}
}

func TestSARIFFollowsItsSchema(t *testing.T) {
	validator, schema := tool.Need(t, "jsonschema"), filepath.Join(corpus.Dir(t), "../specs/sarif-schema-2.1.0.json")
	ordinary := []*fcns.Finding{
		{Status: fcns.OK, Code: "model-ambiguous", Message: "m", File: "/a b.dtd", Line: 1, Column: 2},
		{Status: fcns.Invalid, Code: "root", Message: "m", File: StdinName, Line: 3, Column: 4, Path: "/r"},
		{Status: fcns.Invalid, Code: "root", Message: "m", File: StdinName, Line: 3, Column: 4, Path: "/r"},
		{Status: fcns.Failed, Code: "io", Message: "m"},
	}
	var args []string
	for _, all := range [][]*fcns.Finding{nil, ordinary, hostile(40)} {
		path := filepath.Join(t.TempDir(), "report.sarif")
		if err := os.WriteFile(path, []byte(render(t, NewSARIF, all)), 0o666); err != nil {
			t.Fatal(err)
		}
		args = append(args, "-i", path)
	}
	if out, err := exec.Command(validator, append(args, schema)...).CombinedOutput(); err != nil {
		t.Errorf("%v\n%.2000s", err, out)
	}
}

func TestHostileTextInJUnit(t *testing.T) {
	all := hostile(manyFindings)
	report := render(t, NewJUnit, all)
	cleanLines(t, report, 4*len(all)+5)
	var parsed struct {
		Cases []struct {
			Name    string `xml:"name,attr"`
			Outcome struct {
				Message string `xml:"message,attr"`
			} `xml:",any"`
		} `xml:"testsuite>testcase"`
	}
	if err := xml.Unmarshal([]byte(report), &parsed); err != nil {
		t.Fatal(err)
	}
	for i, f := range all {
		same(t, unescape(t, parsed.Cases[i].Name), f.File)
		same(t, unescape(t, parsed.Cases[i].Outcome.Message), f.Message)
	}
	const counts = `//testsuite[@tests=count(testcase) and @failures=count(*/failure) and @errors=count(*/error)]/@tests`
	lint := exec.Command(tool.Need(t, "xmllint"), "--xpath", "string("+counts+")", "-")
	lint.Stdin = strings.NewReader(report)
	if out, err := lint.CombinedOutput(); err != nil || string(bytes.TrimSpace(out)) != strconv.Itoa(len(all)) {
		t.Errorf("%v\n%.2000s", err, out)
	}
}
