package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// A version is one of the two sides of the comparison.
type version struct {
	name   string // "old" or "new"
	commit string // empty for the working tree
	source string // the root of its files
	bin    string // the folder of its commands
}

// build compiles the base commit, the working tree and apidiff.
func (c *comparison) build(ctx context.Context) error {
	root, err := tool(ctx, ".", "git", "rev-parse", "--show-toplevel")
	if err != nil {
		return err
	}
	commit, err := tool(ctx, root, "git", "rev-parse", "--verify", c.base+"^{commit}")
	if err != nil {
		return fmt.Errorf("the history has no commit %s; a shallow clone needs git fetch --unshallow: %w", c.base, err)
	}
	c.old = &version{name: "old", commit: commit, source: c.path("old"), bin: c.path("old-bin")}
	c.new = &version{name: "new", source: root, bin: c.path("new-bin")}

	archive := c.path("old.tar")
	if _, err := tool(ctx, root, "git", "archive", "--prefix=old/", "-o", archive, commit); err != nil {
		return err
	}
	if _, err := tool(ctx, c.temp, "tar", "-xf", archive); err != nil {
		return err
	}
	for _, v := range []*version{c.old, c.new} {
		_, err := tool(ctx, v.source, "go", "build", "-buildvcs=false", "-ldflags=-s -w",
			"-o", v.bin+string(filepath.Separator), "./cmd/...")
		if err != nil {
			return err
		}
	}
	_, err = tool(ctx, c.temp, "go", "run", apidiff, "-h")
	return err
}

// path returns a path in the temporary folder.
func (c *comparison) path(names ...string) string {
	return filepath.Join(c.temp, filepath.Join(names...))
}

// tool runs a program that must succeed, and returns its standard output without the final newline.
func tool(ctx context.Context, dir, program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	// With -trimpath the build cache serves the old version, although its folder is new on each run.
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOFLAGS=-trimpath "+os.Getenv("GOFLAGS"))
	stdout, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", program, strings.Join(args, " "), err, bytes.TrimSpace(stderr.Bytes()))
	}
	return strings.TrimSuffix(string(stdout), "\n"), nil
}
