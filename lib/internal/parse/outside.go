package parse

// This file reads what stands outside the root element.

import (
	"bytes"
	"errors"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/lex"
	"github.com/fcnstools/fcnstools/lib/internal/limit"
	"github.com/fcnstools/fcnstools/lib/internal/scan"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

const (
	doctypeStart = "<!DOCTYPE"
	byteOrder    = "\uFEFF"
)

// document reads a document that starts with a declaration of the given length, and says whether
// another follows.
func (p *parser) document(s *stream, declaration int) (more bool, err error) {
	if err := p.prolog(s, declaration); err != nil {
		return false, err
	}
	if err := p.construct(s); err != nil {
		return false, err
	}
	if err := p.content(s); err != nil {
		return false, err
	}
	if err := p.miscellany(s, 0); err != nil {
		return false, err
	}
	switch {
	case len(s.text) == 0 && s.failure == nil:
		return false, nil
	case p.options.Multi && !s.unreadable:
		return true, nil
	case startsDocument(s.text):
		return false, p.place(s, 0, diag.New(diag.Malformed, "second-document", "another document or root element starts after the end of the root element").
			WithHint("give --multi if the input is several documents one after another"))
	}
	return false, p.stray(s, "after")
}

// prolog reads up to the root's start tag.
func (p *parser) prolog(s *stream, declaration int) error {
	for declaration > len(s.text) && !s.ended {
		declaration -= len(s.text)
		if err := p.emitText(s, len(s.text), syntax.Markup); err != nil {
			return err
		}
		p.need(s, 1)
	}
	if err := p.miscellany(s, min(declaration, len(s.text))); err != nil {
		return err
	}
	if bytes.HasPrefix(s.text, []byte(doctypeStart)) {
		if err := p.doctype(s); err != nil {
			return err
		}
		if err := p.miscellany(s, 0); err != nil {
			return err
		}
	}
	switch {
	case len(s.text) == 0 && s.failure == nil && s.offset == 0:
		return p.place(s, 0, diag.New(diag.Malformed, "no-root", "the input is empty"))
	case len(s.text) == 0 && s.failure == nil:
		return p.place(s, 0, diag.New(diag.Malformed, "no-root", "the input ends with no root element"))
	case len(s.text) > 0 && s.text[0] == '<' && !startsSection(s.text):
		return nil
	}
	return p.stray(s, "before")
}

// miscellany reads white space, comments and processing instructions, after the given length of
// markup. It leaves enough text to tell what comes next.
func (p *parser) miscellany(s *stream, end int) error {
	var content syntax.Content
	if end > 0 {
		content = syntax.Markup
	}
	for {
		if after := syntax.SkipSpace(s.text, end); after > end {
			end, content = after, content|syntax.Space
		}
		section, body, problem := p.openMiscellany(s.text, end)
		if section != nil {
			if after, problem := section.Scan(s.text, body); problem == nil {
				end, content = after, content|syntax.Markup
				continue
			}
		}
		err := p.emitText(s, end, content)
		switch {
		case err != nil:
		case section != nil:
			err = p.section(s)
		case !s.ended && (len(s.text) < len(doctypeStart) || problem != nil && problem.Cut):
			p.extend(s, p.job.Limits[limit.NameLength], true)
		default:
			return nil
		}
		if err != nil {
			return err
		}
		end, content = 0, 0
	}
}

// openMiscellany opens the comment or processing instruction at text[start], if there is one.
func (p *parser) openMiscellany(text []byte, start int) (*lex.Section, int, *lex.Problem) {
	if !startsSection(text[start:]) {
		return nil, 0, nil
	}
	section, body, problem := lex.OpenSection(text, start, &p.job.Limits)
	if problem != nil || section.Content != syntax.Markup {
		return nil, 0, problem
	}
	return section, body, nil
}

func startsSection(text []byte) bool {
	return len(text) > 1 && text[0] == '<' && (text[1] == '!' || text[1] == '?')
}

func startsDeclaration(text []byte) bool {
	return slices.ContainsFunc([]string{"<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATIO"}, func(start string) bool {
		return bytes.HasPrefix(text, []byte(start)) // no more than a doctypeStart is sure to have been read
	})
}

func startsDocument(text []byte) bool {
	if rest, ok := bytes.CutPrefix(text, []byte("<?xml")); ok {
		return len(rest) > 0 && syntax.IsSpace(rest[0])
	}
	return bytes.HasPrefix(text, []byte(byteOrder)) || bytes.HasPrefix(text, []byte(doctypeStart)) ||
		len(text) > 0 && text[0] == '<' && syntax.Name(text, 1) > 1
}

// stray words the error for what the text starts with, which is before or after the root element.
func (p *parser) stray(s *stream, side string) error {
	if len(s.text) == 0 {
		return p.place(s, 0, s.failure)
	}
	if _, _, problem := p.openMiscellany(s.text, 0); problem != nil {
		if side == "before" && startsDeclaration(s.text) {
			problem.Finding.Hint = "if this file is a DTD, give it with -d, beside a document; else put the declarations inside <!DOCTYPE name [ ... ]>"
		}
		return p.refuse(s, problem)
	}
	const shown = 20
	p.need(s, shown)
	excerpt := s.text[:wholeChars(s.text[:min(len(s.text), shown)])]
	if i := bytes.IndexAny(excerpt[1:], "<\r\n"); i >= 0 {
		excerpt = excerpt[:1+i]
	}
	finding := diag.New(diag.Malformed, "outside-root", diag.Quote(excerpt)+" stands "+side+" the root element").
		Note("only white space, comments and processing instructions may stand there")
	if bytes.HasPrefix(excerpt, []byte(byteOrder)) {
		finding.Hint = "remove this byte-order mark: one may stand only at the very start"
	}
	return p.place(s, 0, finding)
}

func (p *parser) doctype(s *stream) error {
	for {
		doctype, err := p.options.Loader.Doctype(p.job.Context, dtd.Input{
			Text: s.text, More: !s.ended || s.failure != nil, Place: p.doc.Place(nil, s.at),
			Base: p.doc.Base, Root: p.doc.Base, Standalone: p.doc.Standalone, Given: p.options.Given, Prolog: s.feed.prolog,
		})
		most := p.job.Limits[limit.DTDSize]
		switch {
		case err == nil:
			return p.emitDoctype(s, doctype)
		case !errors.Is(err, dtd.ErrIncomplete):
			return err
		case s.ended:
			return p.place(s, len(s.text), s.failure)
		case int64(len(s.text)) > most:
			return p.place(s, 0, p.job.Limits.Refuse(limit.DTDSize, "this DOCTYPE"))
		}
		p.extend(s, most, false)
	}
}

func (p *parser) emitDoctype(s *stream, doctype *dtd.Doctype) error {
	p.entities = p.options.Loader.Entities(doctype, p.options.Given, p.doc.Standalone, p.doc.Base)
	p.input += doctype.InputBytes
	var tokens []event.Token
	for _, digest := range doctype.Witnesses {
		label, refusal := p.doc.Names.InternText(digest)
		if refusal != nil {
			return p.place(s, 0, refusal)
		}
		tokens = append(tokens, event.Token{Kind: event.Witness, Label: label})
	}
	data, end := s.text[:doctype.Length], uint32(doctype.Length)
	tokens = append(tokens, event.Token{Kind: event.Doctype, Body: end, End: end})
	return p.emit(s, data, tokens, nil, scan.Advance(s.at, data))
}
