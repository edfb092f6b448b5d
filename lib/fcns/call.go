package fcns

import (
	"cmp"
	"context"
	"io"
	"sync/atomic"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/input/walk"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// call is the state of one call of a Processor's method.
type call struct {
	*Processor
	job     *job.Job
	in      Input
	loader  *dtd.Loader                  // the view of the Processor's that suits in
	first   [diag.Malformed + 1]*Finding // by status
	closers []io.Closer
	filter  bool           // it writes while it reads, as a stage in the middle of a pipeline does
	tape    *tapeio.Writer // the output, if that is a tape

	inOrder *inOrder // nil unless the documents go to one output, or one loop, in order

	source  source         // the input, once sniff has opened it
	found   *walk.Document // the input, if it was found in a folder or archive
	members Result         // of the calls for the documents that the input holds

	// includedWhole, if set, is told of each file whose whole document XInclude brings in.
	includedWhole func(resolve.File)

	inputTurns turnCounter
	spooled    atomic.Int64 // the bytes of temporary files that no Job has counted
	verdicts   verdicts
}

// run calls work, closes what that has opened, and sums up the findings.
func (p *Processor) run(ctx context.Context, in Input, work func(*call) error) (Result, error) {
	o := &p.options
	c := &call{Processor: p, in: named(in), loader: p.loaderOf(in)}
	c.job = &job.Job{
		Context: ctx, Memory: budget.New(o.Memory), TempDir: o.TempDir, Limits: p.limits,
		Workers: o.Workers, Sequential: o.Sequential,
		Report: diag.Reporter{Emit: c.emit, MaxErrors: o.MaxErrors, Strict: o.Strict, Ignore: o.Ignore},
	}
	c.verdicts = verdicts{input: c.in.Name, deliver: in.Verdict, strict: o.Strict}
	if create := hook.From(ctx).CreateTemp; create != nil {
		c.job.CreateTemp = func() (job.File, error) { return create() }
	}
	c.job.SawAbort = hook.From(ctx).SawAbort
	c.in.Reader = c.countTurns(c.in.Reader)
	if err := work(c); err != nil {
		c.job.Report.Report(c.failure(err))
	}
	c.verdicts.finish()
	for _, closer := range c.closers {
		closer.Close() // only readers and unlinked files, whose content no longer matters
	}
	if p.afterCall != nil {
		p.afterCall(c.job)
	}
	c.job.Stats.Turns += c.inputTurns.total()
	c.job.Stats.TempBytes += c.spooled.Load()
	result := Result{Status: Status(c.job.Report.Status()), Stats: Stats(c.job.Stats)}
	if result.add(c.members); result.Status == OK {
		return result, nil
	}
	return result, cmp.Or(c.first[result.Status], c.first[OK])
}

// refuse makes a call that fails before it reads.
func (p *Processor) refuse(ctx context.Context, in Input, err error) (Result, error) {
	return p.run(ctx, in, func(*call) error { return err })
}

const stdinName = "<stdin>"

func named(in Input) Input {
	if in.Reader == nil {
		in.Name = cmp.Or(in.Name, in.Folder)
	}
	in.Name = cmp.Or(in.Name, stdinName)
	return in
}

func (c *call) emit(d *diag.Diagnostic) {
	f := newFinding(d)
	f.Document = c.verdicts.count(d)
	c.pass(f)
}

// pass gives f to the user.
func (c *call) pass(f *Finding) {
	c.first[f.Status] = cmp.Or(c.first[f.Status], f)
	if c.in.Report != nil {
		c.in.Report(f)
	}
}

// failure describes err, and names the input unless err has a place or is not about the input.
func (c *call) failure(err error) *diag.Diagnostic { return failureOf(c.in, err) }

func failureOf(in Input, err error) *diag.Diagnostic {
	d := diag.From(err)
	if f, ok := err.(*Finding); ok { // from a function of the user's
		d = f.diagnostic()
	}
	if d.Place.File != "" || d.Upstream || d.Code == "usage" || d.Code == "xpath" {
		return d
	}
	return d.At(diag.Place{File: in.Name})
}

// closeAtEnd arranges for sink to release its files and memory, however the call ends.
func (c *call) closeAtEnd(sink event.Sink) event.Sink {
	c.closers = append(c.closers, sink)
	return sink
}

// folder returns the absolute folder of the input, or "" if it has none.
func (c *call) folder() string {
	if c.in.Folder == "" {
		return ""
	}
	return c.absolute(c.in.Folder)
}

func (a Algorithm) notApplicable() error {
	return usage("algorithm " + diag.Quote(string(a)) + " does not apply to this job")
}
