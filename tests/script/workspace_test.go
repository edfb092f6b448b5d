package script

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// workspace is a folder with the files that the recipes speak of.
type workspace struct {
	*testing.T
	dir string
}

func newWorkspace(t *testing.T) workspace {
	skipIfShort(t)
	t.Parallel()
	w := workspace{t, t.TempDir()}
	files, err := txtar.ParseFile("testdata/recipes.txtar")
	must(t, err)
	must(t, txtar.Write(files, w.dir))
	return w
}

func (w workspace) read(name string) string {
	text, err := os.ReadFile(filepath.Join(w.dir, name))
	must(w.T, err)
	return string(text)
}

func (w workspace) write(name, text string) {
	must(w.T, os.WriteFile(filepath.Join(w.dir, name), []byte(text), 0o666))
}

// replace edits a file.
func (w workspace) replace(name, from, to string) {
	w.write(name, strings.Replace(w.read(name), from, to, 1))
}

// run requires an exit code of a script for bash, and returns its standard output and standard error.
func (w workspace) run(want int, script string) (stdout, stderr string) {
	w.Helper()
	var out, messages strings.Builder
	cmd := exec.Command("bash", "-ec", script)
	cmd.Dir, cmd.Stdout, cmd.Stderr = w.dir, &out, &messages
	cmd.Env = append(environment(w.T), "PATH="+os.Getenv("PATH"), "HOME="+w.dir, "TMPDIR="+w.TempDir())
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != want {
		w.Fatalf("%s\nwant exit code %d, got %v\n%s%s", script, want, err, &out, &messages)
	}
	return out.String(), messages.String()
}
