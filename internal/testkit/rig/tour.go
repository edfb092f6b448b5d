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

// Tour is a list of steps, in an order in which each finds its input.
type Tour []Step

// FullTour has every command and algorithm.
var FullTour = Tour{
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

// Stores reports whether the step writes its output to a file. The others discard it.
func (s Step) Stores() bool { return s.output != "" }

// WithDiscards runs each step that stores its output once before without doing so,
// which tells the command's own time from the file system's.
func (t Tour) WithDiscards() Tour {
	var both Tour
	for _, step := range t {
		if step.Stores() {
			discarding := step
			discarding.output = ""
			both = append(both, discarding)
		}
		both = append(both, step)
	}
	return both
}

// RunTour runs a tour on the valid document TourInput in dir, which also takes the temporary
// files, and gives visit each result. It removes every file as soon as no step needs it.
func (r *Rig) RunTour(ctx context.Context, tour Tour, dir string, visit func(Step, Result)) error {
	for i, step := range tour {
		line := step.Name + " " + step.inputs
		if step.Stores() {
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
			if slices.ContainsFunc(tour[i+1:], func(later Step) bool { return later.reads(file) }) {
				continue
			}
			if err := os.Remove(filepath.Join(dir, file)); err != nil {
				return err
			}
		}
	}
	return nil
}
