package main

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
)

// smallPrograms load the DTD through a catalog. xmllint comes first: the ratios are to it.
var smallPrograms = []program{
	{label: "xmllint", role: validating, cores: 2, line: "xmllint --nonet --noout --valid F"},
	{label: "xmlvalid, one core", cores: 1, line: "xmlvalid F"},
	{label: "xmlvalid, two cores", cores: 2, line: "xmlvalid F"},
}

// readArticle also returns the environment in which programs find the article's DTD.
func (b *bench) readArticle() (article []byte, env []string, err error) {
	catalog, err := filepath.Abs(b.catalog)
	if err == nil {
		article, err = os.ReadFile(b.article)
	}
	return article, []string{"XML_CATALOG_FILES=" + (&url.URL{Scheme: "file", Path: catalog}).String()}, err
}

// small measures start-up: for a short article, loading the DTD is nearly all the work.
func (b *bench) small(ctx context.Context) error {
	article, env, err := b.readArticle()
	if err != nil {
		return err
	}
	files := make([]string, b.copies)
	for i := range files {
		files[i] = filepath.Join(b.work, fmt.Sprintf("article%d.xml", i))
		if err := os.WriteFile(files[i], article, 0o666); err != nil {
			return err
		}
	}
	rows := [][]string{{"Command", "One article", fmt.Sprintf("%d in one run", b.copies)}}
	var subjects []subject
	for _, c := range smallPrograms {
		subjects = append(subjects, subject{c, b.commands, env})
	}
	if subjects, err = b.withBaseline(subjects); err != nil {
		return err
	}
	if err := b.proveAllValidate(ctx, subjects); err != nil {
		return err
	}
	for _, s := range subjects {
		rows = append(rows, []string{s.label})
	}
	for _, some := range [][]string{files[:1], files} {
		timings := b.timeInTurn(ctx, subjects, some...)
		for i, t := range timings {
			if t.err != nil {
				return fmt.Errorf("%s: %w", subjects[i].label, t.err)
			}
			seconds := t.best.Wall.Seconds()
			rows[i+1] = append(rows[i+1], fmt.Sprintf("%.1f ms (%.1f×)", 1000*seconds, timings[0].best.Wall.Seconds()/seconds))
		}
	}
	caption := fmt.Sprintf("Time for %s (%d kB) with its DTD, and speed as a multiple of xmllint's:", filepath.Base(b.article), len(article)/1000)
	writeTable(&b.report, caption, rows)
	return nil
}
