package lex

import (
	"bytes"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// These two problems stop the lexing of a chunk, and never reach the user. Finish adds the unknown name. The
// parser finds the mismatched end tag again, since One leaves every end tag to it.
var (
	unknownName = &Problem{}
	mismatch    = &Problem{}
)

// construct lexes what starts at c.Lexed, which is a mark or a "]". On a problem c is unchanged.
func (l *Lexer) construct(c *Chunk) *Problem {
	text := c.Data[c.Lexed:]
	switch {
	case text[0] == '&':
		return l.reference(c)
	case text[0] == ']':
		return c.bracket()
	case len(text) == 1:
		return truncated(c.Lexed, "a tag")
	case text[1] == '/':
		return l.endTag(c)
	case text[1] == '!' || text[1] == '?':
		return l.section(c)
	}
	return l.startTag(c)
}

// label returns the label of a valid name. An error is placed at the given offset.
func (l *Lexer) label(name []byte, at int) (uint32, *Problem) {
	if label, known := l.table.byText[string(name)]; known {
		return label, nil
	}
	if l.names == nil {
		return 0, unknownName
	}
	label, refusal := l.names.Intern(name)
	if refusal != nil {
		return 0, &Problem{At: at, Finding: refusal}
	}
	l.table.learn(l.names.First())
	return label, nil
}

// checkNameLength refuses a name that is over the limit, even if its end has not been seen, so that the parser
// does not buffer an endless name. The construct that holds it starts at the given offset.
func checkNameLength(name []byte, at int, limits *limit.Set) *Problem {
	maxLength := limits[limit.NameLength]
	if int64(len(name)) <= maxLength {
		return nil
	}
	// The message must not depend on how much of the name has been read.
	end := int(maxLength) + 1
	for end < len(name) && !utf8.RuneStart(name[end]) {
		end++
	}
	return &Problem{At: at, Finding: limits.Refuse(limit.NameLength, "the name that starts "+diag.Quote(name[:end]))}
}

func (l *Lexer) readReference(text []byte, at int) (syntax.Reference, *Problem) {
	ref, finding := syntax.ReadReference(text, at)
	if finding == nil {
		return ref, checkNameLength(ref.Name, at, l.limits)
	}
	if problem := checkNameLength(text[at+1:syntax.Name(text, at+1)], at, l.limits); problem != nil {
		return ref, problem
	}
	return ref, &Problem{At: at, Finding: finding, Truncated: ref.End == len(text), Tentative: ref.Tentative}
}

func (l *Lexer) reference(c *Chunk) *Problem {
	ref, problem := l.readReference(c.Data, c.Lexed)
	if problem != nil {
		return problem
	}
	if ref.Name == nil {
		c.Lexed, c.gap = ref.End, c.gap|syntax.Chars
		return nil
	}
	label, problem := l.label(ref.Name, c.Lexed)
	if problem == nil {
		c.deferNextToken()
		c.add(event.Ref, label, ref.End)
	}
	return problem
}

// bracket takes one "]", unless it starts "]]>". If the text ends too soon to tell, the problem has no finding.
func (c *Chunk) bracket() *Problem {
	text := c.Data[c.Lexed:]
	if bytes.HasPrefix(text, []byte("]]>")) {
		return malformed(c.Lexed, "text", `"]]>" is not allowed in text`).hint("write ]]&gt;")
	}
	if bytes.HasPrefix([]byte("]]"), text) {
		return &Problem{At: c.Lexed, Truncated: true}
	}
	c.Lexed, c.gap = c.Lexed+1, c.gap|syntax.Chars
	return nil
}

func (l *Lexer) section(c *Chunk) *Problem {
	s, body, problem := OpenSection(c.Data, c.Lexed, l.limits)
	if problem != nil {
		return problem
	}
	end, problem := s.Scan(c.Data, body)
	if problem == nil {
		c.Lexed, c.gap, c.beforeSection = end, c.gap|s.Content, len(c.Tokens)
	}
	return problem
}

func (l *Lexer) endTag(c *Chunk) *Problem {
	text, start := c.Data, c.Lexed
	nameEnd := syntax.Name(text, start+len("</"))
	name := text[start+len("</") : nameEnd]
	if problem := checkNameLength(name, start, l.limits); problem != nil {
		return problem
	}
	end := syntax.SkipSpace(text, nameEnd)
	if len(name) == 0 || end == len(text) || text[end] != '>' {
		return endTagFault(text, start, nameEnd, end)
	}
	if len(c.Open) == 0 {
		label, problem := l.label(name, start)
		if problem == nil {
			c.deferNextToken()
			c.add(event.End, label, end+1)
		}
		return problem
	}
	if open := c.Open[len(c.Open)-1]; !bytes.Equal(name, text[open.name:][:open.nameSize]) {
		return mismatch
	}
	c.closeElement(end+1, end == nameEnd)
	return nil
}
