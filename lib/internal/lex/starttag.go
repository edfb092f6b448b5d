package lex

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/limit"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// startTag is the general tier's view of one start tag. It sees no more text than the limit on
// tags allows, so that what it finds does not depend on how much more has been read.
type startTag struct {
	*Lexer
	text      []byte
	start, at int
	name      []byte
	attrs     []event.Attr // those of the chunk, then this tag's
	hasEntity bool
}

func (l *Lexer) startTag(c *Chunk) *Problem {
	most := c.Lexed + int(l.limits[limit.StartTag])
	s := startTag{Lexer: l, text: c.Data[:min(len(c.Data), most)], start: c.Lexed, attrs: c.Attrs}
	t, problem := s.read()
	if problem != nil {
		if problem.Cut && len(c.Data) > most {
			return &Problem{At: s.start, Finding: l.limits.Refuse(limit.StartTag, "this start tag")}
		}
		return problem
	}
	if t.Kind == event.Open {
		c.Open = append(c.Open, Opened{uint32(len(c.Tokens)), t.Label, uint32(s.start + 1), uint32(len(s.name))})
	}
	if s.hasEntity {
		c.unsettle()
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
		return t, malformed(s.start, "start-tag", `"<" is followed by `+found(s.text, s.at)+", which cannot start a name").
			hint("write &lt; for a less-than sign")
	}
	s.tags++
	for {
		before := s.at
		s.at = syntax.SkipSpace(s.text, s.at)
		switch rest := s.text[s.at:]; {
		case len(rest) == 0 || string(rest) == "/":
			return t, s.cut()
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

// readName reads the name at an offset, which is empty if there is none. Text is left after it.
func (s *startTag) readName(at int) (name []byte, label uint32, problem *Problem) {
	s.at = syntax.Name(s.text, at)
	name = s.text[at:s.at]
	switch problem = overlong(name, s.start, s.limits); {
	case problem != nil:
	case s.at == len(s.text):
		problem = s.cut()
	case len(name) > 0:
		label, problem = s.label(name, s.start)
	}
	return name, label, problem
}

func (s *startTag) attribute(spaced bool) *Problem {
	name, label, problem := s.readName(s.at)
	switch {
	case problem != nil:
		return problem
	case len(name) == 0 && s.text[s.at] == '<':
		return s.fault("start-tag", "", `lacks its ">"`)
	case len(name) == 0:
		return s.fault("start-tag", "", "has "+found(s.text, s.at)+` where an attribute or ">" should be`)
	case !spaced:
		return s.fault("start-tag", "", "has no white space before "+diag.Quote(name)).
			hint("if the quotation mark before it is part of the value, write &quot; or &apos;")
	}
	if int(label) >= len(s.lastTag) {
		s.lastTag = append(s.lastTag, make([]uint64, int(label)+1-len(s.lastTag))...)
	}
	if s.lastTag[label] == s.tags {
		return s.fault("attribute-repeated", string(name), "is given twice")
	}
	s.lastTag[label] = s.tags

	if s.at = syntax.SkipSpace(s.text, s.at); s.at == len(s.text) {
		return s.cut()
	}
	if s.text[s.at] != '=' {
		return s.fault("start-tag", string(name), "has no value").hint(`write ` + diag.Bare(string(name)) + `="..."`)
	}
	if s.at = syntax.SkipSpace(s.text, s.at+1); s.at == len(s.text) {
		return s.cut()
	}
	return s.value(name, label)
}

func (s *startTag) value(name []byte, label uint32) *Problem {
	quote := s.text[s.at]
	if quote != '"' && quote != '\'' {
		return s.fault("start-tag", string(name), "has a value with no quotation marks")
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
		return s.cut()
	}
	if s.text[end] == '<' {
		return s.fault("start-tag", string(name), `has "<" in its value`).hint("write &lt;, or add the closing quotation mark if it is missing")
	}
	s.attrs, s.hasEntity, s.at = append(s.attrs, attr), s.hasEntity || attr.HasEntity, end+1
	return nil
}

// fault says what is wrong with the tag, or with one of its attributes.
func (s *startTag) fault(code, attribute, wrong string) *Problem {
	subject := "start tag " + diag.Tag(string(s.name))
	if attribute != "" {
		subject = "attribute " + diag.Quote(attribute) + " of " + diag.Tag(string(s.name))
	}
	return malformed(s.start, code, subject+" "+wrong)
}

func (s *startTag) cut() *Problem { return cut(s.start, "a start tag") }
