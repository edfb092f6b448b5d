package fcns

import (
	"cmp"
	"context"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/input/walk"
	"github.com/fcnstools/fcnstools/lib/internal/paper/papervalid"
	"github.com/fcnstools/fcnstools/lib/internal/record/cutter"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/validate/valid"
	"github.com/fcnstools/fcnstools/lib/internal/validate/wellformed"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Validate checks XML against every well-formedness and validity constraint of XML 1.0.
// A document with no DOCTYPE is invalid unless [Options.DTD] is set.
func (p *Processor) Validate(ctx context.Context, in Input) (Result, error) {
	return p.runOnEach(ctx, in, func(c *call) error {
		if c.options.Record != "" {
			return c.cutXML(cutter.Options{Validate: true})
		}
		return c.readXML(c.closeAtEnd(valid.NewStack(c.job, c.rulesForXML())))
	})
}

// CheckWellFormed checks XML against the well-formedness constraints alone.
func (p *Processor) CheckWellFormed(ctx context.Context, in Input) (Result, error) {
	return p.runOnEach(ctx, in, func(c *call) error {
		if c.options.Record != "" {
			return c.cutXML(cutter.Options{})
		}
		return c.readXML(c.closeAtEnd(wellformed.New(c.job, c.rulesForXML())))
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
		if c.options.Record != "" {
			if a != Stack && a != "" {
				return needsStack()
			}
			return c.cutTape(t, cutter.Options{Validate: true})
		}
		switch rules := c.rulesForTape(); a {
		case Stack, "":
			t.DocumentOnly = true
			return c.validateTape(t, rules, valid.NewStack(c.job, rules))
		case OnePass:
			return c.validateTape(t, rules, papervalid.NewOnePass(c.job, rules))
		case TwoPass:
			return c.validateTape(t, rules, papervalid.NewTwoPass(c.job, rules, t.inPlace()))
		}
		return a.notApplicable()
	})
}

// ValidateBinary validates a binary tree by [OnePass] (the default) or [TwoPass]. The input is XML or
// a token tape in which no element has more than two children, or else what Annotate wrote for any
// document. A third child gives the Status [Failed], as do annotations that are not those of the DTD.
func (p *Processor) ValidateBinary(ctx context.Context, in Input, a Algorithm) (Result, error) {
	if a != "" && a != OnePass && a != TwoPass {
		return p.refuse(ctx, in, a.notApplicable())
	}
	if p.options.Record != "" {
		return p.refuse(ctx, in, needsStack())
	}
	return p.runOnEach(ctx, in, func(c *call) error {
		if !tapeio.Resembles(c.source.tapePrefix()) {
			return c.readXML(c.closeAtEnd(c.binaryValidator(a, c.rulesForXML(), nil)))
		}
		t, err := c.expect(c.source, tapeio.Annotated, tapeio.Tokens)
		if err != nil {
			return err
		}
		rules := c.rulesForTape()
		switch {
		case t.kind == tapeio.Tokens:
			return c.validateTape(t, rules, c.binaryValidator(a, rules, t.inPlace()))
		case a == TwoPass:
			return c.validateTape(t, rules, papervalid.NewAnnotatedTwoPass(c.job, rules, t.inPlace()))
		}
		return c.validateTape(t, rules, papervalid.NewAnnotatedOnePass(c.job, rules))
	})
}

// Annotate copies an FCNS stream, and adds to each group of siblings the set of elements that may
// have them as children. It gives no verdict, but a document with no DTD is [Invalid].
func (p *Processor) Annotate(ctx context.Context, w io.Writer, in Input) (Result, error) {
	return p.runToTape(ctx, w, in, tapeio.Annotated, func(c *call, out *tapeio.Writer) error {
		return c.readTape(papervalid.NewAnnotator(c.job, c.rulesForTape(), out), tapeio.FCNS, tapeio.Annotated)
	})
}

func (c *call) validateTape(t tape, rules prolog.Options, validator event.Sink) error {
	return t.Run(c.withNamespaces(c.closeAtEnd(validator), rules, nil))
}

func needsStack() error {
	return diag.New(diag.Failed, "usage", "the paper's algorithms find faults out of order, so they cannot judge records").
		WithHint("leave out -r, or use the stack algorithm")
}

func (c *call) binaryValidator(a Algorithm, rules prolog.Options, stored *papervalid.Stored) event.Sink {
	if a == TwoPass {
		return papervalid.NewBinaryTwoPass(c.job, rules, stored)
	}
	return papervalid.NewBinaryOnePass(c.job, rules)
}

// inPlace returns nil unless t can be read backwards without a copy.
func (t tape) inPlace() *papervalid.Stored {
	if t.stored == nil {
		return nil
	}
	return &papervalid.Stored{Reader: t.Reader, At: t.stored}
}

func (c *call) rulesForXML() prolog.Options {
	rules := prolog.Options{Loader: c.loader, Given: c.given, Root: c.options.Root, Namespaces: c.options.Namespaces, TrustBase: true}
	if c.found != nil {
		rules.NoDTDNote = "if the file is not meant to be validated, --exclude leaves it out"
	} else if c.options.XInclude && c.in.Folder != "" {
		rules.NoDTDNote = "a file that is named is checked alone; give its folder instead, to have it checked where it is included"
	}
	return rules
}

func (c *call) rulesForTape() prolog.Options {
	rules := c.rulesForXML()
	rules.TrustBase, rules.Base, rules.Folder = false, c.options.Base, c.folder()
	if !c.options.NoExternal {
		// The document may have come from an archive, which then holds its DTD too.
		archives := &walk.Mounter{Options: c.archiveOptions()}
		c.closers = append(c.closers, archives)
		rules.LoaderFor = func(doc *event.Document) *dtd.Loader {
			if a := archives.Mount(cmp.Or(c.options.Base, doc.Base)); a != nil {
				return c.loader.In(a)
			}
			return nil
		}
	}
	return rules
}
