package fcns

import (
	"cmp"
	"context"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// tape is an input that has been found to be a tape of the right kind.
type tape struct {
	*tapeio.Reader
	kind     tapeio.Kind
	stored   io.ReaderAt // or nil
	verdicts *verdicts
}

// Run feeds all documents to sink.
func (t tape) Run(sink event.Sink) error { return t.Reader.Run(t.verdicts.watch(sink)) }

// openTape opens the input, which must be a tape of one of the wanted kinds.
func (c *call) openTape(wanted ...tapeio.Kind) (tape, error) {
	in, err := c.open(c.in, true)
	if err != nil {
		return tape{}, err
	}
	return c.expect(in, wanted...)
}

// newTapeReader returns a reader that is closed when the call ends.
func (c *call) newTapeReader(in source, name string) *tapeio.Reader {
	reader := tapeio.NewReader(c.job, in.Reader, name)
	c.closers = append(c.closers, reader)
	return reader
}

func (c *call) expect(in source, wanted ...tapeio.Kind) (tape, error) {
	reader := c.newTapeReader(in, c.in.Name)
	kind, err := reader.Expect(wanted...)
	return tape{reader, kind, in.stored, &c.verdicts}, err
}

// readTape feeds the input, which must be a tape of one of the wanted kinds, to a sink that writes a tape.
func (c *call) readTape(sink event.Sink, wanted ...tapeio.Kind) error {
	in, err := c.openTape(wanted...)
	if err != nil {
		return err
	}
	return in.Run(sink)
}

// writeTape calls fill to write a tape. If fill fails, it records that failure at the end of the tape.
func (c *call) writeTape(w io.Writer, kind tapeio.Kind, fill func(*tapeio.Writer) error) error {
	out := tapeio.NewWriter(c.job, w, kind)
	out.More, c.tape = c.in.More, out
	err := fill(out)
	if err != nil {
		_ = out.Abort(c.failure(err)) // Finish fails too if this does
	}
	return cmp.Or(err, out.Finish())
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
	return cmp.Or(out.Abort(d), out.Finish())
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
