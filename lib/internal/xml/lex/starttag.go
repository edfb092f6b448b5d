package lex

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// startTag is the general path's state while it reads one start tag. Its text ends at the limit on start tags,
// so that the result does not depend on how much more has been read.
type startTag struct {
	*Lexer
	text      []byte
	start, at int
	name      []byte
	attrs     []event.Attr // those of the chunk, then this tag's
	previous  []byte       // the name of this tag's last whole attribute, or nil
	hasEntity bool
}

func (l *Lexer) startTag(c *Chunk) *Problem {
	maxEnd := c.Lexed + int(l.limits[limit.StartTag])
	s := startTag{Lexer: l, text: c.Data[:min(len(c.Data), maxEnd)], start: c.Lexed, attrs: c.Attrs}
	t, problem := s.read()
	if problem != nil {
		if problem.Truncated && len(c.Data) > maxEnd {
			return &Problem{At: s.start, Finding: l.limits.Refuse(limit.StartTag, "this start tag")}
		}
		if problem.Tentative && len(c.Data) > maxEnd {
			problem.Tentative = false // no more of the text would be looked at
		}
		return problem
	}
	if t.Kind == event.Open {
		c.Open = append(c.Open, OpenElement{uint32(len(c.Tokens)), t.Label, uint32(s.start + 1), uint32(len(s.name))})
	}
	if s.hasEntity {
		c.deferNextToken()
	}
	added := c.add(t.Kind, t.Label, s.at)
	added.Flags, added.Attrs, c.Attrs = t.Flags, t.Attrs, s.attrs
	return nil
}

func (s *startTag) read() (t event.Token, problem *Problem) {
	if s.name, t.Label, problem = s.readName(s.start + 1); problem != nil {
		return t, problem
	}
	if len(s.name) == 0 {
		return t, s.noName()
	}
	s.tagSerial++
	for {
		before := s.at
		s.at = syntax.SkipSpace(s.text, s.at)
		switch rest := s.text[s.at:]; {
		case len(rest) == 0 || string(rest) == "/":
			return t, s.truncated()
		case rest[0] == '>':
			t.Kind, s.at = event.Open, s.at+1
			return t, nil
		case rest[0] == '/' && rest[1] == '>':
			t.Kind, t.Flags, s.at = event.Leaf, event.SelfClosed, s.at+2
			return t, nil
		}
		if t.Attrs++; int64(t.Attrs) > s.limits[limit.Attributes] {
			return t, &Problem{At: s.start, Finding: s.limits.Refuse(limit.Attributes, "this start tag")}
		}
		if problem := s.attribute(before < s.at); problem != nil {
			return t, problem
		}
	}
}

// readName reads the name at an offset, and leaves s.at just after it. The name is empty if there is none.
func (s *startTag) readName(at int) (name []byte, label uint32, problem *Problem) {
	s.at = syntax.Name(s.text, at)
	name = s.text[at:s.at]
	switch problem = checkNameLength(name, s.start, s.limits); {
	case problem != nil:
	case s.at == len(s.text):
		problem = s.truncated()
	case len(name) > 0:
		label, problem = s.label(name, s.start)
	}
	return name, label, problem
}

func (s *startTag) attribute(spaced bool) *Problem {
	start := s.at
	name, label, problem := s.readName(start)
	switch {
	case problem != nil:
		return problem
	case len(name) == 0:
		return s.noAttribute()
	case !spaced:
		return s.noSpace(name)
	}
	if s.seenAttributes.Add(s.tagSerial, label) {
		return malformed(start, "attribute-repeated", s.subject(name)+" is given twice")
	}

	if s.at = syntax.SkipSpace(s.text, s.at); s.at == len(s.text) {
		return s.truncated()
	}
	if s.text[s.at] != '=' {
		return s.noEquals(name, start)
	}
	if s.at = syntax.SkipSpace(s.text, s.at+1); s.at == len(s.text) {
		return s.truncated()
	}
	return s.value(name, label)
}

func (s *startTag) value(name []byte, label uint32) *Problem {
	quote := s.text[s.at]
	if quote != '"' && quote != '\'' {
		return s.noQuote(name)
	}
	start, end := s.at+1, len(s.text)
	if i := bytes.IndexByte(s.text[start:], quote); i >= 0 {
		end = start + i
	}
	if i := bytes.IndexByte(s.text[start:end], '<'); i >= 0 {
		end = start + i
	}
	attr := event.Attr{Label: label, Start: uint32(start), End: uint32(end)}
	for at := start; ; {
		i := bytes.IndexByte(s.text[at:end], '&')
		if i < 0 {
			break
		}
		ref, problem := s.readReference(s.text, at+i)
		if problem != nil {
			return problem
		}
		attr.HasEntity, at = attr.HasEntity || ref.Name != nil, ref.End
	}
	if end == len(s.text) {
		return s.truncatedInValue(name, attr)
	}
	if s.text[end] == '<' {
		return s.lessThanInValue(name, attr)
	}
	s.attrs, s.hasEntity, s.at = append(s.attrs, attr), s.hasEntity || attr.HasEntity, end+1
	s.previous = name
	return nil
}
