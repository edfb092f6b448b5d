package parse

// This file reads an input that holds several documents, so that a malformed one does not spoil the others.
//
// A boundary.Watcher stops the parser before each candidate for the start of another document. A candidate
// after the root ends the document. At an earlier one, a fork of the parser looks ahead. If it finds the
// document well-formed, the candidate was only content, and the parser goes on. If not, a boundary.Search says
// where the next document starts, and the parser sees that place as the end of its input.
//
// So no part of a later document reaches the Sink twice, or is blamed for the damage. The input is kept from
// the parser's offset on, because the text that was read past a document's end must be decoded again, perhaps
// in another encoding.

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

// sequence is the state that is kept from one document to the next.
type sequence struct {
	input   *spill.PeekReader
	text    *charset.Reader
	watcher boundary.Watcher

	style       boundary.Style
	damagedRoot string // the root's name in the first malformed document since style was last updated
	budget      lookaheadBudget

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
	q := &sequence{input: spill.NewPeekReader(j, in, o.Stored), start: cmp.Or(o.Start, firstPosition)}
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
	case err != nil || s.readFailed || p.job.Context.Err() != nil:
		return false, err
	case failure != nil:
		more, err = q.skipRest(p, s, failure)
		if q.damagedRoot = cmp.Or(q.damagedRoot, strings.Clone(p.root)); q.damagedRoot == "" && len(q.style.Roots) > 0 {
			q.damagedRoot = q.style.Roots[0]
		}
	default:
		q.updateStyle(p, s.prolog.Length == 0 && !p.hasDoctype)
		q.text.Rewind(s.offset)
	}
	q.start, q.origin, q.budget.documentStart = s.at, s.inputOffset(), q.budget.documentStart+s.offset
	return more, err
}

// updateStyle adds a well-formed document to the style.
func (q *sequence) updateStyle(p *parser, bare bool) {
	if bare && q.damagedRoot != "" && q.damagedRoot != p.root && !slices.Contains(q.style.Roots, p.root) {
		return // it may be just a child element of the damaged document
	}
	q.style, q.damagedRoot = q.style.With(p.root, bare, p.rootLines), ""
}

// begin gives s its queue, once the encoding is known.
func (q *sequence) begin(p *parser, s *stream) {
	q.watcher.Reset(q.text, 0, q.style)
	s.queue = p.newSmallChunkQueue(&q.watcher)
	if q.text.MisreadsASCII() {
		q.lookAhead(p, s) // the watcher could not recognise the next declaration in this encoding
	}
}

// watchRoot is called after the root's start tag. If the name is new, the text that has been read past the tag
// is read again, and this time watched for that name.
func (q *sequence) watchRoot(p *parser, s *stream) {
	if slices.Contains(q.style.Roots, p.root) || q.watcher.Ignores(s.offset) {
		return
	}
	q.text.Rewind(s.offset)
	q.watcher.Reset(q.text, s.offset, q.style.WithRoot(p.root))
	s.queue.release()
	s.queue, s.text, s.pause = p.newSmallChunkQueue(&q.watcher), nil, nil
	s.ended, s.failure, s.readFailed = false, nil, false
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
		q.lookAhead(p, s)
	case kind == boundary.RootEnd:
	case p.phase == boundary.Epilog:
		q.endAt(documentEnd{offset: s.offset, outcome: boundary.Found})
	case p.phase == boundary.Content,
		kind == boundary.Doctype && p.hasDoctype,
		kind == boundary.Declaration && (p.hasDoctype || s.prolog.Length > 0):
		q.lookAhead(p, s)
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

// textFrom returns the document's text from offset on, and leaves the input where it is.
func (q *sequence) textFrom(offset int64, ready func() bool) *charset.Reader {
	rest := q.input.Lookahead()
	if ready == nil {
		return q.text.Fork(offset, rest, nil)
	}
	return q.text.Fork(offset, rest, func() bool { return rest.Buffered() || ready() })
}

// lookAhead finds out whether the document is well-formed as written, and if not, where it ends.
func (q *sequence) lookAhead(p *parser, s *stream) {
	f, fs := p.fork(s)
	defer f.release()
	defer fs.release()
	fs.queue = f.newSmallChunkQueue(io.LimitReader(q.textFrom(s.offset, p.options.Ready), q.budget.maxDistance(s.offset)))
	if err := f.parseThroughRoot(fs); err == nil {
		q.watcher.SkipTo(fs.offset)
		return
	}
	if err := q.input.SpoolFailure(); err != nil {
		// The look-ahead failed for lack of temporary space. Go on without it, so that a well-formed document
		// still passes.
		q.endAt(documentEnd{outcome: boundary.Unchecked, err: err})
		return
	}
	q.budget.spend(s.offset, fs.offset)
	search := q.newSearch(p, s, false)
	q.endAt(q.search(search, s, math.MaxInt64))
}

func (q *sequence) newSearch(p *parser, s *stream, misnamed bool) *boundary.Search {
	return boundary.NewSearch(boundary.Start{
		Offset: s.offset, Phase: p.phase, Section: s.section.Section, Root: p.root,
		MisnamedRootEnd: misnamed, StartsLine: s.at.Column == 1,
		HasDeclaration: s.prolog.Length > 0, HasDoctype: p.hasDoctype, Style: q.style,
		MaxLookahead: q.budget.maxDistance(s.offset),
	})
}

// search looks for the next document from the start of the text of s. It may pause after pauseAfter bytes.
func (q *sequence) search(search *boundary.Search, s *stream, pauseAfter int64) documentEnd {
	text := q.textFrom(s.offset, nil).Lenient(s.offset)
	var end documentEnd
	end.offset, end.outcome, end.err = search.Run(text, pauseAfter)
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
		p.warnUnchecked(from, "the end of the input",
			"neither the end of this document nor the start of another was found")
	case end.outcome == boundary.Found && end.inDoubt && s.at.Line > from.Line+1:
		p.warnUnchecked(from, p.doc.Place(nil, s.at).String(),
			"the end of this document was not found, so others may start in between")
	}
	return end.outcome == boundary.Found, nil
}

// findEnd searches for the end of a document that has failed, unless lookAhead has done so.
func (q *sequence) findEnd(p *parser, s *stream, failure *diag.Diagnostic) (documentEnd, error) {
	const pauseAfter = 256 << 10 // small enough for q.input to keep in memory
	if q.end != nil {
		return *q.end, q.end.err
	}
	search := q.newSearch(p, s, failure.Code == "tag-mismatch" && p.open.depth() == 0)
	for {
		end := q.search(search, s, pauseAfter)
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

var endOfDocument = strings.NewReplacer(
	"the input ends ", "the document ends ", "the end of the file", "the end of the document",
)
