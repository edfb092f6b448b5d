package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// delivery measures what an archive costs, over the same articles compressed one by one.
func (b *bench) delivery(ctx context.Context) error {
	article, env, err := b.readArticle()
	if err != nil {
		return err
	}
	folder, zipped, tarred := filepath.Join(b.work, "articles"), filepath.Join(b.work, "articles.zip"), filepath.Join(b.work, "articles.tar.gz")
	var names []string
	for i := range b.copies {
		names = append(names, fmt.Sprintf("article%d.xml", i))
	}
	loose, err := writeLoose(folder, names, article)
	if err := errors.Join(err, writeZip(zipped, names, article), writeTarGzip(tarred, names, article)); err != nil {
		return err
	}
	var subjects []subject
	for _, form := range [][2]string{
		{"Loose .xml.gz files", "xmlvalid F"},
		{"A folder of them", "xmlvalid " + folder},
		{"A zip", "xmlvalid " + zipped},
		{"A tar.gz", "xmlvalid " + tarred},
		{"A tar.gz from a pipe", "cat " + tarred + " | xmlvalid"},
	} {
		s := subject{program{label: form[0], cores: 2, line: form[1] + " --summary"}, b.commands, env}
		// Speed would mean nothing if some articles had been passed over.
		if result, err := b.once(ctx, s, loose...); err != nil || !strings.Contains(result.Stderr, fmt.Sprintf(" %d valid", b.copies)) {
			return errors.Join(fmt.Errorf("%s: not all articles were found valid: %s", s.label, result.Stderr), err)
		}
		s.line = form[1]
		subjects = append(subjects, s)
	}
	rows := [][]string{{"Form", "Time", "Against loose files", "Peak memory"}}
	timings := b.timeInTurn(ctx, subjects, loose...)
	for i, t := range timings {
		if t.err != nil {
			return fmt.Errorf("%s: %w", subjects[i].label, t.err)
		}
		seconds := t.best.Wall.Seconds()
		rows = append(rows, []string{
			subjects[i].label, fmt.Sprintf("%.0f ms", 1000*seconds), fmt.Sprintf("%.2f", seconds/timings[0].best.Wall.Seconds()), mebibytes(t.best.Peak),
		})
	}
	caption := fmt.Sprintf("Time of xmlvalid on two cores for %d copies of %s (%d kB):", b.copies, filepath.Base(b.article), len(article)/1000)
	writeTable(&b.report, caption, rows)
	return nil
}

func writeLoose(folder string, names []string, content []byte) (paths []string, err error) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err = w.Write(content)
	err = errors.Join(err, w.Close(), os.Mkdir(folder, 0o777))
	for i := 0; i < len(names) && err == nil; i++ {
		paths = append(paths, filepath.Join(folder, names[i]+".gz"))
		err = os.WriteFile(paths[i], packed.Bytes(), 0o666)
	}
	return paths, err
}

func writeZip(path string, names []string, content []byte) error {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for _, name := range names {
		member, err := w.Create(name)
		if err == nil {
			_, err = member.Write(content)
		}
		if err != nil {
			return err
		}
	}
	return errors.Join(w.Close(), os.WriteFile(path, packed.Bytes(), 0o666))
}

func writeTarGzip(path string, names []string, content []byte) error {
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	w := tar.NewWriter(compressor)
	for _, name := range names {
		err := w.WriteHeader(&tar.Header{Name: name, Size: int64(len(content)), Mode: 0o644})
		if err == nil {
			_, err = w.Write(content)
		}
		if err != nil {
			return err
		}
	}
	return errors.Join(w.Close(), compressor.Close(), os.WriteFile(path, packed.Bytes(), 0o666))
}
