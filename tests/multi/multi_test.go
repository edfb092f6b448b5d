// Package multi tests that in a stream of documents a malformed one does not change the findings of the others.
package multi

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// finding is a Finding without the notes, in which positions differ between a stream and a document alone.
type finding struct {
	line, column int64
	status       fcns.Status
	message      string
}

// checker validates documents alone, which is the oracle, and in streams.
type checker struct {
	*testing.T
	single, multi *fcns.Processor
}

func newChecker(t *testing.T, dtd string) checker {
	o := fcns.Options{Workers: 1}
	if dtd != "" {
		o.DTD = filepath.Join(t.TempDir(), "rules.dtd")
		if err := os.WriteFile(o.DTD, []byte(dtd), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	c := checker{T: t}
	for _, p := range []**fcns.Processor{&c.single, &c.multi} {
		var err error
		if *p, err = fcns.New(t.Context(), o); err != nil {
			t.Fatal(err)
		}
		o.Multi = true
	}
	return c
}

func collect(r io.Reader, findings *[]finding) fcns.Input {
	return fcns.Input{Reader: r, Report: func(f *fcns.Finding) {
		*findings = append(*findings, finding{f.Line, f.Column, f.Status, f.Message})
	}}
}

func validate(ctx context.Context, p *fcns.Processor, r io.Reader) (findings []finding) {
	_, _ = p.Validate(ctx, collect(r, &findings))
	return findings
}

func (c checker) alone(doc string) []finding {
	return validate(c.Context(), c.single, strings.NewReader(doc))
}

func malformed(f finding) bool { return f.status == fcns.Malformed }

// shortReader gives few bytes at a time, in changing numbers.
type shortReader struct {
	io.Reader
	most, reads int
}

func (t *shortReader) Read(p []byte) (int, error) {
	t.reads++
	return t.Reader.Read(p[:min(len(p), 1+t.reads%(t.most+1))])
}

// inStream validates a stream from a file, from a pipe and through a tape, which must all agree.
func (c checker) inStream(stream string) []finding {
	want := validate(c.Context(), c.multi, strings.NewReader(stream))
	tiny := hook.With(c.Context(), hook.Settings{ChunkSize: 8 + len(stream)%23})
	var tape bytes.Buffer
	var staged []finding
	_, _ = c.multi.Encode(c.Context(), &tape, fcns.Input{Reader: iotest.HalfReader(strings.NewReader(stream))}, fcns.Stack)
	_, _ = c.single.ValidateStream(c.Context(), collect(&tape, &staged), fcns.Stack)
	for i, f := range want {
		if strings.HasPrefix(f.message, "nothing from here") {
			staged = slices.Insert(staged, min(i, len(staged)), f) // the encoder gave this warning
		}
	}
	for route, got := range map[string][]finding{
		"a pipe":      validate(c.Context(), c.multi, &shortReader{Reader: strings.NewReader(stream), most: len(stream) / 100}),
		"tiny chunks": validate(tiny, c.multi, strings.NewReader(stream)),
		"a tape":      staged,
	} {
		if !slices.Equal(got, want) {
			c.Fatalf("%s\nthrough %s gives\n%v\nbut from a file\n%v", stream, route, got, want)
		}
	}
	return want
}

// position is where a document starts in a stream.
type position struct{ line, column int64 }

func (p position) after(doc string) position {
	for _, r := range strings.ReplaceAll(strings.TrimPrefix(doc, "\uFEFF"), "\r\n", "\n") {
		if p.column++; r == '\n' {
			p = position{p.line + 1, 1}
		}
	}
	return p
}

// takeFindings takes the findings of a document off the list, and counts their positions from its start.
// The error of a document that was cut short may point at the first character after it.
func takeFindings(findings []finding, start, end position, damaged, quotes bool) (own, rest []finding) {
	for len(findings) > 0 {
		f, limit := findings[0], end.column
		if damaged && malformed(f) && !strings.Contains(f.message, "the document") && (quotes || !slices.ContainsFunc(own, malformed)) {
			limit++
		}
		if f.line > end.line || f.line == end.line && f.column >= limit {
			break
		}
		if f.line -= start.line - 1; f.line == 1 {
			f.column -= start.column - 1
		}
		own, findings = append(own, f), findings[1:]
	}
	return own, findings
}

// joinWellFormed joins each damaged document with those that make it whole again, as a later "]]>" can.
func (c checker) joinWellFormed(docs []string) (joined []string) {
	for i := 0; i < len(docs); i++ {
		doc := docs[i]
		for last := i; last < len(docs); last++ {
			if run := strings.Join(docs[i:last+1], ""); !slices.ContainsFunc(c.alone(run), malformed) {
				doc, i = run, last
				break
			}
		}
		joined = append(joined, doc)
	}
	return joined
}

func TestDamageAffectsOnlyItsDocument(t *testing.T) {
	rounds := 60
	if testing.Short() {
		rounds = 10
	}
	for _, style := range styles {
		t.Run(style.name, func(t *testing.T) {
			t.Parallel()
			c := newChecker(t, map[bool]string{false: rules}[style.ambiguous])
			for seed := range uint64(rounds) {
				r := treegen.Seed(seed)
				docs, done := make([]string, 2+r.IntN(6)), ""
				for i := range docs {
					if docs[i] = style.make(r); r.IntN(3) == 0 {
						d := pick(r, damages...)
						docs[i], done = d.apply(r, docs[i]), done+fmt.Sprintf("; %d: %s", i, d.name)
					}
				}
				if problem := c.compare(c.joinWellFormed(docs), style.ambiguous); problem != "" {
					t.Errorf("seed %d%s: %s, in\n%s", seed, done, problem, strings.Join(docs, "¦"))
				}
			}
		})
	}
}

// compare says how the findings of a stream differ from those of its documents alone.
func (c checker) compare(docs []string, ambiguous bool) string {
	rest, start := c.inStream(strings.Join(docs, "")), position{1, 1}
	for i, doc := range docs {
		var got []finding
		want, end := c.alone(doc), start.after(doc)
		damaged := slices.ContainsFunc(want, malformed)
		if got, rest = takeFindings(rest, start, end, damaged, quotes(doc)); i == len(docs)-1 {
			got = append(got, rest...)
		}
		start = end
		errors := len(got) - len(slices.DeleteFunc(slices.Clone(got), malformed))
		if !damaged && !slices.Equal(got, want) || damaged && (errors == 0 || errors > 1 && !ambiguous && !quotes(doc)) {
			return fmt.Sprintf("document %d gets %v, and alone %v", i, got, want)
		}
	}
	return ""
}
