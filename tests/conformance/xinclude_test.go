package conformance

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/internal/testkit/tool"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// The suite's results have these attributes added, and ours have not.
var fixups = regexp.MustCompile(` xml:(base|lang)="[^"]*"`)

// canonical returns Canonical XML of a document whose DTD is found from folder.
func canonical(t *testing.T, text []byte, folder string) string {
	t.Helper()
	xmllint := exec.Command(tool.Need(t, "xmllint"), "--nonet", "--c14n", "-")
	xmllint.Stdin, xmllint.Dir = bytes.NewReader(text), folder
	out, err := xmllint.Output()
	if err != nil {
		t.Fatalf("xmllint: %v for\n%s", err, text)
	}
	return string(fixups.ReplaceAll(out, nil))
}

func TestXIncludeSuite(t *testing.T) {
	t.Parallel()
	suite := filepath.Join(corpus.Dir(t), "xinclude")
	rows := corpus.Table(t, suite+".tsv")
	if len(rows) != 145 {
		t.Fatalf("%d cases, want 145", len(rows))
	}
	p, err := fcns.New(t.Context(), fcns.Options{XInclude: true, Allow: []string{suite}})
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		t.Run(row["id"], func(t *testing.T) {
			path := filepath.Join(suite, row["document"])
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			input := func() fcns.Input {
				return fcns.Input{Name: path, Folder: filepath.Dir(path), Reader: bytes.NewReader(text)}
			}
			var tape, flattened bytes.Buffer
			encoded, failure := p.Encode(t.Context(), &tape, input(), fcns.Stack)
			checked, _ := p.CheckWellFormed(hook.With(t.Context(), hook.Settings{ChunkSize: 16}), input())
			if checked.Status != encoded.Status {
				t.Errorf("CheckWellFormed gives %v, but Encode %v", checked.Status, encoded.Status)
			}
			if row["outcome"] != "success" {
				if encoded.Status != fcns.Malformed && encoded.Status != fcns.Failed {
					t.Fatalf("got %v, want a fatal error", encoded.Status)
				}
				return
			}
			if failure == nil {
				_, failure = p.Decode(t.Context(), &flattened, fcns.Input{Reader: &tape}, fcns.Stack)
			}
			if failure != nil {
				t.Fatal(failure)
			}
			result := filepath.Join(suite, row["output"])
			want, err := os.ReadFile(result)
			if err != nil {
				t.Fatal(err)
			}
			if got, want := canonical(t, flattened.Bytes(), filepath.Dir(path)), canonical(t, want, filepath.Dir(result)); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	}
}
