package process

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

// laterNames is more names than the fast tables, which are indexed by label, have room for.
const laterNames = 30_000

// namesDoctype has a parameter entity, so an undeclared entity is invalid but well-formed.
const namesDoctype = `<!DOCTYPE r [<!ENTITY % p ""> %p; <!ELEMENT r ANY>]>`

var validatorRoutes = []string{
	"xmlvalid", "xml2fcns | fcnsvalid", "xml2fcns | fcnsvalid --algorithm one-pass", "xml2fcns | fcnsvalid --algorithm two-pass",
	"xml2fcns --algorithm sort | fcnsann | binvalid",
}

// The second line of the document gets the same messages whether the first has one name or very many.
func TestLateNamesAreValidatedLikeEarlyOnes(t *testing.T) {
	t.Parallel()
	doctype := `<!DOCTYPE r [<!ENTITY % p ""> %p; <!ELEMENT r ANY><!ELEMENT s (a, b)><!ELEMENT a EMPTY><!ELEMENT b (#PCDATA)>` +
		`<!ATTLIST b k (x) #REQUIRED><!ENTITY text "x">]>`
	faults := strings.Repeat(`<s><a/><b k="x">&text;</b></s><s><b k="x"/><a/></s><s><a>x</a></s><s>&text;<a/><b k="y" j=""/></s>`+
		`<s><u><v><s/></v></u></s><b>&none;</b>`, 2)
	for _, line := range validatorRoutes {
		var messages [2]string
		for i, count := range []int{1, laterNames} {
			got := run(t, binaries.Pipeline{Unmetered: true, Stages: binaries.Parse(line + " --max-errors 0"),
				Stdin: text(doctype, "<r><foreign>", numbered("<n%d/>", count), "</foreign>\n", faults, "</r>")})
			start := strings.Index(got.Stderr, ":2:")
			if got.Exit() != 1 || start < 0 {
				t.Fatalf("%s: exit codes %v: %.600s", line, got.Exits, got.Stderr)
			}
			messages[i] = got.Stderr[start:]
		}
		if messages[0] != messages[1] {
			t.Errorf("%s: after many names\n%.3000s\nwant\n%.3000s", line, messages[1], messages[0])
		}
	}
}

// The sorted tape defines all names in its first frame, and a single run of text refers to all the entities.
func TestManyNamesComeBackFromEveryEncoder(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	entities := numbered("&entity%d;", laterNames)
	doc := namesDoctype + "<r>" + entities + numbered(`<é%[1]d a%[1]d="">&entity%[1]d;<r/></é%[1]d>`, laterNames) + entities + "<r/>" + entities + "</r>"
	check(t, os.WriteFile(filepath.Join(dir, "doc.xml"), []byte(doc), 0o666))
	output := func(line string) []byte {
		var out bytes.Buffer
		check(t, run(t, binaries.Pipeline{Unmetered: true, Dir: dir, Stages: binaries.Parse(line), Stdout: &out}).Err())
		return out.Bytes()
	}
	output("xmltok doc.xml | fcnsopen -o opening")
	closing := output("tapesort opening")
	check(t, os.WriteFile(filepath.Join(dir, "closing"), closing, 0o666))
	for _, line := range []string{
		"xml2fcns -S 1M doc.xml | fcns2xml -S 1M", "xml2fcns --algorithm sort -S 1M doc.xml | fcns2xml --algorithm sort -S 1M",
		"fcnsmerge -S 1M opening closing | fcns2xml --algorithm two-write",
	} {
		if string(output(line)) != doc {
			t.Errorf("%s changes the document", line)
		}
	}

	at := bytes.Index(closing, []byte("entity20000"))
	for damage, tape := range map[string][]byte{
		"cut":    closing[:at],
		"name":   slices.Concat(closing[:at], []byte("E"), closing[at+1:]),
		"length": slices.Concat(closing[:at-1], []byte{0x7f}, closing[at:]),
	} {
		t.Run(damage, func(t *testing.T) {
			requireFailure(t, run(t, binaries.Pipeline{Unmetered: true, Stages: binaries.Parse("tapecat"), Stdin: bytes.NewReader(tape)}))
		})
	}
}
