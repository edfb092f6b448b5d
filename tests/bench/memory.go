package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
	"github.com/fcnstools/fcnstools/internal/testkit/shape"
)

// growth is the ratio of the two sizes. Flat memory keeps its peak, and linear time grows as much.
const growth = 10

var memorySteps = binaries.EveryCommand.WithDiscards()

func stepName(step binaries.Step) string {
	if step.Stores() {
		return step.Name + " -o FILE"
	}
	return step.Name
}

// memory runs every command once on each hard shape at two sizes.
func (b *bench) memory(ctx context.Context) error {
	shapes, err := choose(b.documents, shape.Hard, shapeName)
	if err != nil {
		return err
	}
	peaks, times := [][]string{{"Command"}}, [][]string{{"Command"}}
	for _, step := range memorySteps {
		peaks, times = append(peaks, []string{stepName(step)}), append(times, []string{stepName(step)})
	}
	for _, s := range shapes {
		smaller, err := b.runSteps(ctx, s, b.folder, b.megabytes)
		if err != nil {
			return err
		}
		larger, err := b.runSteps(ctx, s, b.larger, growth*b.megabytes)
		if err != nil {
			return err
		}
		peaks[0], times[0] = append(peaks[0], s.Name), append(times[0], s.Name)
		for i := range memorySteps {
			from, to := smaller[i].Wall.Seconds(), larger[i].Wall.Seconds()
			user := larger[i].User.Seconds() / smaller[i].User.Seconds()
			peaks[i+1] = append(peaks[i+1], mebibytes(smaller[i].Peak)+" / "+mebibytes(larger[i].Peak))
			times[i+1] = append(times[i+1], fmt.Sprintf("%.2f / %.1f (%.0f×, %.0f×)", from, to, to/from, user))
		}
	}
	sizes := fmt.Sprintf("at %d MB / %d MB", b.megabytes, growth*b.megabytes)
	writeTable(&b.report, "Peak resident memory in MiB, "+sizes+":", peaks)
	writeTable(&b.report, "Seconds "+sizes+", their ratio, and that of the user CPU times:", times)
	return nil
}

// placeDocument puts the first step's document in place: a link to that of folder, or else a generated one.
func (b *bench) placeDocument(s shape.Shape, folder string, megabytes int) error {
	path, size := filepath.Join(b.work, binaries.FirstInput), megabytes*megabyte
	if folder == "" {
		return s.WriteFile(path, size)
	}
	given, err := filepath.Abs(filepath.Join(folder, s.Name+".xml"))
	if err != nil {
		return err
	}
	info, err := os.Stat(given)
	if err != nil {
		return err
	}
	if math.Abs(float64(info.Size())/float64(size)-1) > 0.1 {
		return fmt.Errorf("%s is not of about %d MB; see -mb", given, megabytes)
	}
	return cmp.Or(warm(given), os.Symlink(given, path))
}

// warm brings a file into the page cache, so that the first command alone does not pay for the disk.
func warm(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = io.Copy(io.Discard, f)
	return err
}

// runSteps returns the result of each step of memorySteps.
func (b *bench) runSteps(ctx context.Context, s shape.Shape, folder string, megabytes int) (results []binaries.Result, err error) {
	if err := b.placeDocument(s, folder, megabytes); err != nil {
		return nil, err
	}
	err = b.commands.RunSteps(ctx, memorySteps, b.work, func(step binaries.Step, result binaries.Result) {
		remark := ""
		if step.Flat && result.Peak > binaries.FlatPeak {
			remark = "  over the promised " + mebibytes(binaries.FlatPeak)
		}
		log.Printf("%-5s %5d MB  %-32s %7.2f s %7.2f s CPU %7.2f s user %6s MiB%s",
			s.Name, megabytes, stepName(step), result.Wall.Seconds(), result.CPU.Seconds(), result.User.Seconds(), mebibytes(result.Peak), remark)
		results = append(results, result)
	})
	return results, err
}
