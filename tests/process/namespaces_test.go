package process

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

func TestFlatMemoryWithNamespaces(t *testing.T) {
	if testing.Short() {
		t.Skip("the documents are large")
	}
	t.Parallel()
	const count = 60_000
	padding := strings.Repeat("u", 600)
	for kind, content := range map[string]func() string{
		"a declaration on every level": func() string {
			return numbered(`<a:e xmlns:a="`+padding+`%06d">`, count) + strings.Repeat("</a:e>", count)
		},
		"distinct namespaces": func() string { return numbered(`<a:e xmlns:a="`+padding+`%06d"/>`, count) },
		"distinct prefixes":   func() string { return numbered(`<e xmlns:`+padding+`%06d="u"/>`, count) },
	} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			// The last tag is a violation only if the outer bindings have been restored.
			dir, doc := t.TempDir(), `<r xmlns:a="u" xmlns:b="u">`+content()+`<e a:x="" b:x=""/></r>`
			check(t, os.WriteFile(filepath.Join(dir, "doc.xml"), []byte(doc), 0o666))
			got := run(t, binaries.Pipeline{Dir: dir, Stages: binaries.Parse("xmlvalid --well-formed --namespaces doc.xml")})
			if got.Exit() != 3 || !strings.Contains(string(got.Stderr), "are the same attribute") || got.Peak > binaries.FlatPeak {
				t.Errorf("peak of %.1f MiB, exit codes %v: %.300s", float64(got.Peak)/mebibyte, got.Exits, got.Stderr)
			}
		})
	}
}
