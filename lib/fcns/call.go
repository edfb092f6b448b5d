package fcns

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"math"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/job"
	"github.com/fcnstools/fcnstools/lib/internal/parse"
	"github.com/fcnstools/fcnstools/lib/internal/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/unpack"
)

// call is the state of one call of a Processor's method.
type call struct {
	*Processor
	job     *job.Job
	in      Input
	first   [diag.Malformed + 1]*Finding // by status
	closers []io.Closer
	filter  bool // it writes as fast as it reads
}

// run does work, releases what it held, and sums up its findings.
func (p *Processor) run(ctx context.Context, in Input, work func(*call) error) (Result, error) {
	o := &p.options
	c := &call{Processor: p, in: named(in)}
	c.job = &job.Job{
		Context: ctx, Memory: o.Memory, TempDir: o.TempDir, Workers: o.Workers, Limits: p.limits,
		Report: diag.Reporter{Emit: c.emit, MaxErrors: o.MaxErrors, Strict: o.Strict},
	}
	if create := hook.From(ctx).CreateTemp; create != nil {
		c.job.CreateTemp = func() (job.File, error) { return create() }
	}
	if err := work(c); err != nil {
		c.job.Report.Report(c.failure(err))
	}
	for _, closer := range c.closers {
		closer.Close() // only readers and unlinked files, whose content no longer matters
	}
	result := Result{Status: Status(c.job.Report.Status()), Stats: Stats(c.job.Stats)}
	if result.Status == OK {
		return result, nil
	}
	return result, cmp.Or(c.first[result.Status], c.first[OK])
}

func named(in Input) Input {
	in.Name = cmp.Or(in.Name, "<stdin>")
	return in
}

func (c *call) emit(d *diag.Diagnostic) {
	f := newFinding(d)
	c.first[d.Status] = cmp.Or(c.first[d.Status], f)
	if c.in.Report != nil {
		c.in.Report(f)
	}
}

// failure describes err, and names the input unless err has a place or is not about the input.
func (c *call) failure(err error) *diag.Diagnostic { return failureOf(c.in, err) }

func failureOf(in Input, err error) *diag.Diagnostic {
	d := diag.From(err)
	if d.Place.File != "" || d.Upstream || d.Code == "usage" {
		return d
	}
	return d.At(diag.Place{File: in.Name})
}

// hold arranges for the temporary files of sink to be released, however the call ends.
func (c *call) hold(sink event.Sink) event.Sink {
	if closer, ok := sink.(io.Closer); ok {
		c.closers = append(c.closers, closer)
	}
	return sink
}

// source is an input, decompressed.
type source struct {
	io.Reader
	stored io.ReaderAt                 // the same bytes again, or nil
	verify func(context.Context) error // reads on to the checksums, if there are any
}

// peek returns up to n bytes and leaves them to be read. An error comes back with the reading.
func (s *source) peek(n int) []byte {
	start, err := io.ReadAll(io.LimitReader(s.Reader, int64(n)))
	if err != nil {
		s.Reader, s.stored = failedReader{err}, nil
	}
	s.Reader = io.MultiReader(bytes.NewReader(start), s.Reader)
	return start
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

func (c *call) open(in Input, overlap bool) (source, error) {
	if err := c.job.Context.Err(); err != nil {
		return source{}, err
	}
	stored := randomAccess(in.Reader)
	window := c.options.Memory / 2
	r, err := unpack.Open(in.Reader, unpack.Options{Overlap: overlap && c.job.Workers > 1, Window: window})
	if err != nil {
		return source{}, failureOf(in, err)
	}
	c.closers = append(c.closers, r)
	if r.Compressed {
		stored = nil
	}
	if r.Windowed {
		c.job.Memory = window - window/4 // the decoder has buffers too
	}
	return source{r, stored, r.Verify}, nil
}

// randomAccess returns what r has yet to deliver, or nil if r is, say, a pipe.
func randomAccess(r io.Reader) io.ReaderAt {
	file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	return io.NewSectionReader(file, start, math.MaxInt64-start)
}

// readXML parses the input into sink.
func (c *call) readXML(sink event.Sink) error {
	in, err := c.open(c.in, true)
	if err != nil {
		return err
	}
	if prefix := in.peek(tapeio.SniffSize); len(prefix) == tapeio.SniffSize && tapeio.Resembles(prefix) {
		return diag.New(diag.Failed, "tape-kind", "the input is a tape, not XML").
			WithHint("fcnsvalid validates an FCNS stream, fcns2xml turns it into XML, and tapecat prints any tape")
	}
	if c.filter && in.stored == nil {
		// The stages before and after it need a core too, and to compete with them only slows all three.
		c.job.Workers = max(c.job.Workers-1, 1)
	}
	return c.parse(in, sink)
}

func (c *call) parse(in source, sink event.Sink) error {
	err := parse.Run(c.job, in, parse.Options{
		Name: c.in.Name, Base: cmp.Or(c.folder(), c.options.Base, c.working), Stored: in.stored, Multi: c.options.Multi,
		Loader: c.loader, Given: c.given, ChunkSize: hook.From(c.job.Context).ChunkSize,
	}, sink)
	if err != nil || c.job.Report.Status() != diag.Malformed {
		return err
	}
	// The parser stopped early, perhaps at garbage that only a checksum further on gives away.
	if err := in.verify(c.job.Context); err != nil {
		d := c.failure(err)
		return d.At(d.Place).Note("the errors before this one may be due to it")
	}
	return nil
}

// folder returns the absolute folder of the input, or "" if it has none.
func (c *call) folder() string {
	if c.in.Folder == "" {
		return ""
	}
	return c.absolute(c.in.Folder)
}

// tape is an input that has been found to be a tape of the right kind.
type tape struct {
	*tapeio.Reader
	kind   tapeio.Kind
	stored io.ReaderAt // or nil
}

// Run feeds a sink that writes no tape. A failure between documents is reported where it stands.
func (t tape) Run(sink event.Sink) error { return t.Reader.Run(lastStage{sink}) }

// lastStage has no tape to pass failures on to, so the reader need not hold them back for it.
type lastStage struct{ event.Sink }

func (lastStage) Abort(*diag.Diagnostic) error { return nil }

// openTape opens the input, which must be a tape of one of the wanted kinds.
func (c *call) openTape(wanted ...tapeio.Kind) (tape, error) {
	in, err := c.open(c.in, true)
	if err != nil {
		return tape{}, err
	}
	return c.expect(in, wanted...)
}

func (c *call) expect(in source, wanted ...tapeio.Kind) (tape, error) {
	reader := tapeio.NewReader(c.job, in.Reader, c.in.Name)
	kind, err := reader.Expect(wanted...)
	return tape{reader, kind, in.stored}, err
}

// readTape feeds the input, which must be a tape of one of the wanted kinds, to a sink that writes a tape.
func (c *call) readTape(sink event.Sink, wanted ...tapeio.Kind) error {
	in, err := c.openTape(wanted...)
	if err != nil {
		return err
	}
	return in.Reader.Run(sink)
}

// writeTape has fill write a tape, and ends that tape with the failure of fill, if there is one.
func (c *call) writeTape(w io.Writer, kind tapeio.Kind, fill func(*tapeio.Writer) error) error {
	out := tapeio.NewWriter(c.job, w, kind)
	out.More = c.in.More
	err := fill(out)
	if err != nil {
		_ = out.Abort(c.failure(err)) // Close fails too if this does
	}
	return cmp.Or(err, out.Close())
}

// Abort writes a tape that holds nothing but a failure. A stage that cannot even start writes it,
// so that later stages, whatever kind of tape they read, fail in the same way. More is as in [Input].
func Abort(w io.Writer, failure *Finding, more bool) error {
	out := tapeio.NewWriter(job.New(), w, tapeio.FCNS)
	out.More = more
	d := failure.diagnostic()
	if d.Status == diag.OK {
		d.Status = diag.Failed
	}
	return cmp.Or(out.Abort(d), out.Close())
}

func (a Algorithm) refuse() error {
	return usage("algorithm " + diag.Quote(string(a)) + " does not apply to this job")
}

// runToTape is run for work that writes a tape of the given kind.
func (p *Processor) runToTape(ctx context.Context, w io.Writer, in Input, kind tapeio.Kind, work func(*call, *tapeio.Writer) error) (Result, error) {
	return p.run(ctx, in, func(c *call) error {
		return c.writeTape(w, kind, func(out *tapeio.Writer) error { return work(c, out) })
	})
}

// abort writes a tape that holds nothing but err, and returns err.
func (c *call) abort(w io.Writer, err error) error {
	return c.writeTape(w, tapeio.FCNS, func(*tapeio.Writer) error { return err })
}
