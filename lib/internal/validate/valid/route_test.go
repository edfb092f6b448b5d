package valid

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/tape/stackcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/validate/wellformed"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// route is a way for a document to reach the validator. None may change what it says.
type route struct {
	chunk, memory int
	tape          bool
}

var routes = []route{
	{},
	{tape: true},
	{chunk: 1, memory: 1},
	{chunk: 7, memory: 1, tape: true},
}

// testCase is a document with the settings under which it is validated.
type testCase struct {
	name, folder, text string
	given, root        string
	early              string // a DTD that only the parser gets
	late, wellFormed   bool   // late: the parser does not get the given DTD
	grammar            *grammar.Grammar
	adjust             func(*job.Job)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// run returns the findings and the job that has the verdict.
func (c testCase) run(t testing.TB, r route) (findings []*diag.Diagnostic, j *job.Job) {
	t.Helper()
	j = job.New()
	j.Report.Emit = func(d *diag.Diagnostic) { findings = append(findings, d) }
	if r.memory > 0 {
		j.Memory = budget.New(r.memory)
	}
	if c.adjust != nil {
		c.adjust(j)
	}
	o := prolog.Options{Root: c.root, TrustBase: !r.tape, Grammar: c.grammar}
	o.Loader = dtd.NewLoader(must(resolve.New(resolve.Options{DTD: c.given})), j.Limits)
	if c.given != "" {
		o.Given = must(o.Loader.File(t.Context(), c.given))
	}
	sink := NewStack(j, o)
	if c.wellFormed {
		sink = wellformed.New(j, o)
	}
	source := parse.Options{Name: c.name, Base: c.folder, Loader: o.Loader, ChunkSize: r.chunk}
	if !c.late {
		source.Given = o.Given
	}
	if c.early != "" {
		source.Given = must(o.Loader.File(t.Context(), c.early))
	}
	if err := feed(j, strings.NewReader(c.text), source, r.tape, sink); err != nil {
		j.Report.Report(diag.From(err))
	}
	if err := sink.Close(); err != nil {
		t.Fatal(err)
	}
	return findings, j
}

func feed(j *job.Job, in io.Reader, o parse.Options, byTape bool, sink event.Sink) error {
	if !byTape {
		return parse.Run(j, in, o, sink)
	}
	var tape bytes.Buffer
	first := job.New()
	first.Limits = j.Limits
	w := tapeio.NewWriter(first, &tape, tapeio.FCNS)
	if err := parse.Run(first, in, o, stackcode.NewEncoder(first, w)); err != nil {
		return err
	}
	if err := w.Finish(); err != nil {
		return err
	}
	return tapeio.NewReader(j, &tape, "tape").Run(sink)
}

// transcript runs c by every route, and returns what they all must agree on.
func (c testCase) transcript(t *testing.T) string {
	t.Helper()
	var first string
	for i, r := range routes {
		findings, j := c.run(t, r)
		var out strings.Builder
		for _, d := range findings {
			fmt.Fprintf(&out, "%s [%s] %s\n", d.Error(), d.Code, d.Path)
			for _, note := range append(d.Place.Chain(), d.Notes...) {
				fmt.Fprintf(&out, "  %s\n", note)
			}
			if d.Hint != "" {
				fmt.Fprintf(&out, "  hint: %s\n", d.Hint)
			}
		}
		fmt.Fprintf(&out, "exit %d\n", j.Report.Status())
		if text := strings.ReplaceAll(out.String(), " \n", "\n"); i == 0 {
			first = text
		} else if text != first {
			t.Errorf("route %+v says\n%sbut the first says\n%s", r, text, first)
		}
	}
	return first
}
