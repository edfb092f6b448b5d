package event_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/paper/sortcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/stackcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/spilltest"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/tapetest"
)

// transparent is the filter that does nothing.
type transparent struct{ event.Sink }

// quitter stops the run, in the middle of a document, after some batches.
type quitter struct {
	event.Sink
	batches int
}

var errQuit = errors.New("quit")

func (q *quitter) Batch(b *event.Batch) error {
	if q.batches--; q.batches == 0 {
		return errQuit
	}
	return q.Sink.Batch(b)
}

// parts is what a chain of stages is built from.
type parts struct {
	job  *job.Job
	xml  io.Writer
	tape *tapeio.Writer
	wrap func(event.Sink) event.Sink // goes around each Sink that a stage feeds
}

// chain is some stages behind the reader of a tape.
type chain struct {
	from, to tapeio.Kind // to is 0 if the output is XML
	spills   bool
	build    func(parts) event.Sink
}

var chains = map[string]chain{
	"copy":   {tapeio.FCNS, tapeio.FCNS, false, func(p parts) event.Sink { return p.tape }},
	"opener": {tapeio.Tokens, tapeio.Opening, false, func(p parts) event.Sink { return sortcode.NewOpener(p.wrap(p.tape)) }},
	"stack encoder": {tapeio.Tokens, tapeio.FCNS, true, func(p parts) event.Sink {
		return stackcode.NewEncoder(p.job, p.tape)
	}},
	"sort encoder": {tapeio.Tokens, tapeio.FCNS, true, func(p parts) event.Sink {
		return sortcode.NewEncoder(p.job, p.wrap(p.tape), 0)
	}},
	"opener into stack decoder": {tapeio.Tokens, 0, true, func(p parts) event.Sink {
		return sortcode.NewOpener(p.wrap(stackcode.NewDecoder(p.job, p.xml)))
	}},
}

// outcome is all that can be seen of a run.
type outcome struct {
	output, findings       string
	err                    error
	openBefore, openAtLast int // temporary files, before and after Close
}

// run feeds the chain a tape, and stops at the given batch unless that is 0.
func (c chain) run(t *testing.T, tape []byte, quitAt int, wrap func(event.Sink) event.Sink) (o outcome) {
	var disk spilltest.Disk
	var out bytes.Buffer
	j := disk.Job(4 << 10)
	j.Report.Emit = func(d *diag.Diagnostic) { o.findings += d.Code + " " }
	sink := wrap(c.build(parts{j, &out, tapeio.NewWriter(j, &out, c.to), wrap}))
	o.err = tapeio.NewReader(j, bytes.NewReader(tape), "tape").Run(&quitter{sink, quitAt})
	o.openBefore = disk.Open
	if err := errors.Join(sink.Close(), sink.Close()); err != nil {
		t.Fatal(err)
	}
	o.output, o.openAtLast = out.String(), disk.Open
	return o
}

func TestAFilterThatDoesNothingChangesNothing(t *testing.T) {
	const abortMessage = "an earlier command could not open its file"
	deep := strings.Repeat("<a><b/>", 8000) + strings.Repeat("</a>", 8000)
	for name, c := range chains {
		aborted := tapetest.Write(t, job.New(), c.from, func(w *tapeio.Writer) {
			if err := w.Abort(diag.New(diag.Failed, "unopened", abortMessage)); err != nil {
				t.Fatal(err)
			}
		})
		tape := slices.Concat(aborted, tapetest.Make(t, c.from, "<r><a></r>", 0), aborted, tapetest.Make(t, c.from, deep, 1000))
		for quitAt, wantErr := range map[int]error{0: nil, 50: errQuit} {
			plain := c.run(t, tape, quitAt, func(s event.Sink) event.Sink { return s })
			wrapped := c.run(t, tape, quitAt, func(s event.Sink) event.Sink { return transparent{s} })
			switch {
			case wrapped != plain:
				t.Errorf("%s: with filters %.200v, and without %.200v", name, wrapped, plain)
			case plain.err != wantErr || plain.findings != "unopened tag-mismatch unopened ":
				t.Errorf("%s: the run ends with %v, and reports %q", name, plain.err, plain.findings)
			case c.to != 0 && strings.Count(plain.output, abortMessage) != 2:
				t.Errorf("%s: the failures between documents are not passed on", name)
			case plain.openAtLast != 0 || (plain.openBefore > 0) != (c.spills && wantErr != nil):
				t.Errorf("%s: %d files are open before Close, and %d after it", name, plain.openBefore, plain.openAtLast)
			}
		}
	}
}
