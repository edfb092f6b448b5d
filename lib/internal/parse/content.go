package parse

import (
	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/lex"
	"github.com/fcnstools/fcnstools/lib/internal/limit"
	"github.com/fcnstools/fcnstools/lib/internal/scan"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// content reads to the end of the root element, or of an entity.
func (p *parser) content(s *stream) error {
	for !p.pastRoot(s) {
		c := p.lexed(s)
		if c == nil {
			return p.endOfStream(s)
		}
		stopped := c.Lexed < len(c.Data)
		if err := p.settle(s, c); err != nil {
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
	if p.open.depth() == s.floor {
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
	return p.place(s, 0, diag.New(diag.Malformed, "unclosed-element", what+" ends before "+tag+" is closed").
		Note(tag+" was opened at "+p.doc.Place(s.source, innermost.position()).String()))
}

// construct reads the one piece of markup that the text starts with, however long it is.
func (p *parser) construct(s *stream) error {
	if p.need(s, len("<!")); startsSection(s.text) {
		return p.section(s)
	}
	c := &s.scratchSlot().chunk
	for {
		problem := p.lexer.One(c, s.text, p.doc.Names)
		// The lexer keeps start tags to their limit. End tags and references are held whole too.
		most := max(p.job.Limits[limit.StartTag], 2*scan.Block)
		switch {
		case problem == nil:
			return p.settle(s, c)
		case problem.Cut && !s.ended && int64(len(s.text)) > most:
			return p.place(s, 0, p.job.Limits.Refuse(limit.StartTag, "this markup"))
		case problem.Cut && !s.ended:
			p.extend(s, most, true)
		case problem.Finding == nil:
			return p.emitText(s, len(s.text), syntax.Chars)
		default:
			return p.refuse(s, problem)
		}
	}
}

// section streams the comment, CDATA section or processing instruction that the text starts with.
func (p *parser) section(s *stream) error {
	section, from, problem := lex.OpenSection(s.text, 0, &p.job.Limits)
	for problem != nil {
		if !problem.Cut || s.ended {
			return p.refuse(s, problem)
		}
		p.extend(s, p.job.Limits[limit.NameLength], true)
		section, from, problem = lex.OpenSection(s.text, 0, &p.job.Limits)
	}
	for start := s.at; ; from = 0 {
		end, problem := section.Scan(s.text, from)
		if err := p.emitText(s, end, section.Content); err != nil || problem == nil {
			return err
		}
		switch problem.At = 0; {
		case problem.Cut && !s.ended:
			p.need(s, len(s.text)+1)
		case problem.Cut && s.failure == nil:
			return problem.Finding.At(p.doc.Place(s.source, start))
		default:
			return p.refuse(s, problem)
		}
	}
}
