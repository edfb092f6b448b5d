package process

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

const includingRoot = `<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a id ID #IMPLIED xml:id CDATA #IMPLIED
	xmlns:xi CDATA #FIXED "http://www.w3.org/2001/XInclude">]><a>`

func including(content string) string {
	return `<a xmlns:xi="http://www.w3.org/2001/XInclude">` + content + "</a>"
}

func TestInclusionsInFlatMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("the files are large")
	}
	t.Parallel()
	dir := t.TempDir()
	write := func(name string, content io.Reader) {
		f, err := os.Create(filepath.Join(dir, name))
		check(t, err)
		_, err = io.Copy(f, content)
		check(t, err)
		check(t, f.Close())
	}
	const large, depth, chapters = 34 * mebibyte, 200_000, 10_000
	write("large.xml", around("<a>", repeated("<a>"+strings.Repeat("text ", 50)+"</a>\n", large), "</a>"))
	write("deep.xml", text(strings.Repeat(`<a xml:base="x/"><a xml:base="../">`, depth/2), `<a xml:id="end"/>`, strings.Repeat("</a>", depth)))
	write("small.xml", text("<a>", strings.Repeat("text ", 100), "</a>"))
	for i := range chapters {
		write(fmt.Sprint(i, ".xml"), text(fmt.Sprintf(`<a id="c%d"/>`, i)))
	}
	for i := range 62 {
		tags := strings.Repeat("<a/>", 5000)
		write(fmt.Sprint("nested", i), text(including(fmt.Sprintf(`%s<xi:include href="nested%d"/>%[1]s`, tags, i+1))))
	}
	write("nested62", text("<a/>"))
	for name, content := range map[string]string{
		"large":    `<xi:include href="large.xml"/>`,
		"text":     `<xi:include href="large.xml" parse="text"/>`,
		"deep":     `<xi:include href="deep.xml" xpointer="end"/>`,
		"distinct": numbered(`<xi:include href="%[1]d.xml"/>`, chapters),
		"repeated": strings.Repeat(`<xi:include href="small.xml"/>`, 5000),
		"nested":   `<xi:include href="nested0"/>`,
		"ahead":    `<xi:include xpointer="element(/1/2)"/>` + strings.Repeat(" ", large) + "<a/>",
	} {
		t.Run(name, func(t *testing.T) {
			for _, line := range []string{"xmlvalid --xinclude", "xml2fcns --xinclude | fcnsvalid"} {
				got := run(t, binaries.Pipeline{Stages: binaries.Parse(line), Dir: dir, Stdin: text(includingRoot, content, "</a>")})
				if got.Exit() != 0 || got.Peak > 32*mebibyte {
					t.Errorf("%s: exit codes %v, %d MiB: %.300s", line, got.Exits, got.Peak/mebibyte, got.Stderr)
				}
			}
		})
	}
}

func TestInclusionsAreLimitedByRatio(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	const levels = 12
	for i := range levels {
		content := including(strings.Repeat(fmt.Sprintf(`<xi:include href="%d"/>`, i+1), 10))
		check(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(i)), []byte(content), 0o666))
	}
	check(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(levels)), []byte("<a>"+strings.Repeat("ha", 1000)+"</a>"), 0o666))
	for _, content := range []string{
		`<xi:include href="0"/>`,
		numbered(`<a id="e%[1]d">`+strings.Repeat(`<xi:include xpointer="e%[2]d"/>`, 10)+"</a>", levels) +
			`<a id="e12">` + strings.Repeat("ha", 1000) + "</a>",
	} {
		stages := withUlimit(t, binaries.Parse("xmlvalid --well-formed --xinclude"), "-t 30")
		got := run(t, binaries.Pipeline{Stages: stages, Dir: dir, Stdin: text(includingRoot, content, "</a>")})
		requireFailure(t, got, "--limit expansion=")
	}
}
