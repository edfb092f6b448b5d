package fcns

import (
	"cmp"
	"context"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/paper/sortcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/stackcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapetext"
)

// Encode checks that XML is well-formed and writes its FCNS stream, by [Stack] (the default) or [Sort].
// It needs no DTD: a reference that it cannot resolve is left for ValidateStream to check.
func (p *Processor) Encode(ctx context.Context, w io.Writer, in Input, a Algorithm) (Result, error) {
	switch a {
	case Stack, "":
		return p.runEachToTape(ctx, w, in, tapeio.FCNS, func(c *call) error {
			c.filter = true
			return c.readXML(c.closeAtEnd(stackcode.NewEncoder(c.job, c.tape)))
		})
	case Sort:
		return p.runEachToTape(ctx, w, in, tapeio.FCNS, func(c *call) error {
			return c.readXML(c.closeAtEnd(sortcode.NewEncoder(c.job, c.tape, 0)))
		})
	}
	return p.run(ctx, in, func(c *call) error { return c.abort(w, a.notApplicable()) })
}

// minSequentialStack is the memory for the 65,536 levels that EncodeBySort promises, at 16 bytes each.
const minSequentialStack = 1 << 20

// EncodeBySort is Encode by [Sort], from initial runs of the given length, as in [SortOptions].
// Unless that is zero, it reads and writes four tapes strictly in order, with O(log N) turns.
// Only the matching of tags can turn more often, in a document that is over 65,536 levels deep.
func (p *Processor) EncodeBySort(ctx context.Context, w io.Writer, in Input, run int) (Result, error) {
	if run == 0 {
		return p.Encode(ctx, w, in, Sort)
	}
	if run < 0 {
		return p.run(ctx, in, func(c *call) error { return c.abort(w, negativeRun()) })
	}
	return p.runEachToTape(ctx, w, in, tapeio.FCNS, func(c *call) error {
		// Workers would read a stored input out of order, and a small stack of open tags would spill and turn.
		c.job.Workers, c.job.MinStack = 1, minSequentialStack
		return c.readXML(c.closeAtEnd(sortcode.NewEncoder(c.job, c.tape, int64(run))))
	})
}

func negativeRun() error { return usage("the length of a run cannot be negative") }

// Decode writes the XML that an FCNS stream was made from, byte for byte,
// by [Stack] (the default), [TwoWrite] or [Sort].
func (p *Processor) Decode(ctx context.Context, w io.Writer, in Input, a Algorithm) (Result, error) {
	return p.decode(ctx, w, in, a, 0)
}

// DecodeBySort is Decode by [Sort], from initial runs of the given length, as in [SortOptions].
// Unless that is zero, it reads and writes four tapes strictly in order, with O(log N) turns.
func (p *Processor) DecodeBySort(ctx context.Context, w io.Writer, in Input, run int) (Result, error) {
	return p.decode(ctx, w, in, Sort, int64(run))
}

func (p *Processor) decode(ctx context.Context, w io.Writer, in Input, a Algorithm, run int64) (Result, error) {
	return p.run(ctx, in, func(c *call) error {
		if run < 0 {
			return negativeRun()
		}
		t, err := c.openTape(tapeio.FCNS, tapeio.Annotated)
		if err != nil {
			return err
		}
		switch a {
		case Stack, "":
			t.DocumentOnly = true
			return t.Run(c.closeAtEnd(stackcode.NewDecoder(c.job, w)))
		case TwoWrite:
			return t.Run(c.closeAtEnd(sortcode.NewTwoWriteDecoder(c.job, w)))
		case Sort:
			return t.Run(c.closeAtEnd(sortcode.NewSortDecoder(c.job, w, run)))
		}
		return a.notApplicable()
	})
}

// Convert reads a tape of any kind, or its [Text] form, and writes it in another form,
// by default Text.
func (p *Processor) Convert(ctx context.Context, w io.Writer, in Input, to Form) (Result, error) {
	forms := map[Form]tapetext.Form{
		Text: tapetext.Text, Tape: tapetext.Tape, Paper: tapetext.Paper, PaperDummies: tapetext.Dummies, Dot: tapetext.Dot,
	}
	return p.run(ctx, in, func(c *call) error {
		form, known := forms[cmp.Or(to, Text)]
		if !known {
			return usage("form " + diag.Quote(string(to)) + " is unknown")
		}
		in, err := c.open(c.in, true)
		if err != nil && to == Tape {
			return c.abort(w, err)
		} else if err != nil {
			return err
		}
		return tapetext.Cat(c.job, in.Reader, c.in.Name, w, form, c.in.More)
	})
}
