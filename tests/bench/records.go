package main

// This file is the mode records. No command is timed before its output has been checked.

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

// extraction is a job that both xtract and one of our filters can do.
type extraction struct {
	label, ours, xtract string
	// items cuts the output of either into the pieces that must be equal.
	items func([]byte) [][]byte
}

// xtract looks for a name at any depth, so our paths do too.
var extractions = []extraction{
	{
		label:  "xmlcut: PMID, title and last names",
		ours:   "xmlcut -f PMID -f .//ArticleTitle -f .//LastName --join , F",
		xtract: "xtract -input F -pattern MedlineCitation -element MedlineCitation/PMID ArticleTitle -sep , -element LastName",
		items:  rowsOf,
	},
	{
		label:  "xmlselect: published in 2010 or later",
		ours:   "xmlselect .//PubDate/Year>=2010 F",
		xtract: "xtract -input F -pattern MedlineCitation -select PubDate/Year -ge 2010",
		items:  citationsOf,
	},
}

// rowsOf evens out two differences of form: xtract leaves out an empty last field, and escapes no backslash.
func rowsOf(output []byte) (rows [][]byte) {
	for line := range bytes.Lines(bytes.ReplaceAll(output, []byte(`\\`), []byte(`\`))) {
		rows = append(rows, bytes.TrimRight(line, "\t\n"))
	}
	return rows
}

// citationsOf returns the bytes of each record after its name, and before its end tag.
func citationsOf(output []byte) [][]byte {
	records := bytes.Split(output, []byte("<MedlineCitation "))[1:]
	for i, record := range records {
		records[i], _, _ = bytes.Cut(record, []byte("</MedlineCitation>"))
	}
	return records
}

func requireSame(got, want [][]byte) error {
	if len(got) != len(want) || len(want) == 0 {
		return fmt.Errorf("%d rows or records, against %d", len(got), len(want))
	}
	for i := range want {
		if !bytes.Equal(got[i], want[i]) {
			return fmt.Errorf("row or record %d is %.200q, against %.200q", i+1, got[i], want[i])
		}
	}
	return nil
}

func (b *bench) records(ctx context.Context) error {
	path := filepath.Join(b.folder, "medline.xml")
	document, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := b.requireLocal(ctx, path); err != nil {
		return err
	}
	if err := b.timeExtractions(ctx, path, len(document)); err != nil {
		return err
	}
	return b.timeWriters(ctx, path, document)
}

func (b *bench) onTwoCores(line string) subject {
	return subject{program: program{cores: 2, line: line}, commands: b.commands}
}

func (b *bench) timeExtractions(ctx context.Context, path string, size int) error {
	rows := [][]string{{"Job", "Records written", "xtract", "Ours", "Ratio", "Peak MiB, xtract / ours"}}
	for _, job := range extractions {
		subjects := []subject{b.onTwoCores(job.xtract), b.onTwoCores(job.ours)}
		var items [2][][]byte
		for i, s := range subjects {
			var out bytes.Buffer
			if err := failureOf(b.onceTo(ctx, &out, s, path)); err != nil {
				return fmt.Errorf("%s: %w", s.line, err)
			}
			items[i] = job.items(out.Bytes())
		}
		if err := requireSame(items[1], items[0]); err != nil {
			return fmt.Errorf("%s: the output differs from that of xtract: %w", job.ours, err)
		}
		timings := b.timeInTurn(ctx, subjects, path)
		if err := errors.Join(timings[0].err, timings[1].err); err != nil {
			return fmt.Errorf("%s: %w", job.label, err)
		}
		peer, own := timings[0].best, timings[1].best
		rate := func(r binaries.Result) string { return fmt.Sprintf("%.0f", float64(size)/megabyte/r.Wall.Seconds()) }
		rows = append(rows, []string{
			job.label, fmt.Sprint(len(items[0])), rate(peer), rate(own),
			fmt.Sprintf("%.1f×", peer.Wall.Seconds()/own.Wall.Seconds()), mebibytes(peer.Peak) + " / " + mebibytes(own.Peak),
		})
	}
	writeTable(&b.report, fmt.Sprintf("MB/s on two cores for medline, %d MB; the target is a ratio of at least 3:", size/megabyte), rows)
	return nil
}

func failureOf(result binaries.Result, err error) error {
	if err != nil {
		return err
	}
	return result.Err()
}

// timeWriters times the filters that write the whole document again, against what validating and writing cost.
func (b *bench) timeWriters(ctx context.Context, path string, document []byte) error {
	const parts = 10
	folder := filepath.Join(b.work, "written")
	command := func(line string) trial {
		return inEmptyFolder(folder, func() (binaries.Result, error) {
			return b.once(ctx, b.onTwoCores(strings.ReplaceAll(line, "OUT", folder)), path)
		})
	}
	labels := []string{"xmlvalid", "Writing the same bytes", "xmlsift", "xmlsplit --size", "xmlsplit -n"}
	references := []trial{
		command("xmlvalid F"),
		inEmptyFolder(folder, func() (binaries.Result, error) { return timeWriting(filepath.Join(folder, "copy.xml"), document) }),
	}
	writers := []trial{
		command("xmlsift --rejects OUT/bad.xml -o OUT/good.xml F"),
		command(fmt.Sprintf("xmlsplit --size %d --prefix OUT/ F", len(document)/parts)),
		command(fmt.Sprintf("xmlsplit -n %d --prefix OUT/ F", parts)),
	}
	for i, run := range writers {
		if err := requireAllWritten(run, folder, document); err != nil {
			return fmt.Errorf("%s: %w", labels[len(references)+i], err)
		}
	}
	timings := b.repeatInTurn(slices.Concat(references, writers))
	allowance := 2*timings[0].best.Wall + timings[1].best.Wall
	rows := [][]string{{"Command", "Time", "Against the allowance", "Peak MiB"}}
	for i, t := range timings {
		if t.err != nil {
			return fmt.Errorf("%s: %w", labels[i], t.err)
		}
		row := []string{labels[i], fmt.Sprintf("%.0f ms", 1000*t.best.Wall.Seconds()), "", ""}
		if i >= len(references) {
			row[2], row[3] = fmt.Sprintf("%.2f", t.best.Wall.Seconds()/allowance.Seconds()), mebibytes(t.best.Peak)
		}
		rows = append(rows, row)
	}
	writeTable(&b.report, "Writing files; the allowance is twice the time of xmlvalid, plus that of writing, and the target is at most 1:", rows)
	return nil
}

// inEmptyFolder keeps the removal of earlier files out of a trial's time.
func inEmptyFolder(folder string, run trial) trial {
	return func() (binaries.Result, error) {
		if err := errors.Join(os.RemoveAll(folder), os.Mkdir(folder, 0o777)); err != nil {
			return binaries.Result{}, err
		}
		return run()
	}
}

// timeWriting writes from memory, since a command such as cp would also read, or might only share blocks.
// Like the filters, it does not wait for the disk.
func timeWriting(path string, content []byte) (binaries.Result, error) {
	start := time.Now()
	err := os.WriteFile(path, content, 0o666)
	return binaries.Result{Wall: time.Since(start)}, err
}

// requireAllWritten checks that a run leaves the records of the document in the files of a folder, in order.
func requireAllWritten(run trial, folder string, document []byte) error {
	if err := failureOf(run()); err != nil {
		return err
	}
	files, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	var written [][]byte
	for _, file := range files {
		content, err := os.ReadFile(filepath.Join(folder, file.Name()))
		if err != nil {
			return err
		}
		written = append(written, citationsOf(content)...)
	}
	return requireSame(written, citationsOf(document))
}
