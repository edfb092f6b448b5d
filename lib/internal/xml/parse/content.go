package parse

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// content reads to the end of the root element, or of an entity.
func (p *parser) content(s *stream) error {
	for !p.pastRoot(s) {
		if p.recovery.isKnownUnclosed(s) {
			return errKnownFault
		}
		c := p.nextTokens(s)
		if c == nil {
			return p.endOfStream(s)
		}
		stopped := c.Lexed < len(c.Data)
		if err := p.emitChunk(s, c); err != nil {
			return err
		}
		if stopped && !p.pastRoot(s) {
			if err := p.construct(s); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *parser) pastRoot(s *stream) bool { return s.source == nil && p.open.depth() == 0 }

func (p *parser) endOfStream(s *stream) error {
	if s.failure != nil {
		return p.place(s, 0, s.failure)
	}
	if p.open.depth() == s.baseDepth {
		return nil
	}
	innermost, err := p.open.pop()
	if err != nil {
		return err
	}
	what, tag := "the input", diag.Tag(p.doc.Names.Text(innermost.label()))
	if s.source != nil {
		what = "the entity"
	}
	finding := diag.New(diag.Malformed, "unclosed-element", what+" ends before "+tag+" is closed")
	opened := p.doc.Place(s.source, innermost.position())
	if s.source == nil && p.sequence.endsAt(s.offset) {
		return finding.At(opened) // the place of the end is in the next document
	}
	return p.place(s, 0, finding.Note(tag+" was opened at "+opened.String()))
}

// construct reads the one piece of markup that the text starts with, however long it is.
func (p *parser) construct(s *stream) error {
	if p.need(s, len("<!")); startsSection(s.text) {
		return p.section(s)
	}
	c := &p.scratchSlot(s).chunk
	for {
		if streamed, err := p.streamPadded(s); streamed {
			return err
		}
		switch problem := p.lexer.One(c, s.text, p.doc.Names); {
		case problem == nil:
			return p.emitChunk(s, c)
		case problem.Truncated && !s.ended:
			if err := p.bufferMoreOfMarkup(s); err != nil {
				return err
			}
		case problem.Finding == nil:
			return p.emitText(s, len(s.text), syntax.Chars)
		default:
			return p.problemError(s, problem)
		}
	}
}

// bufferMoreOfMarkup lengthens the text, which ends inside the tag or reference that it starts with.
func (p *parser) bufferMoreOfMarkup(s *stream) error {
	maxLength, what := p.job.Limits[limit.StartTag], "this start tag"
	if len(s.text) < len("<a") || s.text[0] != '<' || s.text[1] == '/' {
		// The lexer applies the limit only to start tags. Other markup gets a margin, because the next chunk
		// may bring its end, and the result must not depend on the cuts.
		maxLength, what = max(maxLength, 2*scan.Block)+scan.Block, "this markup"
	}
	if fits, err := p.bufferMore(s, maxLength, true); fits || err != nil {
		return err
	}
	return p.place(s, 0, p.job.Limits.Refuse(limit.StartTag, what))
}
