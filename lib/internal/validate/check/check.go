// Package check holds the rules that every validator shares: all the validity constraints on a
// document except how an element relates to its children, and the wording for those too.
//
// A validator with no stack calls Batch. One that wants its own findings in order among these
// calls Start, then Token or its parts for each token that it cannot pass by itself, then Rest.
//
// Findings go to the job's reporter. After a fatal one the rest of the document is ignored. When
// there is no DTD, or no more errors are wanted, only references are still judged, because they
// can yet show that the document is not well-formed.
package check

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/validate/ids"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Options say what a document is validated against.
type Options struct {
	Loader    *dtd.Loader // nil reads no file
	Given     *dtd.DTD    // -d
	Root      string      // --root
	Base      string      // overrides Document.Base
	TrustBase bool        // the tokens come from the parser, not from a tape
	Folder    string      // of the tape's file, or ""
}

// scope is how much of a document is still being checked.
type scope uint8

const (
	nothing scope = iota
	references
	everything
)

// Checker checks one document after another, on one goroutine. It is an event.Sink.
type Checker struct {
	// Path, if set, returns the path of the open elements, followed by tag unless that is "".
	Path func(tag string) string

	job      *job.Job
	options  Options
	validate bool // false if only well-formedness matters
	ids      *ids.Table
	value    []byte // room for a normalised attribute value
	prolog   []byte // the start of the text before the root element
	passed   [1 << passedBits]passed
	document
}

// document is what a Checker forgets between documents.
type document struct {
	doc    *event.Document
	batch  *event.Batch
	cursor event.Cursor
	scope  scope
	err    error // ends the whole run

	dtd        *dtd.DTD // the rules for elements and attributes
	doctype    *dtd.Doctype
	standalone bool             // the declaration is to be checked, and has held so far
	rooted     bool             // the root's start tag has been seen
	lacking    bool             // an undeclared name has been reported
	elements   elementTable     // by label
	attributes []*dtd.Attribute // by the number of their rule
	tableCells int              // in all the elements' tables of attributes
	used       []bool           // by the index of a declaration
	rules      map[*dtd.Attribute]*rule
	stray      *strayText

	effort             int
	undeclaredElements Memo[*Element, *diag.Diagnostic]
	strangers          Memo[stranger, guess]

	entityState
	idState
}

// New returns a Checker of validity.
func New(j *job.Job, o Options) *Checker {
	if o.Loader == nil {
		o.Loader = dtd.NewLoader(nil, j.Limits)
	}
	return &Checker{job: j, options: o, validate: true, ids: ids.New(j)}
}

// NewWellFormed returns a Checker of those well-formedness constraints on references that the
// parser leaves open.
func NewWellFormed(j *job.Job, o Options) *Checker {
	c := New(j, o)
	c.validate = false
	return c
}

// Begin starts a document.
func (c *Checker) Begin(doc *event.Document) error {
	c.job.Report.NextDocument()
	c.document, c.prolog = document{doc: doc, scope: references}, c.prolog[:0]
	return nil
}

// Batch checks all that needs no stack. It does not look at what elements hold.
func (c *Checker) Batch(b *event.Batch) error {
	c.Start(b)
	return c.Rest(0)
}

// Start makes b the current batch, to which token numbers refer.
func (c *Checker) Start(b *event.Batch) {
	c.batch = b
	c.cursor.Reset(c.doc, b)
	c.siteCursor.Reset(c.doc, b)
	c.countInput(b)
	if !c.rooted {
		c.keepProlog(b)
	}
	if c.stray != nil {
		c.followStray(0, 0)
	}
}

// Rest checks the tokens from number first on.
// It returns the error, if there has been one, that ends the run.
func (c *Checker) Rest(first int) error {
	tokens, attrs := c.batch.Tokens, c.batch.Attrs
	if first == len(tokens) {
		return c.err
	}
	for _, t := range tokens[:first] {
		attrs = attrs[t.Attrs:]
	}
	for i := first; i < len(tokens) && c.scope != nothing; i++ {
		var doubtful int
		doubtful, attrs = c.PassAttributes(i, attrs)
		for i = c.passBare(tokens[:doubtful], i); i < doubtful; i = c.passBare(tokens[:doubtful], i+1) {
			c.Token(i, nil)
		}
		if i < len(tokens) {
			c.Token(i, attrs[:tokens[i].Attrs])
			attrs = attrs[tokens[i].Attrs:]
		}
	}
	return c.err
}

// passBare returns the number of the first token from i on that needs a look, given that the tags
// with attributes need none.
func (c *Checker) passBare(tokens []event.Token, i int) int {
	for ; i < len(tokens); i++ {
		switch t := &tokens[i]; t.Kind {
		case event.Open, event.Leaf:
			if t.Attrs == 0 && (!c.rooted || c.scope == everything && !c.needsNothing(t.Label)) {
				return i
			}
		case event.Ref:
			if int(t.Label) >= len(c.referents.Dense) || !c.referents.Dense[t.Label].settled() {
				return i
			}
		case event.Doctype:
			return i
		}
	}
	return i
}

// Token checks token i, which has the given attributes.
func (c *Checker) Token(i int, attrs []event.Attr) {
	if c.scope == nothing {
		return
	}
	switch t := &c.batch.Tokens[i]; t.Kind {
	case event.Doctype:
		c.readDoctype(i)
	case event.Ref:
		c.Reference(i)
	case event.Open, event.Leaf:
		c.startTag(i, attrs)
	}
}

func (c *Checker) startTag(i int, attrs []event.Attr) {
	var e *Element
	if !c.rooted {
		e = c.Root(i)
	} else if c.scope == everything {
		if e = c.Open(i); e.Decl == nil {
			c.reportUndeclaredElement(i, e)
		}
	}
	c.Attributes(e, i, attrs)
}

// End finishes a document. References to IDs are judged only if it is whole.
func (c *Checker) End(failure *diag.Diagnostic) error {
	c.flushStray()
	if c.err == nil && c.scope == everything {
		c.err = c.finishIDs(failure == nil)
	}
	c.Fail(c.Close())
	return c.err
}

// Abort does nothing, since the failure concerns no document.
func (c *Checker) Abort(*diag.Diagnostic) error { return nil }

// Close releases temporary files.
func (c *Checker) Close() error { return c.ids.Close() }

// Judging reports whether elements are being validated: from the root's start tag until a fatal
// finding or the last error that is wanted.
func (c *Checker) Judging() bool { return c.scope == everything }

// Over reports whether Judging will be false for the rest of the document.
func (c *Checker) Over() bool { return c.scope == nothing || c.rooted && c.scope != everything }

// DTD returns the rules in force, once Judging has been true.
func (c *Checker) DTD() *dtd.DTD { return c.dtd }

// Cursor returns the cursor of the current batch.
func (c *Checker) Cursor() *event.Cursor { return &c.cursor }

// Place returns the place of token i.
func (c *Checker) Place(i int) diag.Place { return c.cursor.Place(c.cursor.Token(i)) }

// Report passes a finding on, unless it is beyond what is still being checked.
func (c *Checker) Report(d *diag.Diagnostic) {
	fatal := d.Status > diag.Invalid
	if c.scope == nothing || !fatal && !c.validate {
		return
	}
	c.job.Report.Report(c.noteEmptyFile(d))
	if fatal {
		c.scope = nothing
	} else if c.job.Report.Full() {
		c.scope = references
	}
}

// Fail records err, unless it is nil, as the end of the run.
func (c *Checker) Fail(err error) {
	if err != nil && c.err == nil {
		c.err, c.scope = err, nothing
	}
}

// ReportAt places d at token i, with the path of that tag or else of its parent, and reports it.
func (c *Checker) ReportAt(i int, d *diag.Diagnostic) {
	c.Report(c.locate(d, c.Place(i), c.started(i)))
}

// ReportAtEnd is ReportAt for the end tag of End or Leaf i.
func (c *Checker) ReportAtEnd(i int, d *diag.Diagnostic) {
	c.Report(c.locate(d, c.cursor.Place(c.cursor.EndTag(i)), c.started(i)))
}

// started returns the name of the element that token i starts, or "".
func (c *Checker) started(i int) string {
	if t := &c.batch.Tokens[i]; t.Kind == event.Open || t.Kind == event.Leaf {
		return c.doc.Names.Text(t.Label)
	}
	return ""
}

func (c *Checker) locate(d *diag.Diagnostic, at diag.Place, tag string) *diag.Diagnostic {
	d = d.At(at)
	if c.Path != nil && c.scope == everything {
		d.Path = c.Path(tag)
	}
	return d
}

func invalid(code, message string) *diag.Diagnostic { return diag.New(diag.Invalid, code, message) }
