// Package tape iterates over the records of a tape of any kind, such as the FCNS stream that
// xml2fcns writes. It needs the same small memory whatever the size of the tape, and checks it as
// the commands do. The manual page fcns-tape(5) describes the records.
package tape

import (
	"context"
	"io"
	"iter"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// Kind says what a tape holds, and so which records it has.
type Kind string

const (
	Tokens    Kind = "tokens"    // from xmltok
	Opening   Kind = "opening"   // from fcnsopen
	Closing   Kind = "closing"   // from tapesort
	FCNS      Kind = "fcns"      // from xml2fcns and fcnsmerge
	Annotated Kind = "annotated" // from fcnsann
	Decoding  Kind = "decoding"  // from fcns2xml --parents
)

// Type tells records apart.
type Type string

const (
	Document    Type = "document"     // starts a document; Name is its file
	EndDocument Type = "end-document" // ends a document that is whole
	Open        Type = "open"         // an opening tag
	Leaf        Type = "leaf"         // an opening tag, plain text or nothing, and the end tag
	End         Type = "end"          // where an end tag stood; it has a Name only on token and decoding tapes
	Close       Type = "close"        // a closing tag of the FCNS encoding
	Text        Type = "text"         // nothing but its Before
	Reference   Type = "ref"          // a reference to the entity Name; if it was expanded, its records follow
	Mention     Type = "mention"      // the entity Name is referred to beside the element that closes next
	Doctype     Type = "doctype"      // the document type declaration, in Inner
	Witness     Type = "witness"      // Name is the digest of a file that the DTD pulled in
	Separator   Type = "separator"    // ends a group of siblings
	Annotation  Type = "annotation"   // Value is what fcnsann worked out
)

var types = [...]Type{
	event.Text: Text, event.Open: Open, event.Leaf: Leaf, event.End: End, event.Ref: Reference,
	event.Doctype: Doctype, tapeio.Witness: Witness, tapeio.Close: Close, tapeio.Mention: Mention,
	tapeio.Separator: Separator, tapeio.Annotation: Annotation,
}

// Record is one item of a tape. Its text is UTF-8 and otherwise as written, with references and
// comments. Its slices are valid only until the next record.
type Record struct {
	Type       Type
	Kind       Kind   // of the tape; set in a Document only
	Name       string // of the element, unless the Type says otherwise
	Right      bool   // the element is no first child; token tapes do not say
	Depth      int64  // in the original tree, from 1; 0 if the record has none
	Position   int64  // in document order, from 1; 0 if the record has none
	Before     []byte // the text since the previous record
	Inner      []byte // the text of a Leaf or a Doctype
	Attributes []Attribute
	Value      uint32 // of an Annotation
}

// Attribute is an attribute of an Open or a Leaf. Its value is as written, without the quotes.
type Attribute struct {
	Name  string
	Value []byte
}

// Error says why a tape cannot be read, or why the command that wrote it failed.
type Error struct {
	Status  int    // as an exit code: 1 invalid, 2 could not do the job, 3 not well-formed
	Code    string // stable, such as "tape-cut"
	Message string
	// File, Line and Column point into the original XML or DTD. They are zero where they do not apply.
	File         string
	Line, Column int64
	// Upstream marks a failure that an earlier stage recorded in the tape, which is itself undamaged.
	Upstream bool
	cause    error
}

// Error returns the place and the message, on one line.
func (e *Error) Error() string {
	place := diag.Place{File: e.File, Position: diag.Position{Line: e.Line, Column: e.Column}}
	return (&diag.Diagnostic{Message: e.Message, Place: place}).Error()
}

// Unwrap returns the I/O or context error behind e, if there is one.
func (e *Error) Unwrap() error { return e.cause }

func newError(err error) *Error {
	d := diag.From(err)
	return &Error{
		Status: int(d.Status), Code: d.Code, Message: d.Message,
		File: d.Place.File, Line: d.Place.Line, Column: d.Place.Column, Upstream: d.Upstream, cause: d.Cause,
	}
}

// Records yields the records of r, which holds a tape or several joined, and may be compressed.
// Data from zstd --long may take up to 128 MiB for its window; decompress it first if it needs more.
//
// Records reads a tape whatever the limits under which it was written. It holds the distinct names of
// one document and its largest start tag or DOCTYPE, up to the highest values that those limits can have.
// Past a megabyte or so, the text of the names goes to a temporary file if one can be written.
//
// Every error is an *Error. A failure that the tape records stands in place of its document's
// EndDocument, or between documents, and the records after it follow. Any other error is the last
// thing yielded. Only a document that has reached EndDocument has passed every check.
func Records(ctx context.Context, r io.Reader) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		if err := read(ctx, r, yield); err != nil {
			yield(Record{}, newError(err))
		}
	}
}

func read(ctx context.Context, r io.Reader, yield func(Record, error) bool) error {
	window := limit.Specs[limit.Window].Default
	in, err := unpack.Open(ctx, r, unpack.Options{Window: window, Memory: 2 * int(window)})
	if err != nil {
		return err
	}
	defer in.Close()
	j := job.New()
	j.Context, j.Limits = ctx, limit.Highest()
	reader := tapeio.NewReader(j, in, "")
	for {
		part, err := reader.Next()
		if err == io.EOF {
			return nil
		}
		if err != nil || !yieldPart(part, yield) {
			return err
		}
	}
}

func yieldPart(part *tapeio.Part, yield func(Record, error) bool) bool {
	switch {
	case part.Failure != nil:
		return yield(Record{}, newError(part.Failure))
	case part.Step == tapeio.BeginDocument:
		return yield(Record{Type: Document, Kind: Kind(part.Kind.String()), Name: part.Document.Name}, nil)
	case part.Step == tapeio.EndDocument:
		return yield(Record{Type: EndDocument}, nil)
	case part.Step == tapeio.Block:
		return yieldBlock(part, yield)
	}
	for _, r := range part.Records {
		record := describe(&event.Token{Kind: r.Kind, Flags: r.Flags, Label: r.Label}, part.Document.Names)
		if record.Depth, record.Position = r.Depth, r.Position; !yield(record, nil) {
			return false
		}
	}
	return true
}

func yieldBlock(part *tapeio.Part, yield func(Record, error) bool) bool {
	b, names := part.Batch, part.Document.Names
	attributes := make([]Attribute, len(b.Attrs))
	for i, a := range b.Attrs {
		attributes[i] = Attribute{names.Text(a.Label), b.Data[a.Start:a.End:a.End]}
	}
	for i, place := range part.Coordinates() {
		t := &b.Tokens[i]
		record := describe(t, names)
		record.Depth, record.Position = place.Depth, place.Position
		record.Before, record.Inner = b.Data[b.GapStart(i):t.Start:t.Start], b.Data[t.Body:t.End:t.End]
		if t.Kind == event.Doctype {
			record.Inner = b.Data[t.Start:t.Body:t.Body]
		}
		record.Attributes, attributes = attributes[:t.Attrs:t.Attrs], attributes[t.Attrs:]
		if !yield(record, nil) {
			return false
		}
	}
	return true
}

func describe(t *event.Token, names *event.Names) Record {
	record := Record{Type: types[t.Kind], Right: t.Flags&event.Right != 0}
	switch {
	case t.Kind == tapeio.Annotation:
		record.Value = t.Label
	case t.Kind != event.Text && t.Kind != event.Doctype && t.Kind != tapeio.Separator && t.Flags&event.Nameless == 0:
		record.Name = names.Text(t.Label)
	}
	return record
}
