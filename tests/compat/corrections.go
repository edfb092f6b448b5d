package main

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
)

//go:embed corrections.txt
var correctionsFile string

// A difference is one way in which the new version departs from the old.
type difference struct {
	subject string // a document, a tape or a package
	change  string
	command string // that showed it, if any
}

func (d difference) String() string {
	if d.command == "" {
		return d.subject + ": " + d.change
	}
	return d.subject + ": " + d.change + " (" + d.command + ")"
}

// A correction is a difference that is expected, because the old result was wrong.
type correction struct {
	subject, change string
	line            int
}

func (c correction) String() string { return c.subject + ": " + c.change }

// parseCorrections reads the format that corrections.txt describes at its top.
func parseCorrections(text string) (corrections []correction, err error) {
	hasReason := false
	for i, line := range strings.Split(text, "\n") {
		switch {
		case strings.HasPrefix(line, "#"):
		case line == "":
			hasReason = false
		case !strings.HasPrefix(line, "\t"):
			hasReason = true
		default:
			subject, change, found := strings.Cut(line[1:], ": ")
			if !found || !hasReason {
				return nil, fmt.Errorf("corrections.txt:%d: want \"subject: change\" under a reason", i+1)
			}
			corrections = append(corrections, correction{subject, change, i + 1})
		}
	}
	return corrections, nil
}

// applyCorrections separates the expected differences from the others, and returns the corrections
// that matched none.
func applyCorrections(all []difference, list []correction) (corrected, unexpected []difference, unused []correction) {
	used := make([]bool, len(list))
	for _, d := range all {
		i := slices.IndexFunc(list, func(c correction) bool { return c.subject == d.subject && c.change == d.change })
		if i < 0 {
			unexpected = append(unexpected, d)
			continue
		}
		corrected, used[i] = append(corrected, d), true
	}
	for i, c := range list {
		if !used[i] {
			unused = append(unused, c)
		}
	}
	return corrected, unexpected, unused
}
