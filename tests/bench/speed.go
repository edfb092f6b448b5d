package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
	"github.com/fcnstools/fcnstools/internal/testkit/shape"
)

// column is the result of every subject on one document.
type column struct {
	document string
	size     int64
	figures  []figure
}

// figure is the result of one subject on one document.
type figure struct {
	program
	rate    float64 // MB/s
	cpu     time.Duration
	peak    int64
	failure string // why a peer has no rate
}

// fastestPeer returns the best rate of a validating peer, or 0 if none finished.
func (col column) fastestPeer() (rate float64) {
	for _, f := range col.figures {
		if f.role == validating {
			rate = max(rate, f.rate)
		}
	}
	return rate
}

func (b *bench) speed(ctx context.Context) error {
	subjects, err := b.prepareAll(ctx)
	if err != nil {
		return err
	}
	paths, err := b.speedDocuments()
	if err != nil {
		return err
	}
	if len(subjects) == 0 || len(paths) == 0 {
		return errors.New("no document, or no route or peer, to measure")
	}
	var columns []column
	for _, path := range paths {
		col, err := b.measureColumn(ctx, subjects, path)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		columns = append(columns, col)
	}
	writeSpeedTables(&b.report, columns)
	if b.chart == "" {
		return nil
	}
	return os.WriteFile(b.chart, drawChart(columns), 0o666)
}

func documentName(path string) string { return strings.TrimSuffix(filepath.Base(path), ".xml") }

func shapeName(s shape.Shape) string { return s.Name }

// speedDocuments returns the chosen documents of the folder, or generates them.
func (b *bench) speedDocuments() (paths []string, err error) {
	if b.folder != "" {
		entries, err := os.ReadDir(b.folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if filepath.Ext(entry.Name()) == ".xml" {
				paths = append(paths, filepath.Join(b.folder, entry.Name()))
			}
		}
		return choose(b.documents, paths, documentName)
	}
	shapes, err := choose(b.documents, slices.Concat(shape.Ordinary, shape.Hard), shapeName)
	for _, s := range shapes {
		path := filepath.Join(b.work, s.Name+".xml")
		if err := s.WriteFile(path, b.megabytes*megabyte); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, err
}

func (b *bench) measureColumn(ctx context.Context, subjects []subject, path string) (column, error) {
	info, err := os.Stat(path)
	if err != nil {
		return column{}, err
	}
	if err := b.requireLocal(ctx, path); err != nil {
		return column{}, err
	}
	col := column{document: documentName(path), size: info.Size()}
	for i, t := range b.timeInTurn(ctx, subjects, path) {
		s, result, err := subjects[i], t.best, t.err
		f := figure{program: s.program, cpu: result.CPU, peak: result.Peak}
		switch {
		case err == nil:
			f.rate = float64(col.size) / megabyte / result.Wall.Seconds()
			log.Printf("%-10s %-36s %6.0f MB/s %7.3f s CPU %7s MiB", col.document, s.label, f.rate, result.CPU.Seconds(), mebibytes(f.peak))
		case s.role == ours || ctx.Err() != nil:
			return column{}, fmt.Errorf("%s: %w", s.label, err)
		default:
			f.failure = "failed"
			if errors.Is(err, context.DeadlineExceeded) {
				f.failure = "over " + b.timeout.String()
			}
			log.Printf("%-10s %-36s %v", col.document, s.label, err)
		}
		col.figures = append(col.figures, f)
	}
	return col, nil
}

// requireLocal keeps from the peers any document that would send them to the network: xmlvalid
// has no network code and runs without catalogs, so it accepts only what is wholly local.
// The run also brings the document into the page cache.
func (b *bench) requireLocal(ctx context.Context, path string) error {
	result, err := b.commands.Run(ctx, binaries.Pipeline{Stages: binaries.Parse("xmlvalid F", path), Env: []string{"TMPDIR=" + b.work}})
	if err != nil {
		return err
	}
	if err := result.Err(); err != nil {
		return fmt.Errorf("not valid against a local DTD: %w", err)
	}
	return nil
}
