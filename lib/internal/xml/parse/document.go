package parse

// This file reads a document from start to end (production 1), and in detail what stands outside the root
// element.

import (
	"bytes"
	"errors"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/boundary"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

const doctypeStart = "<!DOCTYPE"

// progress is how far the parser has come in a document. It is kept in fields, not on the call stack, so that a
// fork can resume at any point where the parser asks for a chunk.
type progress struct {
	phase      boundary.Phase
	hasDoctype bool
	root       string // its name, once its start tag has been read
	rootLines  int64  // how many it spans, once its end tag has been read
	htmlPage   bool
}

// document reads the rest of a document, and says whether another follows.
func (p *parser) document(s *stream) (more bool, err error) {
	if err = p.parseThroughRoot(s); err == nil {
		more, err = p.epilog(s)
	}
	if p.htmlPage {
		err = onHTMLPage(err)
	}
	return more, err
}

// parseThroughRoot reads on until the root has ended and no section is open.
func (p *parser) parseThroughRoot(s *stream) error {
	if s.section.Section != nil {
		if err := p.sectionBody(s, 0); err != nil {
			return err
		}
	}
	firstLine := s.at.Line
	if p.phase == boundary.Prolog {
		if err := p.prolog(s); err != nil {
			return err
		}
		firstLine, p.htmlPage = s.at.Line, p.startsHTMLPage(s)
		if err := p.construct(s); err != nil {
			return err
		}
		p.phase, p.root = boundary.Content, p.doc.Names.Text(s.scratch.chunk.Tokens[0].Label)
		if p.sequence != nil && !p.pastRoot(s) {
			p.sequence.watchRoot(p, s)
		}
	}
	if !p.pastRoot(s) {
		if err := p.contentOfRoot(s); err != nil {
			return err
		}
		p.rootLines = s.at.Line - firstLine + 1
	}
	p.phase = boundary.Epilog
	return nil
}

// epilog reads what follows the root, and says whether another document does.
func (p *parser) epilog(s *stream) (more bool, err error) {
	if err := p.misc(s, 0); err != nil {
		return false, err
	}
	switch {
	case len(s.text) == 0 && s.failure == nil:
		return p.sequence.endsAt(s.offset), nil
	case p.options.Multi && !s.readFailed:
		return true, nil
	case startsDocument(s.text):
		return false, p.secondDocument(s)
	}
	return false, p.misplaced(s, "after")
}

// prolog reads up to the root's start tag.
func (p *parser) prolog(s *stream) error {
	declaration := int(max(int64(s.prolog.Length)-s.offset, 0))
	for declaration > len(s.text) && !s.ended {
		declaration -= len(s.text)
		if err := p.emitText(s, len(s.text), syntax.Markup); err != nil {
			return err
		}
		p.need(s, 1)
	}
	if err := p.misc(s, min(declaration, len(s.text))); err != nil {
		return err
	}
	if !p.hasDoctype && bytes.HasPrefix(s.text, []byte(doctypeStart)) {
		if err := p.doctype(s); err != nil {
			return err
		}
		if err := p.misc(s, 0); err != nil {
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
	return p.misplaced(s, "before")
}

// misc reads white space, comments and processing instructions (production 27). The first end bytes of the text
// are markup that has been checked but not emitted. It leaves enough text to tell what comes next.
func (p *parser) misc(s *stream, end int) error {
	var content syntax.Content
	if end > 0 {
		content = syntax.Markup
	}
	for {
		if after := syntax.SkipSpace(s.text, end); after > end {
			end, content = after, content|syntax.Space
		}
		section, body, problem := p.openMisc(s.text, end)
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
		case !s.ended && (tooShortToTell(s.text) || problem != nil && problem.Truncated):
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

// openMisc opens the comment or processing instruction at text[start], if there is one.
func (p *parser) openMisc(text []byte, start int) (*lex.Section, int, *lex.Problem) {
	if !startsSection(text[start:]) {
		return nil, 0, nil
	}
	section, body, problem := lex.OpenSection(text, start, &p.job.Limits)
	if problem != nil || section.Content != syntax.Markup {
		return nil, 0, problem
	}
	return section, body, nil
}

// tooShortToTell reports whether text could yet turn out to start a section or a document.
func tooShortToTell(text []byte) bool { return len(text) == 0 || string(text) == "<" }

func startsSection(text []byte) bool {
	return len(text) > 1 && text[0] == '<' && (text[1] == '!' || text[1] == '?')
}

func startsDocument(text []byte) bool {
	if rest, ok := bytes.CutPrefix(text, []byte("<?xml")); ok {
		return len(rest) > 0 && syntax.IsSpace(rest[0])
	}
	return bytes.HasPrefix(text, []byte(syntax.ByteOrderMark)) || bytes.HasPrefix(text, []byte(doctypeStart)) ||
		len(text) > 0 && text[0] == '<' && syntax.Name(text, 1) > 1
}

func (p *parser) doctype(s *stream) error {
	for {
		doctype, err := p.options.Loader.Doctype(p.job.Context, dtd.Input{
			Text: s.text, More: !s.ended || s.failure != nil, Place: p.doc.Place(nil, s.at),
			Base: p.doc.Base, Root: p.options.Root, Standalone: p.doc.Standalone, Given: p.options.Given, Prolog: s.prolog,
		})
		maxLength := p.job.Limits[limit.DTDSize]
		switch {
		case err == nil:
			return p.emitDoctype(s, doctype)
		case !errors.Is(err, dtd.ErrIncomplete):
			p.htmlPage = isHTMLDoctype(s.text)
			return err
		case s.ended:
			return p.place(s, len(s.text), s.failure)
		}
		fits, err := p.bufferMore(s, maxLength, false)
		if err != nil {
			return err
		}
		if !fits {
			return p.place(s, 0, p.job.Limits.Refuse(limit.DTDSize, "this DOCTYPE"))
		}
	}
}

func (p *parser) emitDoctype(s *stream, doctype *dtd.Doctype) error {
	p.entities = p.options.Loader.Entities(doctype, p.options.Given, p.doc.Standalone, p.options.Root)
	p.input, p.hasDoctype = p.input+doctype.InputBytes, true
	for _, digest := range doctype.Witnesses {
		label, refusal := p.doc.Names.InternText(digest)
		if refusal != nil {
			return p.place(s, 0, refusal)
		}
		p.doc.Witnesses = append(p.doc.Witnesses, label)
	}
	data, end := s.text[:doctype.Length], uint32(doctype.Length)
	tokens := []event.Token{{Kind: event.Doctype, Body: end, End: end}}
	return p.emit(s, data, tokens, nil, scan.Advance(s.at, data))
}
