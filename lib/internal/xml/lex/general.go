package lex

import (
	"bytes"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Neither of these is ever shown: the first is cured by Finish, and the second does not arise in One.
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
		return cut(c.Lexed, "a tag")
	case text[1] == '/':
		return l.endTag(c)
	case text[1] == '!' || text[1] == '?':
		return l.section(c)
	}
	return l.startTag(c)
}

// label numbers a valid name that starts at the given offset.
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

// add appends a token that starts at c.Lexed, and returns it.
func (c *Chunk) add(kind event.Kind, label uint32, end int) *event.Token {
	if kind == event.End || kind == event.Ref {
		c.others++
	}
	// A token that is built in place is not read back in wider words than it was written in.
	c.Tokens = append(c.Tokens, event.Token{})
	t := &c.Tokens[len(c.Tokens)-1]
	t.Kind, t.Gap, t.Label, t.Start, t.Body, t.End = kind, c.gap, label, uint32(c.Lexed), uint32(end), uint32(end)
	c.Lexed, c.gap = end, 0
	return t
}

// unsettle leaves the next token to the parser. Its attributes are the next too.
func (c *Chunk) unsettle() {
	c.Unsettled = append(c.Unsettled, Unsettled{uint32(len(c.Tokens)), uint32(len(c.Attrs))})
}

// overlong refuses a name that is over the limit, whatever follows it, so that an endless one is not
// gathered. The construct that holds it starts at the given offset.
func overlong(name []byte, at int, limits *limit.Set) *Problem {
	most := limits[limit.NameLength]
	if int64(len(name)) <= most {
		return nil
	}
	// The message must not depend on how much of the name has been read.
	end := int(most) + 1
	for end < len(name) && !utf8.RuneStart(name[end]) {
		end++
	}
	return &Problem{At: at, Finding: limits.Refuse(limit.NameLength, "the name that starts "+diag.Quote(name[:end]))}
}

func (l *Lexer) readReference(text []byte, at int) (syntax.Reference, *Problem) {
	ref, finding := syntax.ReadReference(text, at)
	if finding == nil {
		return ref, overlong(ref.Name, at, l.limits)
	}
	if problem := overlong(text[at+1:syntax.Name(text, at+1)], at, l.limits); problem != nil {
		return ref, problem
	}
	return ref, &Problem{At: at, Finding: finding, Cut: ref.End == len(text), Tentative: ref.Tentative}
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
		c.unsettle()
		c.add(event.Ref, label, ref.End)
	}
	return problem
}

// bracket takes one "]". Where the text ends too soon to tell, the problem has no finding.
func (c *Chunk) bracket() *Problem {
	text := c.Data[c.Lexed:]
	if bytes.HasPrefix(text, []byte("]]>")) {
		return malformed(c.Lexed, "text", `"]]>" is not allowed in text`).hint("write ]]&gt;")
	}
	if bytes.HasPrefix([]byte("]]"), text) {
		return &Problem{At: c.Lexed, Cut: true}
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
	if problem := overlong(name, start, l.limits); problem != nil {
		return problem
	}
	end := syntax.SkipSpace(text, nameEnd)
	if len(name) == 0 || end == len(text) || text[end] != '>' {
		return endTagFault(text, start, nameEnd, end)
	}
	if len(c.Open) == 0 {
		label, problem := l.label(name, start)
		if problem == nil {
			c.unsettle()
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

// closeElement takes the end tag of the innermost open element. A tight one has no white space.
func (c *Chunk) closeElement(end int, tight bool) {
	open, count := &c.Open[len(c.Open)-1], len(c.Tokens)
	c.Open = c.Open[:len(c.Open)-1]
	if tight && int(open.Token) == count-1 && c.beforeSection != count {
		opener := &c.Tokens[open.Token]
		opener.Kind, opener.Inner, opener.End = event.Leaf, c.gap, uint32(end)
		c.Lexed, c.gap = end, 0
		return
	}
	c.add(event.End, open.label, end)
}
