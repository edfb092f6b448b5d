package valid

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

var update = flag.Bool("update", false, "rewrite the expected messages in testdata")

// TestMessages validates each NAME.xml in the archives of testdata, and expects NAME.out.
func TestMessages(t *testing.T) {
	for _, path := range must(filepath.Glob(must(filepath.Abs("testdata/*.txtar")))) {
		t.Run(filepath.Base(path), func(t *testing.T) { testArchive(t, path) })
	}
}

func testArchive(t *testing.T, path string) {
	archive, folder := must(txtar.ParseFile(path)), must(filepath.EvalSymlinks(t.TempDir()))
	if err := txtar.Write(archive, folder); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
	var files []txtar.File
	for _, file := range archive.Files {
		if !strings.HasSuffix(file.Name, ".out") {
			files = append(files, file)
		}
		if stem, isCase := strings.CutSuffix(file.Name, ".xml"); isCase {
			got := readCase(t, file, folder).transcript(t)
			files = append(files, txtar.File{Name: stem + ".out", Data: []byte(got)})
			if !*update {
				if want := string(must(os.ReadFile(stem + ".out"))); got != want {
					t.Errorf("%s: got\n%swant\n%s", file.Name, got, want)
				}
			}
		}
	}
	if *update {
		archive.Files = files
		if err := os.WriteFile(path, txtar.Format(archive), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// readCase takes the settings from the document's <?test ...?>, if it has one.
func readCase(t *testing.T, file txtar.File, folder string) testCase {
	c := testCase{name: file.Name, folder: folder, text: string(file.Data)}
	flags := flag.NewFlagSet(file.Name, flag.PanicOnError)
	flags.StringVar(&c.given, "d", "", "")
	flags.StringVar(&c.root, "root", "", "")
	flags.StringVar(&c.early, "early", "", "")
	flags.BoolVar(&c.late, "late", false, "")
	flags.BoolVar(&c.wellFormed, "well-formed", false, "")
	maxErrors, limit := flags.Int("max-errors", 0, ""), flags.String("limit", "", "")
	escapes := flags.Bool("escapes", false, "")
	if match := regexp.MustCompile(`<\?test (.*?)\?>`).FindStringSubmatch(c.text); match != nil {
		if err := flags.Parse(strings.Fields(match[1])); err != nil {
			t.Fatal(err)
		}
	}
	if *escapes {
		c.text = regexp.MustCompile(`\\x..`).ReplaceAllStringFunc(c.text, func(code string) string { return must(strconv.Unquote(`"` + code + `"`)) })
	}
	c.adjust = func(j *job.Job) {
		j.Report.MaxErrors = *maxErrors
		if name, value, set := strings.Cut(*limit, "="); set {
			if err := j.Limits.Change(name, must(strconv.ParseInt(value, 10, 64))); err != nil {
				t.Fatal(err)
			}
		}
	}
	return c
}
