package lex

import (
	"bytes"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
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
	l.table.learn(l.names.All())
	return label, nil
}

// add appends t, which starts at c.Lexed and whose attributes are the last of c.Attrs.
func (c *Chunk) add(t event.Token, end int, unsettled bool) {
	if unsettled {
		c.Unsettled = append(c.Unsettled, Unsettled{uint32(len(c.Tokens)), uint32(len(c.Attrs)) - t.Attrs})
	}
	if t.Kind == event.End || t.Kind == event.Ref {
		c.others++
	}
	t.Gap, t.Start, t.Body, t.End = c.gap, uint32(c.Lexed), uint32(end), uint32(end)
	c.Tokens, c.Lexed, c.gap = append(c.Tokens, t), end, 0
}

func (l *Lexer) reference(c *Chunk) *Problem {
	ref, finding := syntax.ReadReference(c.Data, c.Lexed)
	if finding != nil {
		return &Problem{At: c.Lexed, Finding: finding, Cut: ref.End == len(c.Data)}
	}
	if ref.Name == nil {
		c.Lexed, c.gap = ref.End, c.gap|syntax.Chars
		return nil
	}
	label, problem := l.label(ref.Name, c.Lexed)
	if problem == nil {
		c.add(event.Token{Kind: event.Ref, Label: label}, ref.End, true)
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
		c.Lexed, c.gap = end, c.gap|s.Content
	}
	return problem
}

func (l *Lexer) endTag(c *Chunk) *Problem {
	text, start := c.Data, c.Lexed
	nameEnd := syntax.Name(text, start+len("</"))
	name := text[start+len("</") : nameEnd]
	end := syntax.SkipSpace(text, nameEnd)
	switch {
	case len(name) == 0 && nameEnd < len(text):
		return malformed(start, "end-tag", `"</" is followed by `+found(text, nameEnd)+", not by a name")
	case end == len(text):
		return cut(start, "an end tag")
	case text[end] != '>':
		return malformed(start, "end-tag", "end tag "+diag.Tag("/"+string(name))+" has "+found(text, end)+` where its ">" should be`)
	}
	if len(c.Open) == 0 {
		label, problem := l.label(name, start)
		if problem == nil {
			c.add(event.Token{Kind: event.End, Label: label}, end+1, true)
		}
		return problem
	}
	open := c.Open[len(c.Open)-1]
	opener := &c.Tokens[open.Token]
	if !bytes.Equal(name, text[opener.Start+1:][:open.nameSize]) {
		return mismatch
	}
	c.Open = c.Open[:len(c.Open)-1]
	if int(open.Token) == len(c.Tokens)-1 && end == nameEnd && bytes.IndexByte(text[opener.End:start], '<') < 0 {
		opener.Kind, opener.Inner, opener.End = event.Leaf, c.gap, uint32(end+1)
		c.Lexed, c.gap = end+1, 0
		return nil
	}
	c.add(event.Token{Kind: event.End, Label: opener.Label}, end+1, false)
	return nil
}

// found quotes the character at text[i].
func found(text []byte, i int) string {
	if syntax.IsSpace(text[i]) {
		return "white space"
	}
	_, size := utf8.DecodeRune(text[i:])
	return diag.Quote(text[i : i+size])
}
