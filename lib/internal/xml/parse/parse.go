// Package parse reads XML 1.0, checks that it is well-formed, and hands it to a Sink in batches.
//
// A feed cuts the text into chunks at places that depend on the text alone, and has package lex
// guess at their tokens, on other goroutines if there are workers. The parser takes the chunks in
// order and settles what needs context: end tags of earlier elements, and entities. Whatever the
// lexer stopped at is read again here, one construct at a time, from a stream that can grow across
// chunks. That path alone words errors, and everything before an error reaches the Sink, so neither
// messages nor verdicts depend on where the cuts fall.
//
// A reference that the parser cannot resolve is passed on unjudged: a later stage may know more.
package parse

import (
	"cmp"
	"errors"
	"io"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// Options describe an input.
type Options struct {
	Name      string      // as messages show it
	Base      string      // the absolute folder in which relative names are resolved
	Stored    io.ReaderAt // the input's bytes again, or nil; it lets workers read side by side
	Multi     bool        // several documents may follow one another
	Loader    *dtd.Loader // nil reads no file
	Given     *dtd.DTD    // supplies entities after those of the DOCTYPE
	ChunkSize int         // tests lower it; 0 is the default

	// Ready, if set, reports whether the input can be read without waiting. Before any wait, all that
	// has come is parsed, so that its errors are reported.
	Ready func() bool
	// Verbatim is for a Sink that stores the batches, as a tape does. It gets every byte of an end tag,
	// and a wait ends a batch only where it would end anyway: at an error, or with Multi after a root.
	Verbatim bool
	// Flush, if set, is called before a wait.
	Flush func()
}

var firstPosition = diag.Position{Line: 1, Column: 1}

// Run parses the documents of in. Their failures go to the Sink's End and then to the job's
// Reporter; the result is an error of the Sink, or of reading between two documents.
func Run(j *job.Job, in io.Reader, o Options, sink event.Sink) error {
	if o.Loader == nil {
		o.Loader = dtd.NewLoader(nil, j.Limits)
	}
	j.Stats.Passes++
	if o.Multi {
		return runSequence(j, in, o, sink)
	}
	text := charset.NewReader(in)
	text.Ready = o.Ready
	p, s := newParser(j, o, sink), &stream{at: firstPosition, isInput: true}
	defer p.release()
	defer s.release()
	_, _, err := p.run(s, text)
	return err
}

// run parses and reports the document that text starts with, and says whether another follows.
func (p *parser) run(s *stream, text *charset.Reader) (more bool, failure *diag.Diagnostic, err error) {
	s.prolog, failure = text.Start(false)
	p.doc.Encoding, p.doc.BOM, p.doc.Standalone = s.prolog.Encoding, s.prolog.BOM, s.prolog.Standalone
	p.laterVersion = s.prolog.Version != "" && s.prolog.Version != "1.0"
	p.entities = p.options.Loader.Entities(nil, p.options.Given, s.prolog.Standalone, p.options.Base)

	p.job.Report.NextDocument()
	if failure != nil {
		p.doc.Encoding, p.doc.BOM = "UTF-8", false
		failure, s.unreadable = p.placeInDeclaration(s, failure), failure.Cause != nil
	}
	if err := p.sink.Begin(p.doc); err != nil {
		return false, nil, err
	}
	if failure == nil {
		if p.sequence != nil {
			p.sequence.begin(p, s)
		} else {
			s.feed = p.newSharedFeed(text, s.prolog)
		}
		more, err = p.document(s)
		err = cmp.Or(p.doc.Names.Err(), err)
		if stop, ok := errors.AsType[sinkError](err); ok {
			return false, nil, stop.error
		}
		if err != nil {
			failure = p.sequence.reword(p, s, diag.From(err))
		}
	}
	if err := p.sink.End(failure); err != nil {
		return false, nil, err
	}
	if failure != nil {
		p.job.Report.Report(failure)
	}
	return more, failure, nil
}

// sinkError keeps an error of the Sink apart from the failures of a document.
type sinkError struct{ error }

// parser holds the state of one document.
type parser struct {
	job      *job.Job
	options  Options
	sink     event.Sink
	doc      *event.Document
	lexer    *lex.Lexer
	open     openElements
	batch    event.Batch
	one      [1]event.Token
	entities *dtd.Entities
	sequence *sequence // nil unless the input holds several documents
	// laterVersion says that the document is known to be of a later 1.x, which is read as 1.0.
	laterVersion bool
	progress
	expansion
}

var lexers = sync.Pool{New: func() any { return new(lex.Lexer) }}

func newLexer(j *job.Job) *lex.Lexer {
	l := lexers.Get().(*lex.Lexer)
	l.Reset(&j.Limits)
	return l
}

func newParser(j *job.Job, o Options, sink event.Sink) *parser {
	const smallestChunk = 8 // leaves room for a character after what a cut held back
	if o.ChunkSize <= 0 {
		o.ChunkSize = scan.Block
	}
	o.ChunkSize = min(max(o.ChunkSize, smallestChunk), scan.Block)
	doc := &event.Document{Name: o.Name, Base: o.Base, Names: event.NewSpillingNames(j)}
	return &parser{job: j, options: o, sink: sink, doc: doc, lexer: newLexer(j), open: newOpenElements(j)}
}

func (p *parser) release() {
	lexers.Put(p.lexer)
	p.open.release()
	p.doc.Names.Release()
}

// emit hands the next bytes of s to the Sink, and moves s to the position after them.
func (p *parser) emit(s *stream, data []byte, tokens []event.Token, attrs []event.Attr, after diag.Position) error {
	if err := p.job.Context.Err(); err != nil {
		return err
	}
	p.batch = event.Batch{
		Tokens: tokens, Attrs: attrs, Data: data, Spelled: true, At: s.at, Source: s.source, Offset: s.inputOffset(),
	}
	if err := p.sink.Batch(&p.batch); err != nil {
		return sinkError{err}
	}
	p.consume(s, len(data), after)
	return nil
}

func (p *parser) consume(s *stream, n int, after diag.Position) {
	s.text, s.offset, s.at = s.text[n:], s.offset+int64(n), after
	if s.isInput {
		p.input += int64(n)
	}
}

// place points a finding at an offset in the text of s.
func (p *parser) place(s *stream, offset int, finding *diag.Diagnostic) *diag.Diagnostic {
	return finding.At(p.doc.Place(s.source, scan.Advance(s.at, s.text[:offset])))
}

// placeInDeclaration completes the place of a finding whose position counts from the start of s.
func (p *parser) placeInDeclaration(s *stream, finding *diag.Diagnostic) *diag.Diagnostic {
	at := finding.Place.Position
	switch {
	case at.Line == 0:
		at = s.at
	case at.Line == 1:
		at = scan.Extent{Column: at.Column - 1}.From(s.at)
	default:
		at.Line += s.at.Line - 1
	}
	return finding.At(p.doc.Place(s.source, at))
}
