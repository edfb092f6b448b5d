// Package tapetext takes tapes, or their text form, and gives them in another form: as text, in the
// paper's notation, as graphs, or as a tape again. fcns-tape(5) specifies the text form.
//
// The text form is lossless: a tape that is printed and read back has the same bytes. Since people edit
// it, its reader also checks that the text is well-formed XML, which the reader of tapes does not.
package tapetext

import (
	"bufio"
	"bytes"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// Form is a way of writing a tape.
type Form int

const (
	Text    Form = iota // lossless, one record a line
	Tape                // the binary container
	Paper               // a line of tags for each document
	Dummies             // Paper, with the leaves that make an FCNS encoding a full binary tree
	Dot                 // a Graphviz graph for each document
)

// source yields the parts of tapes, and then io.EOF.
type source interface {
	Next() (*tapeio.Part, error)
	io.Closer
}

// printer writes parts in one form.
type printer interface {
	print(part *tapeio.Part) error
	// finish writes what is held back, and releases any temporary file.
	finish() error
}

// Cat copies in, which holds tapes or their text form, to out in the given form. With more, each end
// marker promises that another tape follows.
//
// Failures that the input records, and any that cuts a document short, go to the job's report.
// Any other is returned. In the forms that have abort markers, out is told of either kind.
func Cat(j *job.Job, in io.Reader, name string, out io.Writer, form Form, more bool) (err error) {
	c := copier{job: j, to: newPrinter(j, out, form), more: more}
	defer func() {
		if failure := c.to.finish(); err == nil {
			err = failure
		}
	}()
	from := open(j, in, name)
	defer from.Close()
	for {
		part, err := from.Next()
		switch {
		case err == io.EOF:
			return nil
		case err != nil && form != Tape && c.kind == 0:
			return err
		case err != nil:
			return c.fail(diag.From(err))
		}
		if err := c.copy(*part); err != nil {
			return err
		}
	}
}

// open tells the text form from anything else, which is for the tape reader to take or refuse.
func open(j *job.Job, in io.Reader, name string) source {
	buffered := bufio.NewReaderSize(in, len(syntax.ByteOrderMark+tapeLine+"\t"))
	prefix, err := buffered.Peek(buffered.Size())
	if in = buffered; err != nil {
		in = io.MultiReader(bytes.NewReader(prefix), failingReader{err})
	}
	if bytes.HasPrefix(bytes.TrimPrefix(prefix, []byte(syntax.ByteOrderMark)), []byte(tapeLine+"\t")) {
		return newReader(j, in, name)
	}
	return tapeio.NewReader(j, in, name)
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }

func newPrinter(j *job.Job, out io.Writer, form Form) printer {
	if form == Tape {
		return &tapePrinter{job: j, out: out}
	}
	j.Stats.Passes++
	o := output{to: out}
	switch form {
	case Text:
		return &textPrinter{output: o}
	case Dot:
		return newDotPrinter(j, o)
	}
	return &paperPrinter{output: o, dummies: form == Dummies}
}

// copier passes parts on, and knows which end markers are still to be written if the input breaks off.
type copier struct {
	job                *job.Job
	to                 printer
	more               bool
	kind               tapeio.Kind // of the latest tape; 0 before the first
	inTape, inDocument bool
}

func (c *copier) copy(part tapeio.Part) error {
	switch part.Step {
	case tapeio.BeginTape, tapeio.EndTape:
		c.kind, c.inTape = part.Kind, part.Step == tapeio.BeginTape
		part.More = part.More || c.more
	case tapeio.BeginDocument, tapeio.EndDocument:
		c.inDocument = part.Step == tapeio.BeginDocument
	}
	err := c.to.print(&part)
	if part.Failure != nil {
		c.job.Report.Report(part.Failure)
	}
	return err
}

// fail ends the output with an abort marker.
func (c *copier) fail(failure *diag.Diagnostic) error {
	kind := max(c.kind, tapeio.Tokens)
	parts := []tapeio.Part{{Step: tapeio.BeginTape}, {Step: tapeio.Abort, Failure: failure}, {Step: tapeio.EndTape, More: c.more}}
	if c.inDocument {
		parts[1].Step = tapeio.EndDocument
	}
	if c.inTape {
		parts = parts[1:]
	}
	for _, part := range parts {
		part.Kind = kind
		if c.to.print(&part) != nil {
			break // only the first failure is reported
		}
	}
	if !c.inDocument {
		return failure
	}
	c.job.Report.Report(failure)
	return nil
}

// tapePrinter writes the binary form.
type tapePrinter struct {
	job    *job.Job
	out    io.Writer
	writer *tapeio.Writer
}

func (p *tapePrinter) print(part *tapeio.Part) error {
	switch part.Step {
	case tapeio.BeginTape:
		p.writer = tapeio.NewWriter(p.job, p.out, part.Kind)
		return nil
	case tapeio.BeginDocument:
		return p.writer.Begin(part.Document)
	case tapeio.Block:
		return p.writer.Batch(part.Batch)
	case tapeio.RecordBlock:
		return p.writer.Records(part.Records, part.Run)
	case tapeio.EndDocument, tapeio.Abort:
		return p.writer.End(part.Failure)
	}
	p.writer.More = part.More
	return p.writer.Finish()
}

func (p *tapePrinter) finish() error { return nil }
