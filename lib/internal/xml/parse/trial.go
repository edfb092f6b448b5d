package parse

// This file finds out what the parser would make of some text, before it commits to that text.

import (
	"errors"
	"maps"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/xml/boundary"
)

// trial returns a parser and a stream that stand where p and s do, but have no text yet. The trial
// changes nothing of p, not even its table of names, and its batches go nowhere.
func (p *parser) trial(s *stream) (*parser, *stream) {
	uncounted, options := *p.job, p.options
	options.Verbatim = false
	t := newParser(&uncounted, options, event.Discard{})
	t.doc.Standalone, t.laterVersion, t.entities, t.progress = p.doc.Standalone, p.laterVersion, p.entities, p.progress
	t.input, t.expanded, t.fileSizes = p.input, p.expanded, maps.Clone(p.fileSizes)
	t.open.borrowed = p.open.depth()
	t.open.lender = func(index int64) (openElement, error) {
		e, err := p.open.at(index)
		if err != nil {
			return e, err
		}
		label, refusal := t.doc.Names.InternText(p.doc.Names.Text(e.label()))
		if refusal != nil {
			return e, refusal
		}
		return newOpenElement(label, e.position()), nil
	}
	return t, &stream{at: s.at, offset: s.offset, prolog: s.prolog, section: s.section, isInput: true}
}

// preview decides how much of a chunk that the input has paused in is to be parsed now, and
// shortens it to that. See Options.Verbatim.
func (p *parser) preview(s *stream, next *slot) {
	data := next.chunk.Data
	n := p.takenEarly(s, data)
	s.feed.cutter.taken += n
	p.lexer.Speculate(&next.chunk, data[:n], p.doc.Names.First())
	next.lexer = p.lexer
}

func (p *parser) takenEarly(s *stream, data []byte) int {
	if len(data) == 0 || len(s.text) > longestPreviewed {
		return 0
	}
	t, ts := p.trial(s)
	defer t.release()
	defer ts.release()
	ts.text, ts.ended = slices.Concat(s.text, data), true
	ts.failure, ts.unreadable = diag.From(charset.ErrIdle), true

	n, err := 0, t.throughRoot(ts)
	if err == nil {
		if p.options.Multi && p.phase != boundary.Epilog {
			n = max(int(ts.offset-s.offset)-len(s.text), 0)
		}
		// The start of the next document counts as an error here.
		if _, err = t.epilog(ts); tooShortToTell(ts.text) {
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
