package lex

// This file builds the messages for malformed tags, and points each at the place that the user must edit.

import (
	"bytes"
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// noName describes a "<" that starts no name.
func (s *startTag) noName() *Problem {
	p := malformed(s.start, "start-tag", `"<" is followed by `+describeChar(s.text, s.at)+", which cannot start a name").
		hint("write &lt; for a less-than sign")
	switch plain, misleads := diag.LookAlike(charAt(s.text, s.at)); {
	case misleads && (plain == "" || plain == "/"):
		p.At = s.at
		p.hint(charHint(s.text, s.at))
	case plain == " " || syntax.IsSpace(s.text[s.at]):
		p.Finding.Hint += ", or remove the space if this is a tag"
	case syntax.IsNameChar(charAt(s.text, s.at)):
		p.Finding.Hint += `; if this is a tag, start its name with a letter or "_"`
	}
	return p.orConflict(s.text, s.start)
}

// noAttribute describes what stands at s.at, where an attribute or the end of the tag should be.
func (s *startTag) noAttribute() *Problem {
	unexpected := func(hint string) *Problem {
		return s.fault(s.at, nil, "has "+describeChar(s.text, s.at)+` where an attribute or ">" should be`, hint)
	}
	switch c := s.text[s.at]; {
	case bytes.HasPrefix(s.text[s.at:], []byte("<!-")):
		return s.fault(s.at, nil, `has a comment where an attribute or ">" should be`,
			`a tag cannot hold a comment: move it before the tag, or add the ">" if the tag ends here`)
	case c == '<':
		end := len(bytes.TrimRight(s.text[:s.at], syntax.WhiteSpace))
		p := s.fault(end, nil, `lacks its ">"`, `add the ">"; a tag cannot hold another`)
		p.Tentative = string(s.text[s.at:]) == "<!"
		return p.orConflict(s.text, s.at)
	case isLookAlike(s.text, s.at):
		return unexpected(charHint(s.text, s.at))
	case c == '/' && (syntax.IsSpace(s.text[s.at+1]) || isLookAlike(s.text, s.at+1)):
		return s.fault(s.at+1, nil, "has "+describeChar(s.text, s.at+1)+` after its "/", where ">" should be`,
			noSpaceHint(s.text, s.at+1))
	case s.previous != nil && (c == ',' || c == ';'):
		return unexpected("remove it: only white space separates attributes")
	case s.touchesValue(s.at):
		return s.afterValue(s.at, describeChar(s.text, s.at))
	case c == '=' && s.previous == nil:
		return unexpected(
			"an element's name comes before its attributes; a value of its own goes between its start and end tags")
	case s.at == s.start+len("<")+len(s.name):
		return unexpected(`a name cannot hold this character; if the "<" does not start a tag, write &lt;`)
	}
	return unexpected("").orConflict(s.text, s.at)
}

// noSpace describes a name, which ends at s.at, right after the quotation mark that ends a value.
func (s *startTag) noSpace(name []byte) *Problem {
	at := s.at - len(name)
	if s.text[s.at] == '=' {
		return s.fault(at, nil, "has no white space before "+diag.Quote(name), "add a space")
	}
	return s.afterValue(at, diag.Quote(name))
}

// afterValue describes text that goes on after a quotation mark, which may not have been meant to end the value.
func (s *startTag) afterValue(at int, what string) *Problem {
	value := s.previousValue()
	escape := quoteEscape(s.text[value.End])
	hint := "if that quotation mark is part of the value, write " + escape
	switch {
	case value.Start == value.End:
		hint = "write one quotation mark on each side of the value, not two"
	case s.text[value.End-1] == '\\':
		hint = "a backslash escapes nothing in XML: write " + escape
	case s.text[at] == s.text[value.End]:
		hint = "remove one of the two, or write " + escape + " for a quotation mark in the value"
	}
	return s.fault(at, s.previous, "has "+what+" right after the quotation mark that ends its value", hint)
}

// noEquals describes an attribute whose name, which starts at the given offset, has no "=" at s.at.
func (s *startTag) noEquals(name []byte, at int) *Problem {
	hint := "write " + diag.Bare(string(name)) + `="..."`
	if c := s.text[s.at]; c == '>' || c == '/' || syntax.Name(s.text, s.at) > s.at {
		if s.previous == nil {
			hint += "; or, if it is part of the element's name, remove the space, which no name can hold"
		}
		return s.fault(at, name, "has no value", hint)
	}
	if name[len(name)-1] == ':' {
		hint = `write "=" in place of the ":"`
	}
	if quote := s.text[s.at]; s.previous != nil && quote == s.text[s.previousValue().End] {
		hint += "; or, if the value of " + diag.Quote(s.previous) + " ends only here, write " +
			quoteEscape(quote) + " for the mark inside it"
	}
	return s.fault(s.at, name, "has "+describeChar(s.text, s.at)+` where its "=" should be`,
		cmp.Or(charHint(s.text, s.at), hint)).
		orConflict(s.text, s.at)
}

// noQuote describes a value that starts at s.at with no quotation mark.
func (s *startTag) noQuote(name []byte) *Problem {
	r, hint := charAt(s.text, s.at), "write "+diag.Bare(string(name))+`="..."`
	switch plain, _ := diag.LookAlike(r); {
	case plain == `"` || plain == "'":
		return s.fault(s.at, name, "has its value in "+diag.Char(r)+", not in straight quotation marks",
			diag.CharHint(r)+", at both ends of the value")
	case diag.IsBlank(r):
		return s.fault(s.at, name, "has "+diag.Char(r)+" before its value", "remove it")
	case r == '=':
		return s.fault(s.at, name, `has a second "="`, "remove it")
	case r == '>':
		return s.fault(s.at, name, `has no value after its "="`, hint)
	case r == '\\':
		hint += ", with no backslashes"
	case r == '&':
		hint += "; &quot; cannot stand for the marks around a value"
	}
	return s.fault(s.at, name, "has a value with no quotation marks", hint).orConflict(s.text, s.at)
}

// lessThanInValue describes a value that has reached a "<".
func (s *startTag) lessThanInValue(name []byte, value event.Attr) *Problem {
	text := s.text[value.Start:value.End]
	startsLine := bytes.ContainsAny(text[len(bytes.TrimRight(text, syntax.WhiteSpace)):], "\r\n")
	p := malformed(int(value.End), "start-tag", s.subject(name)+` has "<" in its value`).
		hint("write &lt;, or add the closing quotation mark if it is missing")
	if startsLine || holdsTagEnd(text) {
		p = s.unclosedQuote(name, value, `the next "<"`, `write &lt; if the "<" is part of the value`)
	}
	return p.orConflict(s.text, int(value.End))
}

// truncatedInValue is the problem of a text that ends inside a value.
func (s *startTag) truncatedInValue(name []byte, value event.Attr) *Problem {
	p := truncated(int(value.Start)-1, "a start tag: "+s.subject(name)+" has its quotation mark left open")
	return s.noteWrongQuote(p.hint("add the closing quotation mark, unless the input is cut short"), value)
}

// unclosedQuote describes a value that seems to lack its closing quotation mark.
func (s *startTag) unclosedQuote(name []byte, value event.Attr, reached, otherwise string) *Problem {
	p := malformed(int(value.Start)-1, "start-tag",
		s.subject(name)+" has its quotation mark left open: the value runs on to "+reached)
	return s.noteWrongQuote(p.hint("add the closing quotation mark, or "+otherwise), value)
}

// noteWrongQuote looks in an unclosed value for a quotation mark of the wrong kind that seems meant to close
// it, as in x="1'. If there is one, it adds a note and a hint to p.
func (s *startTag) noteWrongQuote(p *Problem, value event.Attr) *Problem {
	const maxSearched = 1 << 10
	text := string(s.text[value.Start:min(value.End, value.Start+maxSearched)])
	for i, r := range text {
		if r == '=' && endsWithAttribute([]byte(text[:i+1])) {
			break // the marks from here on belong to the next attribute
		}
		plain, _ := diag.LookAlike(r)
		next := text[min(i+utf8.RuneLen(r), len(text)):]
		if (r == '"' || r == '\'' || plain == `"` || plain == "'") && strings.IndexAny(next, syntax.WhiteSpace+"/>") == 0 {
			p.Finding.Note(diag.Char(r) + " does not close it")
			return p.hint("end the value with a straight " + string(s.text[value.Start-1]) + ", as it starts")
		}
	}
	return p
}

// fault returns the problem that the tag, or the given attribute, is wrong in the given way. If an unclosed
// quotation mark in the previous value is the likelier cause, it returns that problem instead.
func (s *startTag) fault(at int, attribute []byte, wrong, hint string) *Problem {
	if s.previous != nil {
		value := s.previousValue()
		if text := s.text[value.Start:value.End]; endsWithAttribute(text) ||
			s.touchesValue(at) && holdsTagEnd(text) && s.text[s.at] != '<' {
			return s.unclosedQuote(s.previous, value, "the next one",
				"write "+quoteEscape(s.text[value.End])+" if that one is part of the value")
		}
	}
	return s.pointAtLookAlikeInNames(malformed(at, "start-tag", s.subject(attribute)+" "+wrong).hint(hint))
}

func (s *startTag) truncated() *Problem {
	return s.pointAtLookAlikeInNames(truncated(s.start, "a start tag"))
}

// pointAtLookAlikeInNames is pointAtLookAlike for the names that have been read since the last value.
func (s *startTag) pointAtLookAlikeInNames(p *Problem) *Problem {
	from := s.start + len("<")
	if s.previous != nil {
		from = int(s.previousValue().End) + 1
	}
	return p.pointAtLookAlike(s.text, min(from, s.at), s.at)
}

// subject names the tag, or one of its attributes.
func (s *startTag) subject(attribute []byte) string {
	if attribute == nil {
		return "start tag " + diag.Tag(string(s.name))
	}
	return "attribute " + diag.Quote(attribute) + " of " + diag.Tag(string(s.name))
}

func (s *startTag) previousValue() event.Attr { return s.attrs[len(s.attrs)-1] }

// touchesValue reports whether the offset is right after the quotation mark that ends a value.
func (s *startTag) touchesValue(at int) bool {
	return s.previous != nil && at == int(s.previousValue().End)+1
}

func quoteEscape(quote byte) string {
	if quote == '"' {
		return "&quot;"
	}
	return "&apos;"
}

// endsWithAttribute reports whether a value ends with white space, a name and "=", like that of x in <a x="1
// y="2">.
func endsWithAttribute(value []byte) bool {
	rest, ok := bytes.CutSuffix(bytes.TrimRight(value, syntax.WhiteSpace), []byte("="))
	rest = bytes.TrimRight(rest, syntax.WhiteSpace)
	space := bytes.LastIndexAny(rest, syntax.WhiteSpace)
	return ok && space >= 0 && syntax.IsName(rest[space+1:])
}

// holdsTagEnd reports whether a value has a ">" that is more like the end of a tag than like part
// of "a > b", "a >= b", "->" or "=>".
func holdsTagEnd(value []byte) bool {
	for {
		before, after, ok := bytes.Cut(value, []byte(">"))
		if !ok {
			return false
		}
		isArrow := bytes.HasSuffix(before, []byte("-")) || bytes.HasSuffix(before, []byte("="))
		isComparison := bytes.HasPrefix(after, []byte("=")) ||
			bytes.HasSuffix(before, []byte(" ")) && bytes.HasPrefix(after, []byte(" "))
		if !isArrow && !isComparison {
			return true
		}
		value = after
	}
}

// endTagFault describes an end tag that starts at text[start], whose name ends at nameEnd, and that has
// no ">" at end.
func endTagFault(text []byte, start, nameEnd, end int) *Problem {
	nameStart := start + len("</")
	subject := "end tag " + diag.Tag("/"+string(text[nameStart:nameEnd]))
	var p *Problem
	switch {
	case nameEnd == nameStart && nameEnd < len(text):
		return malformed(nameEnd, "end-tag", `"</" is followed by `+describeChar(text, nameEnd)+", not by a name").
			hint(noSpaceHint(text, nameEnd))
	case end == len(text):
		return truncated(start, "an end tag").pointAtLookAlike(text, nameStart, nameEnd)
	case text[end] == '<':
		p = malformed(nameEnd, "end-tag", subject+` lacks its ">"`)
	default:
		p = malformed(end, "end-tag", subject+" has "+describeChar(text, end)+` where its ">" should be`).
			hint(charHint(text, end))
	}
	return p.pointAtLookAlike(text, nameStart, nameEnd).orConflict(text, end)
}
