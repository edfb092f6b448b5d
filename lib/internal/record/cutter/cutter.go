// Package cutter takes the tokens of documents, from the parser or from a tape, and cuts them into records. It
// has all tokens checked, and gives each record with its verdict and its place in the input.
//
// Batches are not copied. The Cutter goes through each in runs of tokens that lie in one record or outside all
// (batch.go), and gives each run to the checker and then to the Readers. The findings of a record are held until
// it ends (findings.go), since its key may come after them, and since the parser may take the record back and give
// it again (damage.go). A Handler that writes XML gets offsets, and copies those bytes of the input (source.go).
//
// If the root is a record, that record is the whole document, with its prolog and all that follows the root.
package cutter

import (
	"cmp"
	"errors"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/validate/valid"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
)

// Policy says what a bad record does to the job.
type Policy uint8

const (
	Count    Policy = iota // its findings count towards the verdict, and reading goes on
	SetAside               // its findings do not count, and the rest is checked as if it were not there
	Stop                   // a fatal finding, in a record or not, ends the input
)

// Options say how to cut, and who gets the results.
type Options struct {
	Pattern  *xpath.Pattern
	Key      *xpath.Query // may be nil
	Rules    prolog.Options
	Validate bool
	Policy   Policy
	Multi    bool // the input may hold several documents
	// PatternGiven says that the user gave the Pattern, and so is warned if it matches nothing.
	PatternGiven bool
	// Input has the bytes that the parser is given. It is nil if the tokens are not just those of these bytes.
	Input *spill.History
	// Copies says that the Handler uses Copy and the offsets of records.
	Copies bool

	Reader  Reader  // may be nil
	Handler Handler // may be nil
	// Report gets each finding of a record, and whether that counts towards the job's verdict. Then Verdict,
	// unless it is nil, gets the record.
	Report  func(d *diag.Diagnostic, counts bool)
	Verdict func(*Record)
	// StartsFile reports whether the current document is the first of its file.
	StartsFile func() bool
}

// Reader takes the tokens of records.
type Reader interface {
	Begin(doc *event.Document)
	SetDTD(attributes.DTD)
	Start(b *event.Batch)
	// Ancestor takes a start tag outside the records, below so many elements.
	Ancestor(depth int64, label uint32, attrs []event.Attr)
	// BeginRecord may come again before a record is complete, which drops that record.
	BeginRecord()
	Tokens(first, end int, attrs []event.Attr)
}

// Handler takes the records of one document after another. Its offsets are those of Copy.
type Handler interface {
	Begin(c *Cutter, start int64) error
	Record(*Record) error
	// Reach comes after each batch, and says that no further record starts before offset. It returns the first
	// offset that may still be copied.
	Reach(offset int64) (needed int64, err error)
	// End comes only for a document that is whole, and that is not itself a record.
	End(offset int64) error
}

// ErrStop ends the input. Any failure behind it has been reported.
var ErrStop = errors.New("the rest of the input is not read")

// Record is a record that has ended. It is valid during the call that gets it.
type Record struct {
	Number           int64 // within its file, from 1
	Status           diag.Status
	Errors, Warnings int64
	Whole            bool // it is a whole document
	Unchecked        bool // it is well-formed, but there was no DTD to validate it against
	// These are set only under Options.Copies. White space that alone stands between the previous tag and the
	// record starts at Space.
	Space, Start, End int64
	// AfterBracket says that a "]" stands right before it, which might form "]]>" with the text after it.
	AfterBracket bool

	cutter *Cutter
}

// Cutter is an event.Sink. Finish follows the last document.
type Cutter struct {
	job     *job.Job
	options Options
	checker *valid.ByRecord
	readers []Reader
	key     *xpath.Tree // or nil
	source  source
	outside *spill.Array[Ancestor]
	report  diag.Reporter // of the open record
	held    heldFindings
	damage

	total   int64 // of records that have been judged
	count   int64 // of records in this file
	pending bool  // the latest record is a malformed document, whose end is not known before the next begins
	unmatched

	batch  *event.Batch // nil between batches
	cursor event.Cursor
	document
}

// document is what a Cutter forgets between documents.
type document struct {
	doc    *event.Document
	labels []label // of the first event.DenseLabels names

	started   bool        // it has had a batch
	sawRoot   bool        // so the DTD is final
	ended     bool        // a fatal finding has ended its checks
	steps     xpath.Steps // of the innermost element outside the records
	shared    int64       // how many of those elements have been open since the latest record
	spaceFrom int64       // the text offset from which only white space has come outside records, or noSpace

	rootEnd    int64 // the text offset of the root's end tag
	hasRootEnd bool

	lastByte byte             // of the document's own text before the current batch
	noDTD    bool             // so no record can be validated
	reported *diag.Diagnostic // the failure that End has reported in place of the producer

	openRecord
}

// openRecord is the record that has begun and not ended.
type openRecord struct {
	isOpen  bool
	record  Record
	depth   int64 // how many of its elements are open
	atStart bool  // the run of tokens that is being taken starts with its start tag

	token       int // that starts it in the current batch, or -1 once place is set
	place       diag.Place
	entity      *event.Source // that it starts in, or nil
	textOffset  int64
	spaceBefore int64 // bytes, if only white space stands between it and the previous tag
	start       charset.Mark
	hasStart    bool

	// tooEarly is the finding that something is missing before it. That counts for the document, if the record stays.
	tooEarly *diag.Diagnostic

	keyText string
	hasKey  bool
	retried bool // it has been taken back, and keeps its number and offsets when it begins again
}

// New returns a Cutter. It takes over the Divert of the job's Reporter.
func New(j *job.Job, o Options) *Cutter {
	c := &Cutter{
		job: j, options: o, checker: valid.NewByRecord(j, o.Rules, o.Validate), held: heldFindings{file: spill.NewFile(j)},
		outside: spill.NewArray[Ancestor](j, j.StackShare()),
	}
	c.source.init(j, o.Input, o.Copies)
	if o.Key != nil {
		c.key = newKeyTree(j, o.Key)
		c.readers = append(c.readers, c.key)
	}
	if o.Reader != nil {
		c.readers = append(c.readers, o.Reader)
	}
	c.report = diag.Reporter{Emit: c.held.add, MaxErrors: j.Report.MaxErrors, Strict: j.Report.Strict, ForRecords: true}
	j.Report.Divert = c.divert
	return c
}

// Begin starts a document.
func (c *Cutter) Begin(doc *event.Document) error {
	if err := c.handlePending(doc.Offset); err != nil {
		return err
	}
	c.document = document{doc: doc, labels: c.labels[:0], steps: c.options.Pattern.Start(), spaceFrom: noSpace}
	c.outside.Truncate(0)
	for _, r := range c.readers {
		r.Begin(doc)
	}
	if err := cmp.Or(c.source.begin(doc), c.checker.Sink().Begin(doc)); err != nil || c.options.Handler == nil {
		return err
	}
	return c.options.Handler.Begin(c, c.source.documentStart)
}

// startDocument waits for the first batch, since only that tells where a document on a tape starts.
func (c *Cutter) startDocument(at diag.Position) {
	c.started = true
	if c.options.StartsFile() {
		c.warnUnmatched(false)
		c.count, c.unmatched = 0, unmatched{file: c.doc.Name}
	}
	if c.doc.Start.Line == 0 {
		c.place = c.doc.Place(nil, at)
	} else {
		c.place = c.doc.Place(nil, c.doc.Start)
	}
	if c.options.Pattern.TakesAny(c.steps) {
		c.beginWhole()
	}
}

// End ends a document.
func (c *Cutter) End(failure *diag.Diagnostic) error {
	if !c.started {
		c.startDocument(diag.Position{})
	}
	switch {
	case c.ended:
		return c.checker.Sink().End(failure)
	case c.isOpen && c.record.Whole && (failure == nil || isOfOneDocument(failure)):
		return c.endWhole(failure)
	case failure != nil:
		return c.fail(failure)
	}
	if err := c.checker.Sink().End(nil); err != nil {
		return err
	}
	if c.noteUnmatched(); !c.options.Multi {
		c.warnUnmatched(false)
	}
	if c.options.Handler == nil {
		return nil
	}
	end, err := c.source.end()
	if err != nil {
		return err
	}
	return c.options.Handler.End(end)
}

// isOfOneDocument reports whether a failure concerns its document, and not the input as a whole.
func isOfOneDocument(failure *diag.Diagnostic) bool {
	return failure.Code != "no-root" && failure.Code != "input-incomplete"
}

// Abort takes a failure between the documents of a tape.
func (c *Cutter) Abort(*diag.Diagnostic) error { return c.stopUnlessCounting() }

func (c *Cutter) stopUnlessCounting() error {
	if c.options.Policy == Count {
		return nil
	}
	return ErrStop
}

// Finish ends an input, with the error of its producer, and gives the job's Reporter all later findings again.
func (c *Cutter) Finish(err error) error {
	if c.job.Report.Divert = nil; err != nil {
		return err
	}
	if c.options.Multi {
		c.warnUnmatched(false)
	}
	if !c.pending {
		return nil
	}
	size, err := c.source.readToEnd()
	if err != nil {
		return err
	}
	return c.handlePending(size)
}

// Total returns how many records have had a verdict.
func (c *Cutter) Total() int64 { return c.total }

// Close releases the temporary files.
func (c *Cutter) Close() error {
	err := cmp.Or(c.checker.Sink().Close(), c.outside.Close(), c.held.file.Close(), c.source.close())
	if c.key != nil {
		err = cmp.Or(err, c.key.Close())
	}
	if c.mendedKey != nil {
		err = cmp.Or(err, c.mendedKey.Close())
	}
	if c.finder != nil {
		err = cmp.Or(err, c.finder.Close())
	}
	return err
}
