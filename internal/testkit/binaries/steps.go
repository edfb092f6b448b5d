package binaries

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// FlatPeak is the most resident memory that a process may take at the default --memory.
const FlatPeak = 32 << 20

// FirstInput is the name of the document that the first of the Steps reads.
const FirstInput = "doc.xml"

// Step is one command over stored input.
type Step struct {
	Name   string // the command and its flags
	inputs string
	output string // "" if no later step reads it
	// Flat is false for the algorithms that hold O(sqrt(N log N)) items by design.
	Flat bool
}

// Steps are ordered so that each finds the files that it reads.
type Steps []Step

// EveryCommand has every command and algorithm.
var EveryCommand = Steps{
	{"xmlvalid", FirstInput, "", true},
	{"xml2fcns --algorithm sort", FirstInput, "", true},
	{"xml2fcns", FirstInput, "doc.fcns", true},
	{"fcnsvalid", "doc.fcns", "", true},
	{"fcnsvalid --algorithm one-pass", "doc.fcns", "", false},
	{"fcnsvalid --algorithm two-pass", "doc.fcns", "", true},
	{"fcns2xml", "doc.fcns", "", true},
	{"fcns2xml --algorithm two-write", "doc.fcns", "", false},
	{"fcns2xml --algorithm sort", "doc.fcns", "", true},
	{"tapecat", "doc.fcns", "", true},
	{"fcnsann", "doc.fcns", "annotated.tape", true},
	{"binvalid", "annotated.tape", "", false},
	{"binvalid --algorithm two-pass", "annotated.tape", "", true},
	{"xmltok", FirstInput, "tokens.tape", true},
	{"fcnsopen", "tokens.tape", "opening.tape", true},
	{"tapesort", "opening.tape", "closing.tape", true},
	{"fcnsmerge", "opening.tape closing.tape", "", true},
}

func (s Step) reads(file string) bool { return slices.Contains(strings.Fields(s.inputs), file) }

// Stores reports whether the step writes its output to a file. The others discard it.
func (s Step) Stores() bool { return s.output != "" }

// WithDiscards puts before each step that stores its output a copy that discards it.
// The difference between their times is that of the file system, which can be most of it: a virtual
// machine may be slow to provide the page cache for gigabytes.
func (steps Steps) WithDiscards() Steps {
	var both Steps
	for _, step := range steps {
		if step.Stores() {
			discarding := step
			discarding.output = ""
			both = append(both, discarding)
		}
		both = append(both, step)
	}
	return both
}

// RunSteps runs steps on the valid document FirstInput in dir, which also takes the temporary
// files, and gives visit each result. It removes every file as soon as no step needs it.
func (set *Set) RunSteps(ctx context.Context, steps Steps, dir string, visit func(Step, Result)) error {
	for i, step := range steps {
		line := step.Name + " " + step.inputs
		if step.Stores() {
			line += " -o " + step.output
		}
		result, err := set.Run(ctx, Pipeline{Stages: Parse(line), Dir: dir, Env: []string{"TMPDIR=" + dir}})
		if err == nil {
			err = result.Err()
		}
		if err != nil {
			return fmt.Errorf("%s: %w", line, err)
		}
		visit(step, result)
		for file := range strings.FieldsSeq(step.inputs) {
			if slices.ContainsFunc(steps[i+1:], func(later Step) bool { return later.reads(file) }) {
				continue
			}
			if err := os.Remove(filepath.Join(dir, file)); err != nil {
				return err
			}
		}
	}
	return nil
}
