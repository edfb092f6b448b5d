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

	"github.com/fcnstools/fcnstools/internal/testkit/rig"
	"github.com/fcnstools/fcnstools/internal/testkit/shape"
)

// heat is the result of every entrant on one document.
type heat struct {
	document string
	size     int64
	figures  []figure
}

// figure is the result of one entrant on one document.
type figure struct {
	contender
	rate    float64 // MB/s
	peak    int64
	failure string // why a peer has no rate
}

// fastestPeer returns the best rate of a validating peer, or 0 if none finished.
func (h heat) fastestPeer() (rate float64) {
	for _, f := range h.figures {
		if f.role == validating {
			rate = max(rate, f.rate)
		}
	}
	return rate
}

func (b *bench) speed(ctx context.Context) error {
	entrants, err := b.entrants(ctx)
	if err != nil {
		return err
	}
	paths, err := b.speedDocuments()
	if err != nil {
		return err
	}
	if len(entrants) == 0 || len(paths) == 0 {
		return errors.New("no document, or no route or peer, to measure")
	}
	var heats []heat
	for _, path := range paths {
		h, err := b.race(ctx, entrants, path)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		heats = append(heats, h)
	}
	writeSpeedTables(&b.report, heats)
	if b.chart == "" {
		return nil
	}
	return os.WriteFile(b.chart, drawChart(heats), 0o666)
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

func (b *bench) race(ctx context.Context, entrants []entrant, path string) (heat, error) {
	info, err := os.Stat(path)
	if err != nil {
		return heat{}, err
	}
	if err := b.requireLocal(ctx, path); err != nil {
		return heat{}, err
	}
	h := heat{document: documentName(path), size: info.Size()}
	for i, t := range b.compete(ctx, entrants, path) {
		e, result, err := entrants[i], t.best, t.err
		f := figure{contender: e.contender, peak: result.Peak}
		switch {
		case err == nil:
			f.rate = float64(h.size) / megabyte / result.Wall.Seconds()
			log.Printf("%-10s %-36s %6.0f MB/s %7.3f s CPU %7s MiB", h.document, e.label, f.rate, result.CPU.Seconds(), mebibytes(f.peak))
		case e.role == ours || ctx.Err() != nil:
			return heat{}, fmt.Errorf("%s: %w", e.label, err)
		default:
			f.failure = "failed"
			if errors.Is(err, context.DeadlineExceeded) {
				f.failure = "over " + b.timeout.String()
			}
			log.Printf("%-10s %-36s %v", h.document, e.label, err)
		}
		h.figures = append(h.figures, f)
	}
	return h, nil
}

// requireLocal keeps from the peers any document that would send them to the network: xmlvalid
// has no network code and runs without catalogs, so it accepts only what is wholly local.
// The run also brings the document into the page cache.
func (b *bench) requireLocal(ctx context.Context, path string) error {
	result, err := b.rig.Run(ctx, rig.Pipeline{Stages: rig.Parse("xmlvalid F", path), Env: []string{"TMPDIR=" + b.work}})
	if err != nil {
		return err
	}
	if err := result.Err(); err != nil {
		return fmt.Errorf("not valid against a local DTD: %w", err)
	}
	return nil
}
