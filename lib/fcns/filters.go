package fcns

// The methods in this file take XML in any form, or an FCNS stream. Options.Record says what the records are.

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/record/cutter"
	"github.com/fcnstools/fcnstools/lib/internal/record/rewrite"
	"github.com/fcnstools/fcnstools/lib/internal/record/rows"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
)

// SiftOptions configure [Processor.Sift].
type SiftOptions struct {
	// WellFormed sets aside only the records that are not well-formed.
	WellFormed bool
}

// Sift validates, and writes each document twice: to w without its bad records, and to rejects without its good
// ones. The findings of bad records are reported, but the Status is that of what w has got. [Result.Kept] says
// how many records that has.
//
// After a Status of [Failed] or [Malformed], neither output is complete.
func (p *Processor) Sift(ctx context.Context, w, rejects io.Writer, in Input, o SiftOptions) (Result, error) {
	return p.runFilter(ctx, in, func(c *call) error {
		return c.filterRecords(rewrite.NewSifter(w, rejects), cutter.Options{Validate: !o.WellFormed, Policy: cutter.SetAside})
	})
}

// SelectOptions configure [Processor.Select].
type SelectOptions struct {
	// Condition is an expression in the subset of XPath that fcnstools-paths(7) describes.
	Condition string
	// Invert keeps the records for which it does not hold.
	Invert bool
	// Max, if not zero, closes the document after so many records, and leaves the rest of the input unread.
	Max int64
}

// Select writes each document with only the records for which a condition holds. If w is nil it only counts them,
// in [Result.Kept]. It checks well-formedness alone, and stops at the first fault.
func (p *Processor) Select(ctx context.Context, w io.Writer, in Input, o SelectOptions) (Result, error) {
	query, err := xpath.CompileCondition(o.Condition)
	if o.Max < 0 {
		err = usage("Max cannot be negative")
	}
	if err != nil {
		return p.refuse(ctx, in, err)
	}
	return p.runFilter(ctx, in, func(c *call) error {
		tree := c.newTree(query)
		filter := rewrite.NewSelector(w, o.Max, func(r *cutter.Record) (bool, error) {
			chosen := tree.Holds(0) != o.Invert
			return chosen, r.Placed(tree.Err())
		})
		defer func() { o.Max -= min(filter.Kept, o.Max) }() // for later documents
		return c.filterRecords(filter, cutter.Options{Policy: cutter.Stop, Reader: tree})
	})
}

func (c *call) filterRecords(filter *rewrite.Filter, o cutter.Options) error {
	o.Handler, o.Copies = filter, filter.Writes()
	err := c.cutAny(o)
	c.members.Kept += filter.Kept
	return cmp.Or(err, filter.Flush())
}

func (c *call) newTree(query *xpath.Query) *xpath.Tree {
	tree := xpath.NewTree(c.job, query)
	c.closers = append(c.closers, tree)
	return tree
}

// RowFormat is a format in which [Processor.Cut] writes rows.
type RowFormat string

const (
	TSV  RowFormat = "tsv"  // the text format of PostgreSQL's COPY
	CSV  RowFormat = "csv"  // RFC 4180
	JSON RowFormat = "json" // one object to a line
)

// Field is a column of [Processor.Cut].
type Field struct {
	Name  string // by default the Path
	Path  string // or any other expression of fcnstools-paths(7)
	Array bool   // gives all matches as a JSON array
}

// CutOptions configure [Processor.Cut].
type CutOptions struct {
	Fields []Field
	To     RowFormat // by default TSV
	Header bool      // starts with a row of the names of the fields; not for JSON
	Join   string    // stands between the matches of one field, even if it is ""
	Null   string    // stands for a field with no match; JSON has null
	// Verbatim leaves out the apostrophe that CSV gets before a value which a spreadsheet would run as a formula.
	Verbatim bool
}

// Cut writes a row for each record. It checks well-formedness alone, and stops at the first fault.
func (p *Processor) Cut(ctx context.Context, w io.Writer, in Input, o CutOptions) (Result, error) {
	query, format, err := o.compile()
	if err != nil {
		return p.refuse(ctx, in, err)
	}
	return p.runFilter(ctx, in, func(c *call) error {
		tree := c.newTree(query)
		writer := rows.NewWriter(c.job, w, query, tree, format)
		if c.closers = append(c.closers, writer); o.Header {
			o.Header = false // for later documents
			if err := writer.Header(); err != nil {
				return err
			}
		}
		return cmp.Or(c.cutAny(cutter.Options{Policy: cutter.Stop, Reader: tree, Handler: writer}), writer.Flush())
	})
}

func (o CutOptions) compile() (*xpath.Query, rows.Options, error) {
	format, known := map[RowFormat]rows.Format{TSV: rows.TSV, CSV: rows.CSV, JSON: rows.JSON}[cmp.Or(o.To, TSV)]
	options := rows.Options{Format: format, Join: o.Join, Null: o.Null, Verbatim: o.Verbatim}
	var paths []string
	for _, f := range o.Fields {
		paths, options.Fields = append(paths, f.Path), append(options.Fields, rows.Field{Name: cmp.Or(f.Name, f.Path), IsArray: f.Array})
	}
	if !known {
		return nil, options, usage("format " + diag.Quote(string(o.To)) + " is unknown")
	}
	if err := options.Check(o.Header); err != nil {
		return nil, options, err
	}
	query, err := xpath.Compile(paths...)
	return query, options, err
}

// Part takes the bytes of one part of [Processor.Split]. Exactly one of Commit and Discard ends it.
type Part interface {
	io.Writer
	// Commit says that the part is complete.
	Commit() error
	// Discard says that it never will be.
	Discard()
}

// SplitOptions configure [Processor.Split]. Exactly one field must be set.
type SplitOptions struct {
	// Records is how many a part has, but for the last of a document.
	Records int64
	// Size is about the most bytes of a part. One with a single record may have more.
	Size int64
	// Parts is how many there are, of about the same size, unless there are fewer records. The input is then
	// read twice, so it must be an [io.Seeker].
	Parts int64
}

// Split writes the records in parts, and calls create for each. A part is a whole document, which repeats the
// prolog, its records' ancestors, and what stands in those before their first records. Records that are whole
// documents stand one after another. Split checks well-formedness alone, and stops at the first fault.
func (p *Processor) Split(ctx context.Context, create func() (Part, error), in Input, o SplitOptions) (Result, error) {
	limits := rewrite.Limits{Records: o.Records, Size: o.Size, Parts: o.Parts}
	return p.run(ctx, in, func(c *call) (err error) {
		given := []int64{o.Records, o.Size, o.Parts}
		if slices.Sort(given); given[0] != 0 || given[1] != 0 || given[2] == 0 {
			return usage("exactly one of Records, Size and Parts must be set, to a positive number")
		}
		if o.Parts > 0 {
			if limits.Total, err = c.measureRecords(); err != nil {
				return err
			}
		}
		splitter := rewrite.NewSplitter(c.separateJob(), limits, func() (rewrite.Part, error) { return create() })
		c.closers, c.inOrder = append(c.closers, splitter), &inOrder{}
		err = c.eachDocument(func(c *call) error {
			return c.cutAny(cutter.Options{Policy: cutter.Stop, Handler: splitter, Copies: true})
		})
		if err != nil || Status(c.job.Report.Status()).Worse(c.members.Status) > Invalid {
			return err
		}
		return splitter.Finish()
	})
}

// measureRecords reads the input and goes back to its start. It reports nothing, since the next reading meets
// the same faults.
func (c *call) measureRecords() (rewrite.Meter, error) {
	var meter rewrite.Meter
	in := Input{Reader: c.in.Reader, Name: c.in.Name, Folder: c.in.Folder}
	file, start, isFile := seekable(in.Reader)
	if !isFile && in.Reader != nil {
		return meter, diag.New(diag.Failed, "usage", "a number of parts needs an input that can be read twice, and this one is a stream").
			WithHint("name a file, or give --records or --size in place of -n")
	}
	result, _ := c.runFilter(c.job.Context, in, func(c *call) error {
		return c.cutAny(cutter.Options{Policy: cutter.Stop, Handler: &meter, Copies: true})
	})
	if c.members.add(Result{Stats: result.Stats}); !isFile {
		return meter, nil
	}
	_, err := file.Seek(start, io.SeekStart)
	return meter, err
}
