package parse

// This file reads an input that holds several documents, so that a malformed one costs only itself.
//
// The parser stops before each candidate for the start of another document. One that follows the
// root ends the document. One that comes earlier puts the document on trial: a copy of the parser
// reads ahead, and if all is well the document is taken as written. If not, package boundary says
// where the next document starts, and the parser meets that place as the end of its input. So no
// part of a later document reaches the Sink twice, or is blamed for the damage.

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/xml/boundary"
)

// sequence is what lasts from one document to the next.
type sequence struct {
	input   *spill.PeekReader
	text    *charset.Reader
	watcher boundary.Watcher

	style   boundary.Style
	damaged string // the root of the first malformed document since the latest that set the style
	budget  lookaheadBudget

	// Of the current document:
	start  diag.Position
	origin int64        // the same place, as an event.Batch.Offset
	end    *documentEnd // nil until it is known
}

// documentEnd is where a document ends, and whether another was found there.
type documentEnd struct {
	offset  int64
	outcome boundary.Outcome
	inDoubt bool  // others may start before it
	err     error // that stopped the search
}

func runSequence(j *job.Job, in io.Reader, o Options, sink event.Sink) error {
	q := &sequence{input: spill.NewPeekReader(j, in, o.Stored), start: firstPosition}
	defer q.input.Close()
	q.text = charset.NewReader(q.input)
	q.text.KeepForRewind()
	if o.Ready != nil {
		q.text.Ready = func() bool { return q.input.Buffered() || o.Ready() }
	}
	for {
		if more, err := q.document(newParser(j, o, sink)); !more {
			return err
		}
		q.text.SkipShifts()
	}
}

// document parses one document with p, and moves to the start of the next if there is one.
func (q *sequence) document(p *parser) (more bool, err error) {
	s := &stream{at: q.start, origin: q.origin, isInput: true}
	defer p.release()
	defer s.release()
	p.sequence, q.end = q, nil
	more, failure, err := p.run(s, q.text)
	switch {
	case err != nil || s.unreadable || p.job.Context.Err() != nil:
		return false, err
	case failure != nil:
		more, err = q.skipRest(p, s, failure)
		if q.damaged = cmp.Or(q.damaged, strings.Clone(p.root)); q.damaged == "" && len(q.style.Roots) > 0 {
			q.damaged = q.style.Roots[0]
		}
	default:
		q.learn(p, s.prolog.Length == 0 && !p.hasDoctype)
		q.text.Rewind(s.offset)
	}
	q.start, q.origin, q.budget.passed = s.at, s.inputOffset(), q.budget.passed+s.offset
	return more, err
}

// learn takes note of a well-formed document.
func (q *sequence) learn(p *parser, bare bool) {
	if bare && q.damaged != "" && q.damaged != p.root && !slices.Contains(q.style.Roots, p.root) {
		return // it may be a mere element of the damaged document
	}
	q.style, q.damaged = q.style.With(p.root, bare, p.rootLines), ""
}

// begin gives s its feed, once the encoding is known.
func (q *sequence) begin(p *parser, s *stream) {
	q.watcher.Reset(q.text, 0, q.style)
	s.feed = p.newShortFeed(&q.watcher)
	if q.text.MisreadsASCII() {
		q.try(p, s) // the watcher would not know the next declaration
	}
}

// watchRoot follows the root's start tag. If its name is new, the text that has been read ahead is
// read again, and this time watched for that name.
func (q *sequence) watchRoot(p *parser, s *stream) {
	if slices.Contains(q.style.Roots, p.root) || q.watcher.Ignores(s.offset) {
		return
	}
	q.text.Rewind(s.offset)
	q.watcher.Reset(q.text, s.offset, q.style.WithRoot(p.root))
	s.feed.release()
	s.feed, s.text, s.pause = p.newShortFeed(&q.watcher), nil, nil
	s.ended, s.failure, s.unreadable = false, nil, false
}

// beforeChunk deals with the candidate, if any, that the document's next chunk starts with.
func (q *sequence) beforeChunk(p *parser, s *stream) {
	q.text.Forget(s.offset)
	if s.pause != boundary.ErrCandidate {
		return
	}
	kind, inMarkup := q.watcher.Found, len(s.text) > 0 || s.section.Section != nil
	switch {
	case inMarkup:
		q.try(p, s)
	case kind == boundary.RootEnd:
	case p.phase == boundary.Epilog:
		q.endAt(documentEnd{offset: s.offset, outcome: boundary.Found})
	case p.phase == boundary.Content,
		kind == boundary.Doctype && p.hasDoctype,
		kind == boundary.Declaration && (p.hasDoctype || s.prolog.Length > 0):
		q.try(p, s)
	}
}

func (q *sequence) endAt(end documentEnd) {
	if q.end = &end; end.outcome == boundary.Found {
		q.watcher.EndAt(end.offset)
	} else {
		q.watcher.EndAt(math.MaxInt64)
	}
}

// endsAt reports whether another document is known to start at offset. q may be nil.
func (q *sequence) endsAt(offset int64) bool {
	return q != nil && q.end != nil && q.end.outcome == boundary.Found && q.end.offset <= offset
}

// ahead returns the document's text from offset on, and leaves the input where it is.
func (q *sequence) ahead(offset int64, ready func() bool) *charset.Reader {
	rest := q.input.Lookahead()
	if ready == nil {
		return q.text.Fork(offset, rest, nil)
	}
	return q.text.Fork(offset, rest, func() bool { return rest.Buffered() || ready() })
}

// try finds out whether the document is well-formed as written, and else where it ends.
func (q *sequence) try(p *parser, s *stream) {
	t, ts := p.trial(s)
	defer t.release()
	defer ts.release()
	ts.feed = t.newShortFeed(io.LimitReader(q.ahead(s.offset, p.options.Ready), q.budget.reach(s.offset)))
	if err := t.throughRoot(ts); err == nil {
		q.watcher.SkipTo(ts.offset)
		return
	}
	if err := q.input.SpoolFailure(); err != nil {
		// With no room to look ahead, a well-formed document can still pass.
		q.endAt(documentEnd{outcome: boundary.Unchecked, err: err})
		return
	}
	q.budget.spend(s.offset, ts.offset)
	search := q.newSearch(p, s, false)
	q.endAt(q.search(search, s, math.MaxInt64))
}

func (q *sequence) newSearch(p *parser, s *stream, misnamed bool) *boundary.Search {
	return boundary.NewSearch(boundary.Start{
		Offset: s.offset, Phase: p.phase, Section: s.section.Section, Root: p.root, MisnamedRootEnd: misnamed, StartsLine: s.at.Column == 1,
		HasDeclaration: s.prolog.Length > 0, HasDoctype: p.hasDoctype, Style: q.style, MaxLookahead: q.budget.reach(s.offset),
	})
}

// search looks for the next document from the start of the text of s. It may pause after stretch bytes.
func (q *sequence) search(search *boundary.Search, s *stream, stretch int64) documentEnd {
	text := q.ahead(s.offset, nil).Lenient(s.offset)
	var end documentEnd
	end.offset, end.outcome, end.err = search.Run(text, stretch)
	if end.outcome > boundary.Paused && text.AtOtherEncoding {
		end.outcome = boundary.Found
	}
	end.inDoubt = search.InDoubt()
	q.budget.spend(end.offset, search.Offset())
	return end
}

// skipRest moves s from the failure of its document to the start of the next, if there is one.
func (q *sequence) skipRest(p *parser, s *stream, failure *diag.Diagnostic) (more bool, err error) {
	from, readAll := s.at, s.ended && s.failure == nil && len(s.text) == 0
	if s.section.Section != nil {
		from, readAll = s.section.start, false
	}
	end, err := q.findEnd(p, s, failure)
	if err == nil && end.outcome == boundary.Found {
		err = q.skipTo(s, end.offset)
	}
	switch {
	case err != nil:
		return false, err
	case end.outcome == boundary.Unchecked && !readAll:
		p.warnUnchecked(from, "the end of the input", "neither the end of this document nor the start of another was found")
	case end.outcome == boundary.Found && end.inDoubt && s.at.Line > from.Line+1:
		p.warnUnchecked(from, p.doc.Place(nil, s.at).String(), "the end of this document was not found, so others may start in between")
	}
	return end.outcome == boundary.Found, nil
}

// findEnd searches for the end of a document that has failed, unless a trial has done so.
func (q *sequence) findEnd(p *parser, s *stream, failure *diag.Diagnostic) (documentEnd, error) {
	const stretch = 256 << 10 // small enough for the backlog to keep in memory
	if q.end != nil {
		return *q.end, q.end.err
	}
	search := q.newSearch(p, s, failure.Code == "tag-mismatch" && p.open.depth() == 0)
	for {
		end := q.search(search, s, stretch)
		if end.outcome != boundary.Paused {
			return end, end.err
		}
		if err := cmp.Or(q.skipTo(s, end.offset), p.job.Context.Err()); err != nil {
			return end, err
		}
	}
}

func (p *parser) warnUnchecked(from diag.Position, to, why string) {
	p.job.Report.NextDocument() // so that no limit on errors holds the warning back
	p.job.Report.Report(diag.New(diag.OK, "rest-unchecked", "nothing from here to "+to+" was checked").
		Note(why).WithHint("correct the error above and check again").At(p.doc.Place(nil, from)))
}

// skipTo moves s, and the input, on to an offset.
func (q *sequence) skipTo(s *stream, offset int64) (err error) {
	s.at, err = q.text.Lenient(s.offset).Skip(offset-s.offset, s.at)
	s.offset = max(s.offset, offset)
	return err
}

// reword adapts a failure at the end of the input to a document that another follows. q may be nil.
func (q *sequence) reword(p *parser, s *stream, failure *diag.Diagnostic) *diag.Diagnostic {
	if !q.endsAt(s.offset + int64(len(s.text))) {
		return failure
	}
	next, place := p.doc.Place(nil, scan.Advance(s.at, s.text)), failure.Place
	message := endOfDocument.Replace(failure.Message)
	if place == next {
		place.Position = q.start
	} else if message == failure.Message {
		return failure
	}
	failure = failure.At(place).Note("the next document starts at " + next.String())
	failure.Message = message
	return failure
}

var endOfDocument = strings.NewReplacer("the input ends ", "the document ends ", "the end of the file", "the end of the document")
