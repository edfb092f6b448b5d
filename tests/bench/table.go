package main

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strings"
)

const megabyte = 1_000_000

func mebibytes(bytes int64) string {
	size := float64(bytes) / (1 << 20)
	if size >= 100 {
		return fmt.Sprintf("%.0f", size)
	}
	return fmt.Sprintf("%.1f", size)
}

// writeTable writes rows as Markdown. The first is the head; all columns but the first hold figures.
func writeTable(w io.Writer, caption string, rows [][]string) {
	fmt.Fprintf(w, "%s\n\n", caption)
	for i, row := range rows {
		for _, cell := range row {
			fmt.Fprintf(w, "| %s ", strings.ReplaceAll(cell, "|", `\|`))
		}
		fmt.Fprintln(w, "|")
		if i == 0 {
			fmt.Fprintf(w, "| --- |%s\n", strings.Repeat(" ---: |", len(row)-1))
		}
	}
	fmt.Fprintln(w)
}

func writeSpeedTables(w io.Writer, columns []column) {
	writeTable(w, "MB/s, and the ratio to the fastest validating peer on that document:", grid(columns, func(col column, f figure) string {
		if peer := col.fastestPeer(); peer > 0 {
			return fmt.Sprintf("%.0f (%.1f×)", f.rate, f.rate/peer)
		}
		return fmt.Sprintf("%.0f", f.rate)
	}))
	writeBaselineTable(w, columns)
	writeTable(w, "Peak resident memory of the largest process, in MiB:", grid(columns, func(_ column, f figure) string {
		return mebibytes(f.peak)
	}))
}

// grid has a column for each document and a row for each subject.
func grid(columns []column, cell func(column, figure) string) [][]string {
	rows := [][]string{{"Command"}}
	for _, f := range columns[0].figures {
		rows = append(rows, []string{f.label})
	}
	for _, col := range columns {
		rows[0] = append(rows[0], col.title())
		for i, f := range col.figures {
			text := f.failure
			if text == "" {
				text = cell(col, f)
			}
			rows[i+1] = append(rows[i+1], text)
		}
	}
	return rows
}

func (col column) title() string {
	return fmt.Sprintf("%s, %.0f MB", col.document, float64(col.size)/megabyte)
}

func machine() string {
	description := fmt.Sprintf("%d cores, %s/%s, %s", runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if model := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); model != nil {
		return string(model[1]) + ", " + description
	}
	return description
}
