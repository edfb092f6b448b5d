package rig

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

// TourInput is the name of the document with which a Tour starts.
const TourInput = "doc.xml"

// Step is one command over stored input.
type Step struct {
	Name   string // the command and its flags
	inputs string
	output string // "" if no later step reads it
	// Flat is false for the algorithms that hold O(sqrt(N log N)) items by design.
	Flat bool
}

// Tour has every command and algorithm, in an order in which each finds its input.
var Tour = []Step{
	{"xmlvalid", TourInput, "", true},
	{"xml2fcns --algorithm sort", TourInput, "", true},
	{"xml2fcns", TourInput, "doc.fcns", true},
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
	{"xmltok", TourInput, "tokens.tape", true},
	{"fcnsopen", "tokens.tape", "opening.tape", true},
	{"tapesort", "opening.tape", "closing.tape", true},
	{"fcnsmerge", "opening.tape closing.tape", "", true},
}

func (s Step) reads(file string) bool { return slices.Contains(strings.Fields(s.inputs), file) }

// RunTour runs the Tour on the valid document TourInput in dir, which also takes the temporary
// files, and gives visit each result. It removes every file as soon as no step needs it.
func (r *Rig) RunTour(ctx context.Context, dir string, visit func(Step, Result)) error {
	for i, step := range Tour {
		line := step.Name + " " + step.inputs
		if step.output != "" {
			line += " -o " + step.output
		}
		result, err := r.Run(ctx, Pipeline{Stages: Parse(line), Dir: dir, Env: []string{"TMPDIR=" + dir}})
		if err == nil {
			err = result.Err()
		}
		if err != nil {
			return fmt.Errorf("%s: %w", line, err)
		}
		visit(step, result)
		for file := range strings.FieldsSeq(step.inputs) {
			if slices.ContainsFunc(Tour[i+1:], func(later Step) bool { return later.reads(file) }) {
				continue
			}
			if err := os.Remove(filepath.Join(dir, file)); err != nil {
				return err
			}
		}
	}
	return nil
}
