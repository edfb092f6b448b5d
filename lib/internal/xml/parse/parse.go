// Package parse takes the bytes of XML 1.0 documents, checks that they are well-formed, and gives their tokens
// to an [event.Sink] in batches.
//
// The text goes through these stages:
//
//   - split.go cuts it into chunks.
//   - queue.go has package lex lex each chunk ahead of time, on other goroutines if there are workers.
//   - document.go and content.go take the chunks in order. Whatever the lexer stopped at is read again, one
//     construct at a time, from a stream (stream.go) that can join chunks.
//   - emit.go checks the tokens that depend on earlier text, which are the end tags of earlier elements and the
//     references to entities (entity.go). It then calls the Sink.
//
// multi.go adds what an input with several documents needs, and recover.go reads on after a damaged record.
//
// Invariants:
//
//   - Chunks are cut at places that depend on the text alone, except where the input is idle (see Options.Ready
//     and Options.Verbatim).
//   - Only the parser's goroutine reports errors and calls the Sink, and everything before an error reaches the
//     Sink. So neither messages nor verdicts depend on the cuts or on the number of workers.
//   - A tag or a DOCTYPE is held whole, up to its limit. Everything else is streamed.
//   - A batch borrows the parser's buffers, and is valid only during the call of the Sink.
//   - A reference to an entity that is not declared, or whose file is not found, is passed on without an error.
//     A later stage may know more, such as the DTD of -d.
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
	Root      string      // the folder whose files the document may read, if that is not Base
	Stored    io.ReaderAt // random access to the same bytes, or nil; it lets workers read in parallel
	Multi     bool        // several documents may follow one another
	Loader    *dtd.Loader // nil reads no file
	Given     *dtd.DTD    // supplies entities after those of the DOCTYPE
	ChunkSize int         // tests lower it; 0 is the default

	// Index, if set, is shared by parsers without workers that run inside each other's Sinks, to save memory.
	Index *scan.Index
	// Start, with Multi, is the position of the first byte, if the input is the later part of a file.
	Start diag.Position
	// Ready, if set, reports whether the input can be read without waiting. Before any wait, the parser takes
	// all that has arrived, so that errors are not delayed.
	Ready func() bool
	// Verbatim is for a Sink that stores the batches, as a tape does. It gets every byte of an end tag, however
	// long. And so that the batches do not depend on timing, a wait for input ends a batch only where it would
	// end anyway: at an error, or with Multi after a root.
	Verbatim bool
	// KeepPadding gives the Sink every byte of an end tag, as Verbatim does, and changes nothing else.
	KeepPadding bool
	// Recovery, if set, keeps a fault within a record from ending the document.
	Recovery *Recovery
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
	o.Root = cmp.Or(o.Root, o.Base)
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
	p.doc.Start, p.doc.Offset = s.at, text.SourceOffset()
	s.prolog, failure = text.Start(false)
	p.doc.Encoding, p.doc.BOM, p.doc.Standalone = s.prolog.Encoding, s.prolog.BOM, s.prolog.Standalone
	p.doc.DeclarationSize = s.prolog.Length
	p.laterVersion = s.prolog.Version != "" && s.prolog.Version != "1.0"
	p.entities = p.options.Loader.Entities(nil, p.options.Given, s.prolog.Standalone, p.options.Root)

	p.job.Report.NextDocument()
	if failure != nil {
		p.doc.Encoding, p.doc.BOM = "UTF-8", false
		failure, s.readFailed = p.placeInDeclaration(s, failure), failure.Cause != nil
	}
	if err := p.sink.Begin(p.doc); err != nil {
		return false, nil, err
	}
	if failure == nil {
		if p.options.Recovery != nil {
			p.recovery = &recovery{Recovery: p.options.Recovery, text: text}
		}
		if p.sequence != nil {
			p.sequence.begin(p, s)
		} else {
			s.queue = p.newParallelQueue(text, s.prolog)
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
	oneToken [1]event.Token
	entities *dtd.Entities
	sequence *sequence // nil unless the input holds several documents
	recovery *recovery // nil without Options.Recovery, and in a fork
	// laterVersion says that the document declares a version after 1.0. It is still read as 1.0.
	laterVersion bool
	progress
	expansion
}

var lexers = sync.Pool{New: func() any { return new(lex.Lexer) }}

// newLexer returns a Lexer that uses the shared index, unless that is nil.
func newLexer(j *job.Job, shared *scan.Index) *lex.Lexer {
	l := lexers.Get().(*lex.Lexer)
	if shared != nil {
		l.ResetSharing(&j.Limits, shared)
	} else {
		l.Reset(&j.Limits)
	}
	return l
}

func newParser(j *job.Job, o Options, sink event.Sink) *parser {
	const smallestChunk = 8 // room for one character after the bytes that a cut carried over
	if o.ChunkSize <= 0 {
		o.ChunkSize = scan.Block
	}
	o.ChunkSize = min(max(o.ChunkSize, smallestChunk), scan.Block)
	doc := &event.Document{Name: o.Name, Base: o.Base, Names: event.NewSpillingNames(j)}
	return &parser{job: j, options: o, sink: sink, doc: doc, lexer: newLexer(j, o.Index), open: newOpenElements(j)}
}

func (p *parser) release() {
	lexers.Put(p.lexer)
	p.open.release()
	p.recovery.release()
	p.doc.Names.Release()
}
