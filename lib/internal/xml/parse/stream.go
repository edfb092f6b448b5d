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

// stream is the text of the document, or of an entity that is being expanded.
//
// Its text is usually a part of the current chunk, and so is borrowed from the queue until the next call of
// nextChunk. When a construct spans chunks, extend copies it into joined. Either way, a slice of text is valid
// only until the stream is extended or takes another chunk.
type stream struct {
	// text has been read and not yet emitted. It holds only characters that XML allows.
	text   []byte
	at     diag.Position // of text[0]
	offset int64         // of text[0]
	origin int64         // bytes of the input before this stream and its byte-order mark

	prolog     charset.Prolog
	queue      *chunkQueue // nil for an internal entity
	pause      error       // charset.ErrIdle or boundary.ErrCandidate, if one came with the latest chunk
	ended      bool        // nothing follows text
	failure    *diag.Diagnostic
	readFailed bool // the failure, which is at the end of text, is an I/O error and not a fault in the text

	section openSection // that text starts inside

	rescanned int64  // bytes that were lexed again because the input paused in a construct
	joined    []byte // backs text where it spans chunks
	noSpool   bool   // a temporary file for a long construct could not be written
	scratch   *slot  // for lexing text that is not a whole chunk

	source    *event.Source // nil for the document
	entity    *dtd.Entity
	parent    *stream
	nesting   int64
	baseDepth int64 // how many elements were open when the stream began
	isInput   bool  // it is read for the first time, so it counts as input for the limit on expansion
}

// inputOffset returns the event.Batch.Offset of text[0].
func (s *stream) inputOffset() int64 {
	if s.prolog.BOM {
		return s.origin + int64(len(syntax.ByteOrderMark)) + s.offset
	}
	return s.origin + s.offset
}

func (s *stream) release() {
	if s.queue != nil {
		s.queue.release()
	}
	if s.scratch != nil {
		slots.Put(s.scratch)
	}
	s.text = nil
}

// nextChunk returns the next chunk of a stream that has not ended. The previous chunk becomes invalid.
func (p *parser) nextChunk(s *stream) *slot {
	if p.sequence != nil && s.source == nil {
		p.sequence.beforeChunk(p, s)
	}
	if s.pause == charset.ErrIdle && p.options.Flush != nil {
		p.options.Flush()
	}
	next := s.queue.next(p.lexer, p.doc.Names.First())
	if next.err == charset.ErrIdle && s.queue.splitter.keepCuts && next.forbidden == nil {
		p.preview(s, next)
	}
	s.pause, s.ended = nil, !moreFollows(next.err) || next.forbidden != nil
	if !s.ended {
		s.pause = next.err
	} else if next.forbidden != nil {
		s.failure = charset.Explain(next.forbidden, s.prolog)
	} else if next.err != io.EOF {
		if bad, ok := errors.AsType[*charset.BadByteError](next.err); ok {
			s.failure = bad.Finding
		} else {
			s.failure, s.readFailed = diag.From(next.err), true
		}
	}
	return next
}

// extend appends chunks to the text of a stream that has not ended. The caller scans the text again after each
// call, so to keep the time linear, extend goes on until the text has doubled or is longer than maxLength. It
// stops sooner where the input pauses, and for a tag at a "<", which no tag can hold.
func (p *parser) extend(s *stream, maxLength int64, isTag bool) {
	if len(s.text) == 0 {
		s.joined, s.text = nil, p.nextChunk(s).chunk.Data
		return
	}
	goal := min(2*int64(len(s.text)), maxLength+1)
	if len(s.text) < scan.Block && cap(s.joined) > 4*scan.Block {
		s.joined = nil
	}
	s.joined = append(s.joined[:0], s.text...)
	for {
		data := p.nextChunk(s).chunk.Data
		if len(s.joined)+len(data) > cap(s.joined) {
			s.joined = append(make([]byte, 0, max(int(goal), len(s.joined))+p.options.ChunkSize), s.joined...)
		}
		s.joined = append(s.joined, data...)
		if s.ended || int64(len(s.joined)) >= goal || isTag && bytes.IndexByte(data, '<') >= 0 || s.stopsAtPause() {
			break
		}
	}
	s.text = s.joined
}

// stopsAtPause reports whether the input has paused and the joined text should be parsed before more is read.
// Scanning a long construct again at every pause would take quadratic time, so that has a budget.
func (s *stream) stopsAtPause() bool {
	const allowance, perByte = 16 << 20, 8
	if s.pause != charset.ErrIdle {
		return s.pause != nil
	}
	if s.rescanned > allowance+perByte*s.offset {
		return false
	}
	s.rescanned += int64(len(s.joined))
	return true
}

// need makes the text at least n bytes long, unless the stream ends first.
func (p *parser) need(s *stream, n int) {
	for len(s.text) < n && !s.ended {
		p.extend(s, int64(n), false)
	}
}

// nextTokens returns the tokens at the start of the text, or nil if the stream is at its end.
func (p *parser) nextTokens(s *stream) *lex.Chunk {
	var next *slot
	switch {
	case len(s.text) > 0:
		next = p.scratchSlot(s)
		n := copy(next.buffer, firstPiece(s.text, p.options.ChunkSize))
		p.lexer.Speculate(&next.chunk, next.buffer[:n], nil)
		next.lexer = p.lexer
	case s.ended:
		return nil
	default:
		next = p.nextChunk(s)
		s.joined, s.text = nil, next.chunk.Data
	}
	p.lexer.Finish(&next.chunk, p.doc.Names, next.lexer == p.lexer)
	return &next.chunk
}

func (p *parser) scratchSlot(s *stream) *slot {
	if s.scratch == nil {
		s.scratch = newSlot(p.options.ChunkSize)
	}
	return s.scratch
}
