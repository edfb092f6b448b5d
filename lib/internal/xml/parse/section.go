package parse

// This file streams comments, CDATA sections and processing instructions, which may be of any length.

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// openSection is a section whose end has not been read. The zero value is none.
type openSection struct {
	*lex.Section
	start diag.Position
}

// section streams the section that the text starts with.
func (p *parser) section(s *stream) error {
	section, body, problem := lex.OpenSection(s.text, 0, &p.job.Limits)
	for problem != nil {
		if !problem.Truncated || s.ended {
			return p.problemError(s, problem)
		}
		p.extend(s, p.job.Limits[limit.NameLength], true)
		section, body, problem = lex.OpenSection(s.text, 0, &p.job.Limits)
	}
	s.section = openSection{section, s.at}
	return p.sectionBody(s, body)
}

// sectionBody streams the rest of the open section, whose body goes on at s.text[from].
func (p *parser) sectionBody(s *stream, from int) error {
	for ; ; from = 0 {
		end, problem := s.section.Scan(s.text, from)
		if err := p.emitText(s, end, s.section.Content); err != nil {
			return err
		}
		if problem == nil {
			s.section = openSection{}
			p.recovery.endSection(s)
			return nil
		}
		switch problem.At = 0; {
		case problem.Truncated && !s.ended:
			if p.recovery.isKnownSection(p, s) {
				return errKnownFault
			}
			p.need(s, len(s.text)+1)
		case problem.Truncated && s.failure == nil:
			return problem.Finding.At(p.doc.Place(s.source, s.section.start))
		default:
			problem.Finding.Note("the comment starts at " + p.doc.Place(s.source, s.section.start).String())
			return p.problemError(s, problem)
		}
	}
}
