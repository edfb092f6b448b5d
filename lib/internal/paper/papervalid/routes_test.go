package papervalid

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/stackcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// route is one way to validate a document.
type route struct {
	kind      tapeio.Kind // of the tape that it reads; 0 for XML
	twoPasses bool
	piped     bool // the tape cannot be read again
}

var (
	onePass          = route{kind: tapeio.FCNS}
	twoPass          = route{kind: tapeio.FCNS, twoPasses: true}
	annotatedOnePass = route{kind: tapeio.Annotated}

	generalRoutes = []route{
		onePass, twoPass, {tapeio.FCNS, true, true},
		annotatedOnePass, {kind: tapeio.Annotated, twoPasses: true},
	}
	binaryRoutes = []route{
		{}, {twoPasses: true, piped: true},
		{kind: tapeio.Tokens}, {kind: tapeio.Tokens, twoPasses: true},
	}
)

func (r route) String() string {
	return fmt.Sprintf("(%s, two passes: %t, piped: %t)", cmp.Or(r.kind.String(), "XML"), r.twoPasses, r.piped)
}

// document is an input, which may hold several documents. It makes its tapes as they are needed.
type document struct {
	xml   string
	chunk int // how many bytes make a batch; 0 for the default
	tapes map[tapeio.Kind][]byte
	given *dtd.DTD
}

func newDocument(xml string, chunk int) *document {
	return &document{xml: xml, chunk: chunk, tapes: map[tapeio.Kind][]byte{}}
}

func (d *document) parse(j *job.Job, sink event.Sink) error {
	// Large buffers would be most of the cost of a small document.
	chunk := cmp.Or(d.chunk, min(len(d.xml), 64<<10))
	return parse.Run(j, strings.NewReader(d.xml), parse.Options{Name: "doc", ChunkSize: chunk, Multi: true}, sink)
}

func (d *document) tape(t testing.TB, kind tapeio.Kind) []byte {
	if d.tapes[kind] == nil {
		d.tapes[kind] = writeTape(t, kind, func(j *job.Job, out *tapeio.Writer) error {
			switch kind {
			case tapeio.Tokens:
				return d.parse(j, out)
			case tapeio.FCNS:
				return d.parse(j, stackcode.NewEncoder(j, out))
			}
			return readTape(j, d.tape(t, tapeio.FCNS)).Run(NewAnnotator(j, prolog.Options{Given: d.given}, out))
		})
	}
	return d.tapes[kind]
}

func writeTape(t testing.TB, kind tapeio.Kind, fill func(*job.Job, *tapeio.Writer) error) []byte {
	t.Helper()
	var tape bytes.Buffer
	j := job.New()
	out := tapeio.NewWriter(j, &tape, kind)
	if err := cmp.Or(fill(j, out), out.Finish()); err != nil {
		t.Fatal(err)
	}
	return tape.Bytes()
}

func readTape(j *job.Job, tape []byte) *tapeio.Reader {
	return tapeio.NewReader(j, bytes.NewReader(tape), "tape")
}

// settings lower the thresholds and the memory of a validator, so that small documents reach them.
type settings struct {
	room      int // in place of the paper's thresholds, unless it is 0
	memory    int
	maxErrors int
}

// outcome is all that a run shows.
type outcome struct {
	job.Stats
	status diag.Status
	errors []*diag.Diagnostic
}

func (r route) run(t testing.TB, d *document, s settings) (o outcome) {
	t.Helper()
	j := job.New()
	j.Memory = budget.New(cmp.Or(s.memory, job.DefaultMemory))
	j.Report = diag.Reporter{MaxErrors: s.maxErrors, Emit: func(d *diag.Diagnostic) {
		if d.Status != diag.OK {
			o.errors = append(o.errors, d)
		}
	}}
	feed := func(sink event.Sink) error { return d.parse(j, sink) }
	var stored *Stored
	if r.kind != 0 {
		reader := readTape(j, d.tape(t, r.kind))
		if feed = reader.Run; !r.piped {
			stored = &Stored{reader, bytes.NewReader(d.tape(t, r.kind))}
		}
	}
	v := r.validator(j, prolog.Options{Given: d.given}, stored)
	if s.room > 0 {
		v.algorithm.roomFor = func(int64) int { return s.room }
	}
	if err := cmp.Or(feed(v), v.Close()); err != nil {
		t.Fatal(err)
	}
	o.Stats, o.status = j.Stats, j.Report.Status()
	return o
}

func (r route) validator(j *job.Job, o prolog.Options, stored *Stored) *Validator {
	switch {
	case r.kind == tapeio.FCNS && r.twoPasses:
		return NewTwoPass(j, o, stored)
	case r.kind == tapeio.FCNS:
		return NewOnePass(j, o)
	case r.kind == tapeio.Annotated && r.twoPasses:
		return NewAnnotatedTwoPass(j, o, stored)
	case r.kind == tapeio.Annotated:
		return NewAnnotatedOnePass(j, o)
	case r.twoPasses:
		return NewBinaryTwoPass(j, o, stored)
	}
	return NewBinaryOnePass(j, o)
}

// scaled returns n, or a fifth of it in a short run.
func scaled(n int) int {
	if testing.Short() {
		return n / 5
	}
	return n
}
