// Package rewrite takes the records of documents, with their offsets, and writes documents that have only some of
// them. All that it writes is copied from the input, but for the end tags of a document that stops early, and
// an empty comment where the text on both sides of a missing record must not meet.
package rewrite

import (
	"bufio"
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/record/cutter"
)

// output copies ranges of the input, and joins those that touch, so that most of a batch takes one write.
type output struct {
	cutter   *cutter.Cutter
	buffered *bufio.Writer
	from, to int64 // the range that has been taken and not yet copied
}

// bufferSize holds more than a batch. Fewer and larger writes cost the kernel a quarter less than those of 64 KiB.
const bufferSize = 256 << 10

func newOutput(w io.Writer) *output { return &output{buffered: bufio.NewWriterSize(w, bufferSize)} }

func (o *output) begin(c *cutter.Cutter, start int64) { o.cutter, o.from, o.to = c, start, start }

// take takes all up to an offset.
func (o *output) take(offset int64) { o.to = max(o.to, offset) }

// skip leaves out all up to an offset.
func (o *output) skip(offset int64) error {
	err := o.copy()
	o.from, o.to = offset, offset
	return err
}

func (o *output) copy() error {
	from := o.from
	o.from = o.to
	return o.cutter.Copy(o.buffered, from, o.to)
}

func (o *output) flush() error {
	if err := o.copy(); err != nil {
		return err
	}
	return o.buffered.Flush()
}

// Filter is a cutter.Handler that writes each document without the records that are not chosen.
type Filter struct {
	// Kept counts the records that have been chosen.
	Kept int64

	choose  func(*cutter.Record) (bool, error)
	most    int64
	writes  bool
	kept    *output
	rejects *output // or nil
}

// NewSelector returns a Filter that stops after most records, unless that is 0. With a record it leaves out the
// white space before it, which would otherwise be most of a small selection. If w is nil, it only counts.
func NewSelector(w io.Writer, most int64, choose func(*cutter.Record) (bool, error)) *Filter {
	return &Filter{choose: choose, most: most, writes: w != nil, kept: newOutput(cmp.Or(w, io.Discard))}
}

// NewSifter returns a Filter that leaves out the bad records and nothing else. It gives rejects the opposite selection.
func NewSifter(w, rejects io.Writer) *Filter {
	isGood := func(r *cutter.Record) (bool, error) { return r.Status == diag.OK, nil }
	return &Filter{choose: isGood, writes: true, kept: newOutput(w), rejects: newOutput(rejects)}
}

// Writes reports whether f needs cutter.Options.Copies.
func (f *Filter) Writes() bool { return f.writes }

// Begin starts a document.
func (f *Filter) Begin(c *cutter.Cutter, start int64) error {
	if f.kept.begin(c, start); f.rejects != nil {
		f.rejects.begin(c, start)
	}
	return nil
}

// Record writes r to one output or none.
func (f *Filter) Record(r *cutter.Record) error {
	chosen, err := f.choose(r)
	if err != nil {
		return err
	}
	if chosen {
		f.Kept++
	}
	if f.writes {
		err = f.write(r, chosen)
	}
	if err == nil && chosen && f.Kept == f.most {
		return f.stop(r)
	}
	return err
}

func (f *Filter) write(r *cutter.Record, chosen bool) error {
	with, without, before := f.kept, f.rejects, r.Space
	if !chosen {
		if with, without = without, with; f.rejects != nil {
			before = r.Start
		}
	}
	if with != nil {
		with.take(r.End)
	}
	if without == nil {
		return nil
	}
	without.take(before)
	if err := without.skip(r.End); err != nil || !r.AfterBracket {
		return err
	}
	return without.cutter.WriteText(without.buffered, "<!---->")
}

// stop closes the document after r.
func (f *Filter) stop(r *cutter.Record) error {
	out := f.kept
	err := out.copy()
	if err == nil && f.writes && !r.Whole {
		err = out.cutter.CloseAncestors(out.buffered, out.cutter.Depth())
	}
	return cmp.Or(err, out.flush(), cutter.ErrStop)
}

// Reach writes all before an offset.
func (f *Filter) Reach(offset int64) (needed int64, err error) {
	if !f.writes {
		return offset, nil
	}
	if f.kept.take(offset); f.rejects != nil {
		f.rejects.take(offset)
	}
	return offset, f.Flush()
}

// End ends a document.
func (f *Filter) End(offset int64) error {
	_, err := f.Reach(offset)
	return err
}

// Flush writes all that has been chosen.
func (f *Filter) Flush() error {
	if err := f.kept.flush(); err != nil || f.rejects == nil {
		return err
	}
	return f.rejects.flush()
}
