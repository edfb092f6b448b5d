package parse

import (
	"bytes"
	"errors"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// stream is the document, or an entity that is being expanded.
type stream struct {
	// text has been read and not yet emitted. It holds only characters that XML allows.
	text   []byte
	at     diag.Position // of text[0]
	offset int64         // of text[0]
	origin int64         // bytes of the input before this stream and its byte-order mark

	prolog     charset.Prolog
	feed       *feed // nil for an internal entity
	pause      error // charset.ErrIdle or boundary.ErrCandidate, if one came with the latest chunk
	ended      bool  // nothing follows text
	failure    *diag.Diagnostic
	unreadable bool // the failure, which stands at the end of text, is not the fault of the text

	section openSection // that text starts inside

	rescanned int64  // bytes that were lexed again because the input paused in a construct
	gathered  []byte // backs text where it spans chunks
	noSpool   bool   // a temporary file for it could not be written
	scratch   *slot  // for lexing text that is not a whole chunk

	source  *event.Source // nil for the document
	entity  *dtd.Entity
	parent  *stream
	nesting int64
	floor   int64 // elements that were open before the stream began
	isInput bool  // it is read for the first time, so it earns room for expansion
}

// inputOffset returns the event.Batch.Offset of text[0].
func (s *stream) inputOffset() int64 {
	if s.prolog.BOM {
		return s.origin + int64(len(syntax.ByteOrderMark)) + s.offset
	}
	return s.origin + s.offset
}

func (s *stream) release() {
	if s.feed != nil {
		s.feed.release()
	}
	if s.scratch != nil {
		slots.Put(s.scratch)
	}
	s.text = nil
}

// take returns the next chunk of a stream that has not ended. The previous chunk is gone.
func (p *parser) take(s *stream) *slot {
	if p.sequence != nil && s.source == nil {
		p.sequence.beforeChunk(p, s)
	}
	if s.pause == charset.ErrIdle && p.options.Flush != nil {
		p.options.Flush()
	}
	next := s.feed.next(p.lexer, p.doc.Names.First())
	if next.err == charset.ErrIdle && s.feed.cutter.fixed && next.forbidden == nil {
		p.preview(s, next)
	}
	s.pause, s.ended = nil, !goesOn(next.err) || next.forbidden != nil
	if !s.ended {
		s.pause = next.err
	} else if next.forbidden != nil {
		s.failure = charset.Explain(next.forbidden, s.prolog)
	} else if next.err != io.EOF {
		if bad, ok := errors.AsType[*charset.BadByteError](next.err); ok {
			s.failure = bad.Finding
		} else {
			s.failure, s.unreadable = diag.From(next.err), true
		}
	}
	return next
}

// extend lengthens the text of a stream that has not ended. So that a long construct is not scanned
// too often, it goes on until the text has doubled or is longer than most. If the construct is a
// tag, it also stops at a "<", which shows that the tag is over. And it stops where the input pauses.
func (p *parser) extend(s *stream, most int64, isTag bool) {
	if len(s.text) == 0 {
		s.gathered, s.text = nil, p.take(s).chunk.Data
		return
	}
	goal := min(2*int64(len(s.text)), most+1)
	if len(s.text) < scan.Block && cap(s.gathered) > 4*scan.Block {
		s.gathered = nil
	}
	s.gathered = append(s.gathered[:0], s.text...)
	for {
		data := p.take(s).chunk.Data
		if len(s.gathered)+len(data) > cap(s.gathered) {
			s.gathered = append(make([]byte, 0, max(int(goal), len(s.gathered))+p.options.ChunkSize), s.gathered...)
		}
		s.gathered = append(s.gathered, data...)
		if s.ended || int64(len(s.gathered)) >= goal || isTag && bytes.IndexByte(data, '<') >= 0 || s.stopsAtPause() {
			break
		}
	}
	s.text = s.gathered
}

// stopsAtPause reports whether what has been gathered is to be parsed before any more is read.
// A long construct that trickles in is not scanned again at every pause, which would take quadratic time.
func (s *stream) stopsAtPause() bool {
	const allowance, perByte = 16 << 20, 8
	if s.pause != charset.ErrIdle {
		return s.pause != nil
	}
	if s.rescanned > allowance+perByte*s.offset {
		return false
	}
	s.rescanned += int64(len(s.gathered))
	return true
}

// need makes the text at least n bytes long, unless the stream ends first.
func (p *parser) need(s *stream, n int) {
	for len(s.text) < n && !s.ended {
		p.extend(s, int64(n), false)
	}
}

// lexed returns the tokens at the start of the text, or nil if the stream is at its end.
func (p *parser) lexed(s *stream) *lex.Chunk {
	var next *slot
	switch {
	case len(s.text) > 0:
		next = s.scratchSlot()
		n := copy(next.buffer, firstPiece(s.text, p.options.ChunkSize))
		p.lexer.Speculate(&next.chunk, next.buffer[:n], nil)
		next.lexer = p.lexer
	case s.ended:
		return nil
	default:
		next = p.take(s)
		s.gathered, s.text = nil, next.chunk.Data
	}
	p.lexer.Finish(&next.chunk, p.doc.Names, next.lexer == p.lexer)
	return &next.chunk
}

func (s *stream) scratchSlot() *slot {
	if s.scratch == nil {
		s.scratch = newSlot()
	}
	return s.scratch
}

// emitText hands on the first n bytes of the text as a gap that holds the given content.
func (p *parser) emitText(s *stream, n int, content syntax.Content) error {
	for n > 0 {
		data := firstPiece(s.text[:n], scan.Block)
		end := uint32(len(data))
		p.one[0] = event.Token{Kind: event.Text, Gap: content, Start: end, Body: end, End: end}
		if err := p.emit(s, data, p.one[:], nil, scan.Advance(s.at, data)); err != nil {
			return err
		}
		n -= len(data)
	}
	return nil
}

// refuse places a problem. If the text was cut short by a failure, that is the cause instead.
func (p *parser) refuse(s *stream, problem *lex.Problem) error {
	if problem.Truncated && s.failure != nil {
		return p.place(s, len(s.text), s.failure)
	}
	return p.explain(s, problem)
}
