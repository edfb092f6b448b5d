package parse

// This file streams the two constructs that can be padded to any length: a character reference with leading
// zeros, and an end tag with white space.

import (
	"bytes"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// longPadding is more than a chunk can hold, so whether a construct is streamed does not depend on the cuts.
const longPadding = scan.Block + 1

// streamPadded streams the construct that the text starts with if it has long padding, and reports whether it
// did.
func (p *parser) streamPadded(s *stream) (bool, error) {
	if len(s.text) < longPadding {
		return false, nil
	}
	if bytes.HasPrefix(s.text, []byte("&#")) {
		start, hex := len("&#"), s.text[2] == 'x'
		if hex {
			start++
		}
		if syntax.SkipDigits(s.text, start, hex)-start >= longPadding {
			return true, p.paddedReference(s, start, hex)
		}
	}
	if bytes.HasPrefix(s.text, []byte("</")) && !p.options.Verbatim && !p.options.KeepPadding {
		if start := syntax.Name(s.text, len("</")); syntax.SkipSpace(s.text, start)-start >= longPadding {
			return true, p.paddedEndTag(s, start)
		}
	}
	return false, nil
}

// paddedReference emits the digits as text, and checks a shortened reference with the same value.
func (p *parser) paddedReference(s *stream, digits int, hex bool) error {
	const quoted, tooMany = 128, 8 // as much as a message shows; more digits than any character has
	start, short := s.at, bytes.Clone(s.text[:quoted])
	significant := len(bytes.TrimLeft(short[digits:], "0"))
	for from := quoted; ; from = 0 {
		end := syntax.SkipDigits(s.text, from, hex)
		run := s.text[from:end]
		if significant == 0 {
			run = bytes.TrimLeft(run, "0")
		}
		run = run[:min(len(run), max(tooMany-significant, 0))]
		short, significant = append(short, run...), significant+len(run)
		if err := p.emitText(s, end, syntax.Chars); err != nil {
			return err
		}
		if len(s.text) > 0 || s.ended {
			break
		}
		p.need(s, 1)
	}
	if _, _, err := p.lexShortened(s, short, start); err != nil {
		return err
	}
	return p.emitText(s, len(";"), syntax.Chars)
}

// paddedEndTag emits the tag with a single space in place of its white space.
func (p *parser) paddedEndTag(s *stream, nameEnd int) error {
	start, origin, short := s.at, s.inputOffset(), slices.Concat(s.text[:nameEnd], []byte(" "))
	for from := nameEnd; ; from = 0 {
		end := syntax.SkipSpace(s.text, from)
		if p.consume(s, end, scan.Advance(s.at, s.text[:end])); len(s.text) > 0 || s.ended {
			break
		}
		if err := p.job.Context.Err(); err != nil {
			return err
		}
		p.need(s, 1)
	}
	tag, c, err := p.lexShortened(s, short, start)
	if err == nil {
		tag.origin = origin
		err = p.emitChunk(tag, c)
	}
	if err == nil {
		p.consume(s, len(">"), scan.Advance(s.at, s.text[:len(">")]))
	}
	return err
}

// lexShortened lexes a construct of which s has only the end. head replaces the part that has been consumed. It
// returns a new stream that holds the shortened construct, at the position of the original.
func (p *parser) lexShortened(s *stream, head []byte, start diag.Position) (*stream, *lex.Chunk, error) {
	const enough = 64 // bytes for any error message
	c := &p.scratchSlot(s).chunk
	for {
		short := &stream{
			text: slices.Concat(head, firstPiece(s.text, enough)), at: start, source: s.source, baseDepth: s.baseDepth,
		}
		problem := p.lexer.One(c, short.text, p.doc.Names)
		switch {
		case problem == nil:
			return short, c, nil
		case problem.Tentative && !s.ended && len(s.text) < enough:
			p.need(s, len(s.text)+1)
		case problem.At < len(head) && (!problem.Truncated || s.failure == nil):
			return nil, nil, p.place(short, problem.At, problem.Finding)
		default:
			problem.At -= len(head)
			return nil, nil, p.problemError(s, problem)
		}
	}
}
