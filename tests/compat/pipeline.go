package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// commandTimeout turns a hang into a failure. No command needs more than a few seconds.
const commandTimeout = time.Minute

// An outcome is all that a caller sees of one run of a command.
type outcome struct {
	exit           int
	stdout, stderr []byte
}

// run runs the command args[0] of this version in dir.
func (v *version) run(ctx context.Context, dir string, args []string, stdin []byte) (outcome, error) {
	ctx, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, filepath.Join(v.bin, args[0]), args[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	// The catalogs and settings of the computer must not decide a result.
	cmd.Env = []string{"XML_CATALOG_FILES=", "TMPDIR=" + os.TempDir()}
	if stdin != nil {
		cmd.Stdin = bytes.NewReader(stdin)
	}
	err := cmd.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); exited {
		err = ctx.Err()
	}
	if err != nil {
		return outcome{}, fmt.Errorf("the %s %.200s: %w", v.name, strings.Join(args, " "), err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.Bytes(), stderr.Bytes()}, nil
}

// An input is what a pipeline works on.
type input struct {
	name  string              // for the report
	dir   string              // the working directory
	flags []string            // as --name or --name=value; each command gets those that it has
	files map[string][]string // the paths for which words such as DOCS stand
}

// arguments turns one stage of a pipeline into a command line.
func (c *comparison) arguments(stage string, in input) []string {
	words := strings.Fields(stage)
	args := []string{words[0]}
	for _, flag := range in.flags {
		if name, _, _ := strings.Cut(flag, "="); slices.Contains(c.flags[words[0]], name) {
			args = append(args, flag)
		}
	}
	for _, word := range words[1:] {
		if paths, found := in.files[word]; found {
			args = append(args, paths...)
		} else {
			args = append(args, word)
		}
	}
	return args
}

// comparePipeline runs a pipeline such as "xml2fcns DOCS | fcnsvalid" with each version, and compares
// every stage. It also returns the outcome of the old version's last stage.
//
// The stages run one after another, so that no result depends on timing.
func (c *comparison) comparePipeline(ctx context.Context, pipeline string, in input) ([]difference, outcome, error) {
	var differences []difference
	var old, new outcome
	for stage := range strings.SplitSeq(pipeline, " | ") {
		var err error
		args := c.arguments(stage, in)
		if old, err = c.old.run(ctx, in.dir, args, old.stdout); err != nil {
			return nil, old, err
		}
		if new, err = c.new.run(ctx, in.dir, args, new.stdout); err != nil {
			return nil, old, err
		}
		for _, change := range compareOutcomes(old, new, c.exact) {
			if docs := in.files["DOCS"]; len(docs) == 1 {
				change = strings.TrimSuffix(change, " in "+docs[0]) // the subject names it already
			}
			differences = append(differences, difference{subject: in.name, change: change, command: stage})
		}
	}
	return differences, old, nil
}
