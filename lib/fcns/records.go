package fcns

import (
	"bytes"
	"context"
	"encoding/xml"
	"fmt"
	"iter"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/record/cutter"
	"github.com/fcnstools/fcnstools/lib/internal/record/resolved"
)

// Record is one record of a document. All of it is in memory, and may be kept.
type Record struct {
	File   string // as findings call it
	Number int64  // within the file, from 1
	Key    string // the value of [Options.Key], or ""
	// Line and Column are where it starts. Offset counts uncompressed bytes, and is 0 on a tape.
	Line, Column, Offset int64

	// Status is [Failed] if there is no DTD to validate the record against.
	Status   Status
	Findings []*Finding
	// Bytes are those of the input, in its encoding.
	Bytes []byte

	resolved []byte
	err      error // why resolved is nil
}

// Decode stores the record in v as [xml.Unmarshal] does. Unlike Bytes, the text that it reads is in UTF-8, has its
// entities resolved and its attribute defaults applied, and has the namespaces of the record's ancestors.
// It fails for a record that is not well-formed, or that holds an entity whose text is not known.
func (r *Record) Decode(v any) error {
	if r.err != nil {
		return r.err
	}
	if err := xml.Unmarshal(r.resolved, v); err != nil {
		return fmt.Errorf("%s:%d:%d: record %d: %w", r.File, r.Line, r.Column, r.Number, err)
	}
	return nil
}

// RecordsOptions configure [Processor.Records].
type RecordsOptions struct {
	// WellFormed checks only that.
	WellFormed bool
}

// Records validates XML or an FCNS stream, and yields its records, good and bad, as [Options.Record] names them.
//
// An error that belongs to no such record is yielded as a [*Finding], with a nil Record: a DTD that is not found,
// a fault outside the records, a repeated ID, or a record in which the input ends. A record that comes from an
// entity has no Bytes in the input, and is such an error too. So a loop that meets no error and no bad Status
// has seen a document that passed. [Input.Report] gets all findings, warnings too.
func (p *Processor) Records(ctx context.Context, in Input, o RecordsOptions) iter.Seq2[*Record, error] {
	return func(yield func(*Record, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		it := &recordIterator{yield: yield, cancel: cancel, report: in.Report, strict: p.options.Strict}
		own := in
		own.Report = it.outside
		// The errors have been yielded.
		_, _ = p.run(ctx, own, func(c *call) error {
			c.inOrder = &inOrder{goesOn: true}
			return c.eachDocument(func(c *call) error { return it.read(c, o) })
		})
	}
}

// recordIterator is a cutter.Handler that yields records.
type recordIterator struct {
	yield  func(*Record, error) bool // nil once it has returned false
	cancel func()
	report func(*Finding) // the user's, or nil
	strict bool

	cutter   *cutter.Cutter
	resolver *resolved.Writer
	findings []*Finding // of the latest record, until that is yielded
}

func (it *recordIterator) read(c *call, o RecordsOptions) error {
	it.resolver = resolved.NewWriter(c.job, func() int64 { return it.cutter.Depth() })
	c.closers = append(c.closers, it.resolver)
	defer it.yieldCutShort()
	return c.cutAny(cutter.Options{
		Validate: !o.WellFormed, Policy: cutter.Count, Copies: true, Reader: it.resolver, Handler: it,
		Report: func(d *diag.Diagnostic, _ bool) {
			f := c.findingInRecord(d)
			if it.findings = append(it.findings, f); it.report != nil && it.yield != nil {
				it.report(f)
			}
		},
	})
}

func (it *recordIterator) send(r *Record, err error) {
	if it.yield != nil && !it.yield(r, err) {
		it.yield = nil
		it.cancel()
	}
}

// outside takes a finding that is no part of a record's verdict.
func (it *recordIterator) outside(f *Finding) {
	if it.report != nil && it.yield != nil {
		it.report(f)
	}
	if f.Status != OK || it.strict {
		it.send(nil, f)
	}
}

// yieldCutShort yields the errors of a record that could not be given itself.
func (it *recordIterator) yieldCutShort() {
	for _, f := range it.findings {
		if f.Status != OK {
			it.send(nil, f)
		}
	}
	it.findings = nil
}

func (it *recordIterator) Begin(c *cutter.Cutter, _ int64) error {
	it.yieldCutShort()
	it.cutter = c
	return nil
}

func (it *recordIterator) Record(r *cutter.Record) error {
	text := bytes.NewBuffer(make([]byte, 0, r.End-r.Start))
	if err := it.cutter.Copy(text, r.Start, r.End); err != nil {
		return err
	}
	at := r.Place()
	record := &Record{
		File: at.File, Number: r.Number, Key: r.Key(), Line: at.Line, Column: at.Column, Offset: r.Offset(),
		Status: recordStatus(r), Findings: it.findings, Bytes: text.Bytes(),
	}
	if i := slices.IndexFunc(it.findings, func(f *Finding) bool { return f.Status == Malformed }); i >= 0 {
		record.err = it.findings[i]
	} else if record.resolved, record.err = it.resolver.XML(); record.err != nil {
		record.err = AsFinding(r.Placed(record.err))
	}
	it.findings = nil
	if it.send(record, nil); it.yield == nil {
		return cutter.ErrStop
	}
	return nil
}

func (it *recordIterator) Reach(offset int64) (int64, error) { return offset, nil }
func (it *recordIterator) End(int64) error                   { return nil }
