package fcns

import (
	"context"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/check"
	"github.com/fcnstools/fcnstools/lib/internal/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/valid"
)

// Validate checks XML against every well-formedness and validity constraint of XML 1.0.
// A document with no DOCTYPE is invalid unless [Options.DTD] is set.
func (p *Processor) Validate(ctx context.Context, in Input) (Result, error) {
	return p.run(ctx, in, func(c *call) error {
		return c.readXML(c.hold(valid.NewStack(c.job, c.rulesForXML())))
	})
}

// CheckWellFormed checks XML against the well-formedness constraints alone.
func (p *Processor) CheckWellFormed(ctx context.Context, in Input) (Result, error) {
	return p.run(ctx, in, func(c *call) error {
		return c.readXML(c.hold(valid.NewWellFormed(c.job, c.rulesForXML())))
	})
}

// ValidateStream is Validate for an FCNS stream, by [Stack] (the default), [OnePass] or [TwoPass].
// All three give the same Status.
func (p *Processor) ValidateStream(ctx context.Context, in Input, a Algorithm) (Result, error) {
	return p.run(ctx, in, func(c *call) error {
		t, err := c.openTape(tapeio.FCNS, tapeio.Annotated)
		if err != nil {
			return err
		}
		switch a {
		case Stack, "":
			t.SkipCloses = true
			return t.Run(c.hold(valid.NewStack(c.job, c.rulesForTape())))
		}
		return a.refuse()
	})
}

func (p *Processor) ValidateBinary(ctx context.Context, in Input, a Algorithm) (Result, error) {
	return p.run(ctx, in, func(c *call) error { return a.refuse() })
}

func (p *Processor) Annotate(ctx context.Context, w io.Writer, in Input) (Result, error) {
	return p.run(ctx, in, func(c *call) error { return OnePass.refuse() })
}

func (c *call) rulesForXML() check.Options {
	return check.Options{Loader: c.loader, Given: c.given, Root: c.options.Root, TrustBase: true}
}

func (c *call) rulesForTape() check.Options {
	return check.Options{Loader: c.loader, Given: c.given, Root: c.options.Root, Base: c.options.Base, Folder: c.folder()}
}

