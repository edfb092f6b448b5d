// Package xinclude takes the bytes of XML documents, and gives their tokens to an [event.Sink] with the
// inclusions of XInclude 1.0 carried out. It streams: an included file is parsed, or copied as text, at
// the moment when its include element is met.
//
// Each file that is being parsed has a reader (reader.go), and the readers of nested inclusions form a chain.
// A reader decides for each token whether it belongs to the result: include.go knows XInclude's own
// elements, and selector.go follows pointers. What does belong is given to the Sink in runs that borrow
// the parser's text (run.go). Tags and references that would mean something else in the result are
// rewritten first (tag.go, fixup.go, entity.go).
//
// Guarantees:
//
//   - A document with no include element reaches the Sink unchanged.
//   - Every label is one of the including document, and so is every entity that a token refers to.
//   - A batch from an included file has a Source that names the file and the include element. If the batches are
//     to be stored (see parse.Options.Verbatim), they are instead those of the flattened text; see flatten.go.
//   - Every file is found through the Loader's resolver, and is confined as the including document is.
//   - Memory grows only with the nesting of inclusions, which has a limit.
package xinclude

import (
	"cmp"
	"errors"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/namespace"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

const namespaceURI = "http://www.w3.org/2001/XInclude"

// Options describe an input. Its Loader must have a resolver.
type Options struct {
	parse.Options
	// Whole, if set, is called for each file whose root element becomes part of the result, at any depth.
	// It makes the run a survey, whose result and findings must be discarded; see survey.go.
	Whole func(resolve.File)
	Check Check // may be nil
	// KeepPlaces gives flattened batches the positions and Sources that they had, and marks them Inlined.
	KeepPlaces bool
}

// Run is parse.Run with inclusions. A failure of one ends its document, as a fault of well-formedness does.
func Run(j *job.Job, in io.Reader, o Options, sink event.Sink) error {
	p := &processor{Sink: sink, job: j, options: o, input: newInput(j, in, o.Options), result: namespace.NewBinder(j)}
	p.files = spill.NewTable(j, j.StackShare())
	defer p.release()
	if o.Verbatim {
		p.flattener = newFlattener(j, sink)
		p.flattener.keepPlaces = o.KeepPlaces
		p.Sink = p.flattener
	}
	if o.Stored == nil {
		// Workers would read the input, and so write its spool, while an inclusion does.
		j.Workers, in, o.Ready = 1, p.input, p.input.readiness(o.Ready)
	}
	var first event.Sink = p
	if o.Check != nil {
		first = o.Check(j, nil, p)
		defer first.Close()
	}
	err := parse.Run(j, in, o.Options, first)
	if err == errStop {
		return p.End(nil)
	}
	return err
}

// errStop ends a parse whose remaining tokens are not needed.
var errStop = errors.New("the rest of the input is not needed")

// sinkError keeps an error of the Sink, which ends the input, apart from the failure of a document.
type sinkError struct{ error }

// processor is the Sink of the parser of the input. It holds what the readers of a document share.
type processor struct {
	event.Sink
	job       *job.Job
	options   Options
	input     *input
	flattener *flattener        // nil unless the batches are stored
	result    *namespace.Binder // follows the tags that the Sink gets
	files     *spill.Table      // those that the document has read; see noteFile
	scratch   scratch
	unpacking *unpacked // the latest compressed file that was opened, or nil
	searched  bool      // the survey has searched the text of the input, from some document to its end

	document
}

// document is what a processor forgets between documents.
type document struct {
	doc     *event.Document
	top     *reader
	current *reader  // whose batch the Sink gets
	given   *dtd.DTD // of -d, or the trusted one that the including document has selected
	failure *diag.Diagnostic
	expansion
	pastFailure bool // the document has failed, and only its survey goes on

	elements      int64  // for Stats.Elements: those of earlier documents and of the result so far
	depth         int64  // of the open elements of the result
	defaultDepth  int64  // of the outermost of those with a written xmlns attribute, or 0
	missingWarned string // the latest warning on a DTD that was not found

	defaultedPrefixes map[string]bool // nil until it is needed
}

func (p *processor) Begin(doc *event.Document) error {
	p.document = document{doc: doc, elements: p.job.Stats.Elements, given: p.options.Given}
	doc.Inclusions = p
	p.result.Begin(doc)
	p.input.begin(doc.Offset)
	p.top = &reader{processor: p, native: true, first: true}
	p.top.file = resolve.File{Shown: doc.Name, Folder: p.options.Loader.FolderOf(doc.Name, doc.Base)}
	p.top.begin(doc)
	p.current = p.top
	return p.Sink.Begin(doc)
}

func (p *processor) Batch(b *event.Batch) error {
	if p.failure != nil {
		return nil
	}
	err := p.top.read(b)
	if stop, ok := errors.AsType[sinkError](err); ok {
		return stop.error
	}
	if err == nil {
		return nil
	}
	// With Multi, the parser must go on to find the next document.
	if p.failure = diag.From(err); p.options.Multi {
		return nil
	}
	return errStop
}

// End gets the parser's failure, which the parser reports.
func (p *processor) End(failure *diag.Diagnostic) error {
	if !p.searched && p.survives(cmp.Or(p.failure, failure)) {
		p.searched = true
		_ = p.top.searchText(p.bounded(p.input.again()))
	}
	p.top.release()
	_ = p.files.Close()
	p.job.Stats.Elements = p.elements
	// A pointer into the document itself may have met the parser's failure first.
	if p.failure == nil || failure != nil && failure.Error() == p.failure.Error() {
		return p.Sink.End(failure)
	}
	err := p.Sink.End(p.failure)
	if err == nil {
		p.job.Report.Report(p.failure)
	}
	return err
}

// release drops the temporary files, whose content no longer matters.
func (p *processor) release() {
	if p.top != nil {
		p.top.release()
	}
	if p.flattener != nil {
		p.flattener.release()
	}
	_, _, _ = p.result.Close(), p.files.Close(), p.input.spool.Close()
}

// emit gives b to the Sink.
func (r *reader) emit(b *event.Batch) error {
	r.current = r
	if err := r.Sink.Batch(b); err != nil {
		return sinkError{err}
	}
	return nil
}

// malformed returns the failure of a document that breaks one of XInclude's own rules.
func malformed(code, message string) *diag.Diagnostic { return diag.New(diag.Malformed, code, message) }
