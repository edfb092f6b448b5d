package fcns

import (
	"cmp"
	"context"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/sortcode"
	"github.com/fcnstools/fcnstools/lib/internal/stackcode"
	"github.com/fcnstools/fcnstools/lib/internal/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/tapetext"
)

// Encode checks that XML is well-formed and writes its FCNS stream, by [Stack] (the default) or [Sort].
// It needs no DTD: a reference that it cannot resolve is left for ValidateStream to judge.
func (p *Processor) Encode(ctx context.Context, w io.Writer, in Input, a Algorithm) (Result, error) {
	return p.runToTape(ctx, w, in, tapeio.FCNS, func(c *call, out *tapeio.Writer) error {
		switch a {
		case Stack, "":
			c.filter = true
			return c.readXML(c.hold(stackcode.NewEncoder(c.job, out)))
		case Sort:
			return c.readXML(c.hold(sortcode.NewEncoder(c.job, out)))
		}
		return a.refuse()
	})
}

// Decode writes the XML that an FCNS stream was made from, byte for byte,
// by [Stack] (the default), [TwoWrite] or [Sort].
func (p *Processor) Decode(ctx context.Context, w io.Writer, in Input, a Algorithm) (Result, error) {
	return p.run(ctx, in, func(c *call) error {
		t, err := c.openTape(tapeio.FCNS, tapeio.Annotated)
		if err != nil {
			return err
		}
		switch a {
		case Stack, "":
			t.SkipCloses = true
			return t.Run(c.hold(stackcode.NewDecoder(c.job, w)))
		case TwoWrite:
			return t.Run(c.hold(sortcode.NewTwoWriteDecoder(c.job, w)))
		case Sort:
			return t.Run(c.hold(sortcode.NewSortDecoder(c.job, w)))
		}
		return a.refuse()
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
