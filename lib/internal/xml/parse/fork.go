package parse

// This file runs a copy of the parser over text, to learn the result before the real parser takes that text.

import (
	"errors"
	"maps"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/xml/boundary"
)

// fork returns a parser and a stream that are at the same point as p and s, but have no text yet. The fork
// changes nothing in p, not even its table of names, and its batches are discarded. It is valid only until p
// reads on.
func (p *parser) fork(s *stream) (*parser, *stream) {
	uncounted, options := *p.job, p.options
	options.Verbatim = false
	f := newParser(&uncounted, options, event.Discard{})
	f.doc.Standalone, f.laterVersion, f.entities, f.progress = p.doc.Standalone, p.laterVersion, p.entities, p.progress
	f.input, f.expanded, f.fileSizes = p.input, p.expanded, maps.Clone(p.fileSizes)
	f.open.inherited = p.open.depth()
	f.open.inheritedAt = func(index int64) (openElement, error) {
		e, err := p.open.at(index)
		if err != nil {
			return e, err
		}
		label, refusal := f.doc.Names.InternText(p.doc.Names.Text(e.label()))
		if refusal != nil {
			return e, refusal
		}
		return newOpenElement(label, e.position()), nil
	}
	return f, &stream{at: s.at, offset: s.offset, prolog: s.prolog, section: s.section, isInput: true}
}

// preview is called when the input is idle in the middle of a chunk, and the cuts must not move (see
// Options.Verbatim). It shortens the chunk to the part that may be parsed now.
func (p *parser) preview(s *stream, next *slot) {
	data := next.chunk.Data
	n := p.bytesToTakeEarly(s, data)
	s.queue.splitter.takenEarly += n
	p.lexer.Speculate(&next.chunk, data[:n], p.doc.Names.First())
	next.lexer = p.lexer
}

// bytesToTakeEarly returns how much of data can be parsed without ending a batch in a new place. That is all of
// it if it holds an error, with Multi the part up to the end of the root, and otherwise none.
func (p *parser) bytesToTakeEarly(s *stream, data []byte) int {
	if len(data) == 0 || len(s.text) > longestPreviewed {
		return 0
	}
	f, fs := p.fork(s)
	defer f.release()
	defer fs.release()
	fs.text, fs.ended = slices.Concat(s.text, data), true
	fs.failure, fs.readFailed = diag.From(charset.ErrIdle), true

	n, err := 0, f.parseThroughRoot(fs)
	if err == nil {
		if p.options.Multi && p.phase != boundary.Epilog {
			n = max(int(fs.offset-s.offset)-len(s.text), 0)
		}
		// The start of the next document counts as an error here.
		if _, err = f.epilog(fs); tooShortToTell(fs.text) {
			return n
		}
	}
	if errors.Is(err, charset.ErrIdle) {
		return n
	}
	return len(data)
}

// longestPreviewed keeps a long construct that trickles in from being copied at every pause.
const longestPreviewed = 1 << 20
