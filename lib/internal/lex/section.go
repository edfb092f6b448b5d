package lex

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/limit"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// Section is a kind of markup whose body is free text of any length.
type Section struct {
	What       string
	Content    syntax.Content
	terminator []byte
}

var (
	comment     = &Section{"a comment", syntax.Markup, []byte("--")}
	cdata       = &Section{"a CDATA section", syntax.Chars, []byte("]]>")}
	instruction = &Section{"a processing instruction", syntax.Markup, []byte("?>")}
)

// OpenSection reads the opening of what starts with "<!" or "<?" at text[start], and returns the
// offset of its body.
func OpenSection(text []byte, start int, limits *limit.Set) (s *Section, body int, problem *Problem) {
	rest := text[start:]
	switch {
	case rest[1] == '?':
		body, problem = openInstruction(text, start, limits)
		return instruction, body, problem
	case bytes.HasPrefix(rest, []byte("<!--")):
		return comment, start + len("<!--"), nil
	case bytes.HasPrefix(rest, []byte("<![CDATA[")):
		return cdata, start + len("<![CDATA["), nil
	case bytes.HasPrefix(rest, []byte("<!DOCTYPE")):
		problem = malformed(start, "doctype-misplaced", "a DOCTYPE may stand only once, before the root element")
	default:
		problem = malformed(start, "markup", `"<!" starts neither a comment nor a CDATA section`).
			hint("write <!-- ... --> or <![CDATA[ ... ]]>; declarations belong in the DTD, and DOCTYPE is in capitals")
	}
	problem.Cut = len(rest) < len("<![CDATA[")
	return nil, 0, problem
}

func openInstruction(text []byte, start int, limits *limit.Set) (body int, problem *Problem) {
	body = syntax.Name(text, start+len("<?"))
	target, rest := text[start+len("<?"):body], text[body:]
	switch problem = overlong(target, start, limits); {
	case problem != nil:
		return 0, problem
	case len(rest) == 0 || string(rest) == "?":
		return 0, cut(start, instruction.What)
	case len(target) == 0:
		return 0, malformed(start, "instruction", `"<?" is followed by `+found(text, body)+", not by a name")
	case string(target) == "xml":
		return 0, malformed(start, "declaration-misplaced", "an XML declaration may stand only at the very start of a document").
			hint("remove what stands before it, blank lines too")
	case bytes.EqualFold(target, []byte("xml")):
		return 0, malformed(start, "instruction", "the name "+diag.Quote(target)+" is reserved").hint(`an XML declaration starts with "<?xml", in lower case`)
	case !syntax.IsSpace(rest[0]) && !bytes.HasPrefix(rest, instruction.terminator):
		return 0, malformed(start, "instruction", "processing instruction "+diag.Quote(target)+" has "+found(text, body)+" right after its name")
	}
	return body, nil
}

// Scan returns the end of a section whose body goes on at text[from]. With a problem, it returns
// how much of text is surely part of the body.
func (s *Section) Scan(text []byte, from int) (end int, problem *Problem) {
	i := bytes.Index(text[from:], s.terminator)
	if i < 0 {
		end = len(text)
		for end > max(from, len(text)-len(s.terminator)+1) && text[end-1] == s.terminator[0] {
			end--
		}
		return end, cut(end, s.What)
	}
	at := from + i
	end = at + len(s.terminator)
	switch {
	case s != comment:
		return end, nil
	case end == len(text):
		return at, cut(at, s.What)
	case text[end] != '>':
		return at, malformed(at, "comment", `"--" is not allowed inside a comment`).hint(`write "- -"`)
	}
	return end + 1, nil
}
