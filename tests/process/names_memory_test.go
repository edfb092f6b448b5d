package process

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

func TestFlatMemoryWithManyDistinctNames(t *testing.T) {
	if testing.Short() {
		t.Skip("the documents are large")
	}
	t.Parallel()
	const count = 900_000
	for _, c := range []struct {
		kind, piece string
		exit, steps int // the later steps are slow, and treat most kinds alike
	}{
		{"entities", "&name_number%06d;", 1, 4},
		{"elements", "<name_number%06d/>", 1, 2},
		{"attributes", `<r name_number%06d=""/>`, 1, 2},
		{"instructions", "<?name_number%06d?>", 0, 1},
	} {
		t.Run(c.kind, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			check(t, os.WriteFile(filepath.Join(dir, "doc.xml"), []byte(namesDoctype+"<r>"+numbered(c.piece, count)+"<r/></r>"), 0o666))
			for _, step := range []struct {
				line string
				exit int
			}{
				{"xmlvalid doc.xml", c.exit},
				{"xml2fcns doc.xml | fcnsvalid", c.exit},
				{"xml2fcns --algorithm sort doc.xml | fcnsann | binvalid --algorithm two-pass", c.exit},
				{"xmltok doc.xml | fcnsopen | tapesort | tapecat", 0},
			}[:c.steps] {
				got := run(t, binaries.Pipeline{Dir: dir, Stages: binaries.Parse(step.line)})
				if got.Exit() != step.exit || got.Peak > binaries.FlatPeak {
					t.Errorf("%s: peak of %.1f MiB, exit codes %v: %.300s", step.line, float64(got.Peak)/mebibyte, got.Exits, got.Stderr)
				}
			}
		})
	}
}
