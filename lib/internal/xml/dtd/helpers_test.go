package dtd

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

type files map[string]string

// fixture is a folder of files with a loader for them.
type fixture struct {
	*Loader
	t   testing.TB
	dir string
}

func newFixture(t testing.TB, content files) *fixture {
	t.Helper()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	r, err := resolve.New(resolve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := &fixture{NewLoader(r, limit.Defaults()), t, dir}
	for name, text := range content {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

// input places text at the start of the document with that path in the fixture.
func (s *fixture) input(name, text string) Input {
	path := filepath.Join(s.dir, name)
	return Input{
		Text: []byte(text), Base: filepath.Dir(path), Root: filepath.Dir(path),
		Place: diag.Place{File: path, Position: diag.Position{Line: 1, Column: 1}},
	}
}

func (s *fixture) load(in Input) *Doctype {
	s.t.Helper()
	doc, err := s.Doctype(context.Background(), in)
	if err != nil {
		s.t.Fatal(err)
	}
	return doc
}

func (s *fixture) parse(text string) *Doctype {
	s.t.Helper()
	return s.load(s.input("doc.xml", text))
}

func (s *fixture) given(name string) *DTD {
	s.t.Helper()
	d, err := s.File(context.Background(), filepath.Join(s.dir, name))
	if err != nil {
		s.t.Fatal(err)
	}
	return d
}

// outcome lists all that is wrong with a DOCTYPE, as "status code place<place of the reference".
func (s *fixture) outcome(in Input) string {
	doc, err := s.Doctype(context.Background(), in)
	switch {
	case err != nil:
		return s.brief(diag.From(err))
	case doc.Missing != nil:
		return "missing: " + s.brief(doc.Missing)
	}
	return s.brief(doc.Findings...)
}

func (s *fixture) brief(findings ...*diag.Diagnostic) string {
	var lines []string
	for _, d := range findings {
		line := fmt.Sprintf("%d %s %s", d.Status, d.Code, d.Place)
		for via := d.Place.Via; via != nil; via = via.From.Via {
			line += "<" + via.From.String()
		}
		lines = append(lines, strings.ReplaceAll(line, s.dir+"/", ""))
	}
	return strings.Join(lines, "; ")
}

// listing prints the rules of a DTD.
func listing(d *DTD) string {
	var b strings.Builder
	for e := range d.Elements() {
		fmt.Fprintf(&b, "%d %s", e.Index, e.Name)
		if e.Declared {
			b.WriteString([...]string{" EMPTY", " ANY", " mixed", " "}[e.Content])
		}
		if e.Model != nil {
			b.WriteString(e.Model.Text)
		}
		for _, a := range e.Attributes {
			presence := [...]string{"implied", "required", "fixed", "default"}[a.Presence]
			fmt.Fprintf(&b, " [%s %s%s %s %q]", a.Name, a.Type, strings.Join(a.Values, "|"), presence, a.Default)
		}
		b.WriteByte('\n')
	}
	return b.String()
}

func same[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %#v\nwant %#v", what, got, want)
	}
}
