package route

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// NewProcessor is fcns.New for options that must be accepted.
func NewProcessor(t testing.TB, o fcns.Options) *fcns.Processor {
	t.Helper()
	p, err := fcns.New(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Runner holds the settings under which stages run.
type Runner struct {
	Processor *fcns.Processor
	// Encoder, if set, runs xml2fcns and xmltok in place of Processor. Users often give -d to the validator alone.
	Encoder *fcns.Processor
	Hooks   hook.Settings
	// Name and Folder describe the first input. Later stages read standard input.
	Name, Folder string
	// Open and Create, if set, wrap the input and output of each stage. Without Open, a stage can
	// seek in its input as in a file.
	Open   func(*bytes.Reader) io.Reader
	Create func(io.Writer) io.Writer
}

// Pipe is a Runner.Open that makes the input readable only once, from its start.
func Pipe(r *bytes.Reader) io.Reader { return struct{ io.Reader }{r} }

// Outcome is what a pipeline leaves behind: the result and output of its last stage, and the
// findings that any stage would print. Those of later stages come first, because a stage
// reports its own failure only after it has passed on everything before it.
type Outcome struct {
	fcns.Result
	Output   []byte
	Findings []*fcns.Finding
}

// Messages returns every detail of the findings, one finding a line.
func (o Outcome) Messages() string {
	var b strings.Builder
	for _, f := range o.Findings {
		fmt.Fprintf(&b, "%v [%s, %v] path %q notes %q hint %q\n", f, f.Code, f.Status, f.Path, f.Notes, f.Hint)
	}
	return b.String()
}

func (o Outcome) String() string { return fmt.Sprintf("%v\n%.1500s", o.Status, o.Messages()) }

// Run gives data to the first stage.
func (r Runner) Run(t testing.TB, data []byte, stages ...Stage) Outcome {
	t.Helper()
	first := r.runStage(t, stages[0], data, fcns.Input{Name: r.Name, Folder: r.Folder})
	return r.Continue(t, first, stages[1:]...)
}

// Continue extends the pipeline that gave o.
func (r Runner) Continue(t testing.TB, o Outcome, stages ...Stage) Outcome {
	t.Helper()
	for _, s := range stages {
		next := r.runStage(t, s, o.Output, fcns.Input{})
		next.Findings = slices.Concat(next.Findings, o.Findings)
		o = next
	}
	return o
}

// Must returns the output of a pipeline that has to succeed.
func (r Runner) Must(t testing.TB, data []byte, stages ...Stage) []byte {
	t.Helper()
	o := r.Run(t, data, stages...)
	if o.Status != fcns.OK {
		t.Fatalf("%s: %v", describe(stages), o)
	}
	return o.Output
}

func (r Runner) runStage(t testing.TB, s Stage, data []byte, in fcns.Input) (o Outcome) {
	t.Helper()
	var output bytes.Buffer
	var w io.Writer = &output
	if r.Create != nil {
		w = r.Create(w)
	}
	in.Reader = bytes.NewReader(data)
	if r.Open != nil {
		in.Reader = r.Open(bytes.NewReader(data))
	}
	in.Report = func(f *fcns.Finding) {
		if !f.Upstream {
			o.Findings = append(o.Findings, f)
		}
	}
	var err error
	o.Result, err = s.Call(r.processorFor(s), hook.With(t.Context(), r.Hooks), w, in)
	if (err == nil) != (o.Status == fcns.OK) {
		t.Errorf("%s: status %q with the error %v", s.Name, o.Status, err)
	}
	o.Output = output.Bytes()
	return o
}

func (r Runner) processorFor(s Stage) *fcns.Processor {
	if r.Encoder != nil && (s.Name == Tokenize.Name || strings.HasPrefix(s.Name, "xml2fcns")) {
		return r.Encoder
	}
	return r.Processor
}

func describe(stages []Stage) string {
	var names []string
	for _, s := range stages {
		names = append(names, s.Name)
	}
	return strings.Join(names, " | ")
}
