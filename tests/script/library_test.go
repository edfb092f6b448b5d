package script

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// inLibrary prepares a command that runs in a fresh copy of examples/library.
func inLibrary(t *testing.T, name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir = t.TempDir()
	cmd.Env = append(environment(t), "PATH="+os.Getenv("PATH"), "TMPDIR="+t.TempDir())
	must(t, os.CopyFS(cmd.Dir, os.DirFS(filepath.Join(project(t), "examples/library"))))
	return cmd
}
