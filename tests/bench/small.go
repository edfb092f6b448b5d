package main

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
)

// smallContenders load the DTD through a catalog. xmllint comes first: the ratios are to it.
var smallContenders = []contender{
	{label: "xmllint", role: validating, cores: 2, line: "xmllint --nonet --noout --valid F"},
	{label: "xmlvalid, one core", cores: 1, line: "xmlvalid F"},
	{label: "xmlvalid, two cores", cores: 2, line: "xmlvalid F"},
}

// small measures start-up: for a short article, loading the DTD is nearly all the work.
func (b *bench) small(ctx context.Context) error {
	article, err := os.ReadFile(b.article)
	if err != nil {
		return err
	}
	catalog, err := filepath.Abs(b.catalog)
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
	env := []string{"XML_CATALOG_FILES=" + (&url.URL{Scheme: "file", Path: catalog}).String()}
	rows := [][]string{{"Command", "One article", fmt.Sprintf("%d in one run", b.copies)}}
	var entrants []entrant
	for _, c := range smallContenders {
		e := entrant{c, b.rig, env}
		if err := b.proveValidates(ctx, e); err != nil {
			return fmt.Errorf("%s: %w", c.label, err)
		}
		entrants, rows = append(entrants, e), append(rows, []string{c.label})
	}
	for _, some := range [][]string{files[:1], files} {
		trials := b.compete(ctx, entrants, some...)
		for i, t := range trials {
			if t.err != nil {
				return fmt.Errorf("%s: %w", entrants[i].label, t.err)
			}
			seconds := t.best.Wall.Seconds()
			rows[i+1] = append(rows[i+1], fmt.Sprintf("%.1f ms (%.1f×)", 1000*seconds, trials[0].best.Wall.Seconds()/seconds))
		}
	}
	caption := fmt.Sprintf("Time for %s (%d kB) with its DTD, and speed as a multiple of xmllint's:", filepath.Base(b.article), len(article)/1000)
	writeTable(&b.report, caption, rows)
	return nil
}
