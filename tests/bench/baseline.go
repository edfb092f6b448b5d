package main

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

// withBaseline puts after each of our subjects one that runs the same line with the commands of -baseline.
// Subjects that need build tags get none, since the folder holds only one build.
func (b *bench) withBaseline(subjects []subject) ([]subject, error) {
	if b.baseline == "" {
		return subjects, nil
	}
	dir, err := filepath.Abs(b.baseline)
	if err != nil {
		return nil, err
	}
	older := b.commands.With(dir)
	var all []subject
	for _, s := range subjects {
		if all = append(all, s); s.role != ours || s.tags != "" {
			continue
		}
		for _, stage := range binaries.Parse(s.line) {
			if b.commands.Has(stage[0]) && !older.Has(stage[0]) {
				return nil, fmt.Errorf("-baseline: %s has no %s", dir, stage[0])
			}
		}
		s.role, s.label, s.commands = baseline, s.label+" (baseline)", older
		all = append(all, s)
	}
	return all, nil
}

// writeBaselineTable compares each baseline with the row before it, which is the same line in this build.
func writeBaselineTable(w io.Writer, columns []column) {
	rows := [][]string{{"Command"}}
	for _, col := range columns {
		rows[0] = append(rows[0], col.title())
	}
	for i, f := range columns[0].figures {
		if f.role != baseline {
			continue
		}
		row := []string{columns[0].figures[i-1].label}
		for _, col := range columns {
			current, older := col.figures[i-1], col.figures[i]
			cell := older.failure
			if cell == "" {
				cell = fmt.Sprintf("%.3f (%.3f)", current.rate/older.rate, older.cpu.Seconds()/current.cpu.Seconds())
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	if len(rows) > 1 {
		writeTable(w, "Speed as a multiple of the baseline's, by the clock (and by CPU time); above 1 is faster:", rows)
	}
}
