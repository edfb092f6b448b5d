package binaries

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Module is the import path under which packages are built.
const Module = "github.com/fcnstools/fcnstools"

// sources is all that the commands are built from, relative to the root of the module.
var sources = []string{"go.mod", "go.sum", "cmd", "internal", "lib"}

// Commands is the pattern that makes Build compile every command.
const Commands = "cmd/..."

// Build compiles packages, which are named from the root of the module, into dir.
func Build(dir, tags string, packages ...string) (*Set, error) {
	if err := DependOn(sources...); err != nil {
		return nil, err
	}
	args := []string{"build", "-buildvcs=false", "-tags", tags, "-o", dir + string(filepath.Separator)}
	for _, p := range append([]string{"internal/testkit/meter"}, packages...) {
		args = append(args, Module+"/"+p)
	}
	if _, err := goCommand(args...); err != nil {
		return nil, err
	}
	return &Set{dir, filepath.Join(dir, "meter")}, nil
}

// DependOn makes the cached result of a test depend on files and folders, named from the root of the
// module. "go test" knows which files a test has looked at, but not which its child processes have
// read. It does not watch TestMain, so call this from a test.
func DependOn(names ...string) error {
	module, err := goCommand("env", "GOMOD")
	if err != nil {
		return err
	}
	root := filepath.Dir(strings.TrimSpace(module))
	for _, name := range names {
		err := filepath.WalkDir(filepath.Join(root, name), func(path string, _ fs.DirEntry, walkErr error) error {
			_, err := os.Stat(path)
			return errors.Join(walkErr, err)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func goCommand(args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0"), &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, &stderr)
	}
	return string(out), nil
}
