package fcns

// This file joins the stages for the methods that work on records.

import (
	"cmp"
	"context"
	"errors"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/record/cutter"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// compileRecordPaths reads Options.Record and Options.Key.
func (p *Processor) compileRecordPaths() (err error) {
	o, records := &p.options, "/*/*"
	if o.Multi {
		records = "/*"
	}
	if p.records, err = xpath.CompilePattern(cmp.Or(o.Record, records)); err == nil && o.Key != "" {
		p.key, err = xpath.Compile(o.Key)
	}
	return err
}

// inOrder is what the calls for the documents of one input share, if they write to one output.
type inOrder struct {
	done   bool // no further document is wanted
	goesOn bool // a document that fails does not keep later ones from being read
}

// ends reports whether no document is read after calls with the given status. f may be nil.
func (f *inOrder) ends(status Status) bool {
	return f != nil && (f.done || status > Invalid && !f.goesOn)
}

// runFilter is runOnEach for work that takes XML or an FCNS stream. It takes the documents one at a time, and
// none after one that has failed.
func (p *Processor) runFilter(ctx context.Context, in Input, work func(*call) error) (Result, error) {
	return p.run(ctx, in, func(c *call) error {
		c.inOrder = &inOrder{}
		return c.eachDocument(work)
	})
}

// cutAny cuts c.source, which is XML or an FCNS stream.
func (c *call) cutAny(o cutter.Options) error {
	if !c.source.isTape() {
		return c.cutXML(o)
	}
	t, err := c.expect(c.source, tapeio.FCNS, tapeio.Annotated)
	if err != nil {
		return err
	}
	return c.cutTape(t, o)
}

func (c *call) cutXML(o cutter.Options) error {
	in, options, err := c.prepareParser()
	if err != nil {
		return err
	}
	o.Rules, o.Multi = c.rulesForXML(), c.options.Multi
	if c.options.XInclude {
		options.Verbatim = o.Copies // which flattens the included files into one text
	} else if o.Copies || o.Policy != cutter.Stop {
		// The parser's workers may be a few chunks ahead of the record that is open.
		const minRoom, maxRoom = 1 << 20, 64 << 20
		o.Input = spill.NewHistory(c.separateJob(), in, options.Stored, min(max(c.options.Memory/8, minRoom), maxRoom))
		c.closers, options.KeepPadding = append(c.closers, o.Input), o.Copies
		if options.Stored == nil {
			in = o.Input.From(0)
		}
	}
	records := c.newCutter(o)
	options.Recovery = records.Recovery()
	err = c.runParser(in, options, c.verdicts.watch(c.withNamespaces(records, o.Rules, options.Recovery)))
	if err = c.finishCutting(records, err); err != nil {
		return err
	}
	return c.verifyChecksums()
}

func (c *call) cutTape(t tape, o cutter.Options) error {
	t.DocumentOnly, o.Rules, o.Multi = true, c.rulesForTape(), true
	records := c.newCutter(o)
	return c.finishCutting(records, t.Run(c.withNamespaces(records, o.Rules, nil)))
}

func (c *call) newCutter(o cutter.Options) *cutter.Cutter {
	o.Pattern, o.PatternGiven = c.records, c.options.Record != ""
	if o.Policy != cutter.Stop {
		o.Key = c.key
	}
	o.StartsFile = func() bool { return c.verdicts.current.Document == 1 }
	if o.Report == nil {
		o.Report = c.emitInRecord
	}
	if c.in.Verdict != nil {
		o.Verdict = c.recordVerdict
	}
	records := cutter.New(c.job, o)
	c.closeAtEnd(records)
	return records
}

// finishCutting takes the error of the producer.
func (c *call) finishCutting(records *cutter.Cutter, err error) error {
	err = records.Finish(err)
	if c.members.Records += records.Total(); !errors.Is(err, cutter.ErrStop) {
		return err
	}
	if c.inOrder != nil {
		c.inOrder.done = true
	}
	return nil
}

// emitInRecord passes on a finding of a record, which is no part of the verdict on the rest of its document.
func (c *call) emitInRecord(d *diag.Diagnostic, counts bool) {
	f := c.findingInRecord(d)
	if counts {
		c.pass(f)
	} else if c.in.Report != nil {
		c.in.Report(f)
	}
}

func (c *call) findingInRecord(d *diag.Diagnostic) *Finding {
	f := newFinding(d)
	f.Document = c.verdicts.current.Document
	return f
}

func (c *call) recordVerdict(r *cutter.Record) {
	document := &c.verdicts.current
	c.in.Verdict(&Verdict{
		File: document.File, Document: document.Document, Record: r.Number, Key: r.Key(),
		Line: outermost(r.Place()).Line, Offset: r.Offset(), Status: recordStatus(r), Errors: r.Errors, Warnings: r.Warnings,
	})
}

func recordStatus(r *cutter.Record) Status {
	if r.Unchecked {
		return Failed
	}
	return Status(r.Status)
}
