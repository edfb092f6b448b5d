package lex

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Section is a kind of markup whose body is free text of any length: a comment, a CDATA section or a
// processing instruction. There is one value for each kind, so pointers can be compared.
type Section struct {
	Opener, Closer string
	What           string // as messages name it
	Content        syntax.Content
	terminator     []byte // what the body may not hold: the Closer, or "--" in a comment
	unclosedHint   string // the hint if the input ends inside it
}

// These are constants so that OpenSection compares them inline.
const (
	commentOpener = "<!--"
	cdataOpener   = "<![CDATA["
)

// The kinds of Section.
var (
	Comment = &Section{
		Opener: commentOpener, Closer: "-->", What: "a comment", Content: syntax.Markup,
		terminator: []byte("--"), unclosedHint: `close it with "-->", in ASCII hyphens`,
	}
	cdata = &Section{
		Opener: cdataOpener, Closer: "]]>", What: "a CDATA section", Content: syntax.Chars,
		terminator: []byte("]]>"), unclosedHint: `close it with "]]>"`,
	}
	instruction = &Section{
		Opener: "<?", Closer: "?>", What: "a processing instruction", Content: syntax.Markup,
		terminator: []byte("?>"), unclosedHint: `close it with "?>"`,
	}

	Sections = [...]*Section{Comment, cdata, instruction}
)

// OpenSection reads the opening of what starts with "<!" or "<?" at text[start], and returns the
// offset of its body.
func OpenSection(text []byte, start int, limits *limit.Set) (s *Section, body int, problem *Problem) {
	rest := text[start:]
	switch {
	case rest[1] == '?':
		body, problem = openInstruction(text, start, limits)
		return instruction, body, problem
	case bytes.HasPrefix(rest, []byte(commentOpener)):
		return Comment, start + len(commentOpener), nil
	case bytes.HasPrefix(rest, []byte(cdataOpener)):
		return cdata, start + len(cdataOpener), nil
	case bytes.HasPrefix(rest, []byte("<!DOCTYPE")):
		return nil, 0, malformed(start, "doctype-misplaced", "a DOCTYPE may stand only once, before the root element")
	}
	return nil, 0, unknownMarkup(text, start)
}

// unknownMarkup describes a "<!" at text[start] that opens nothing.
func unknownMarkup(text []byte, start int) *Problem {
	const incomplete = "<!INCOMPLETE:" // with which a filter ends its output after a failure
	if bytes.HasPrefix(text[start:], []byte(incomplete)) {
		return malformed(start, "input-incomplete", "the input is incomplete: the command that wrote it has failed").
			hint("correct the error that it has reported")
	}
	p := malformed(start, "markup", `"<!" starts neither a comment nor a CDATA section`).
		hint("write <!-- ... --> or <![CDATA[ ... ]]>; declarations belong in the DTD, and DOCTYPE is in capitals")
	at := start // the end of the longest match with any opening
	for _, opening := range [...]string{commentOpener, cdataOpener, "<!DOCTYPE"} {
		n := 0
		for n < len(opening) && start+n < len(text) && text[start+n] == opening[n] {
			n++
		}
		at = max(at, start+n)
	}
	p.Truncated = at == len(text) || bytes.HasPrefix([]byte(incomplete), text[start:])
	if p.Truncated || !isLookAlike(text, at) {
		return p
	}
	p.At = at
	p.Finding.Message += ": " + diag.Quote(text[start:at]) + " is followed by " + describeChar(text, at)
	if plain, _ := diag.LookAlike(charAt(text, at)); plain == "-" {
		return p.hint(`write "<!--" and "-->" with two ASCII hyphens each`)
	}
	return p.hint(noSpaceHint(text, at))
}

func openInstruction(text []byte, start int, limits *limit.Set) (body int, problem *Problem) {
	body = syntax.Name(text, start+len("<?"))
	target, rest := text[start+len("<?"):body], text[body:]
	switch problem = checkNameLength(target, start, limits); {
	case problem != nil:
		return 0, problem
	case len(rest) == 0 || string(rest) == "?":
		return 0, truncated(start, instruction.What)
	case len(target) == 0:
		return 0, malformed(body, "instruction", `"<?" is followed by `+describeChar(text, body)+", not by a name").
			hint(noSpaceHint(text, body))
	case string(target) == "xml" && isLookAlike(text, body):
		return 0, malformed(body, "declaration-misplaced",
			`"<?xml" is followed by `+describeChar(text, body)+", not by white space").hint(charHint(text, body))
	case string(target) == "xml":
		return 0, malformed(start, "declaration-misplaced",
			"an XML declaration may stand only at the very start of a document").
			hint("remove what stands before it, blank lines too")
	case bytes.EqualFold(target, []byte("xml")):
		return 0, malformed(start, "instruction", "the name "+diag.Quote(target)+" is reserved").
			hint(`an XML declaration starts with "<?xml", in lower case`)
	case !syntax.IsSpace(rest[0]) && !bytes.HasPrefix(rest, instruction.terminator):
		problem = malformed(body, "instruction",
			"processing instruction "+diag.Quote(target)+" has "+describeChar(text, body)+" right after its name")
		if string(target) == "xmlversion" {
			return 0, problem.hint(`add a space after "<?xml"`)
		}
		return 0, problem.hint(charHint(text, body))
	}
	return body, nil
}

// Scan returns the offset just past a section whose body goes on at text[from]. With a problem, it returns the
// offset up to which the text is certainly part of the body.
func (s *Section) Scan(text []byte, from int) (end int, problem *Problem) {
	i := bytes.Index(text[from:], s.terminator)
	if i < 0 {
		end = len(text)
		for end > max(from, len(text)-len(s.terminator)+1) && text[end-1] == s.terminator[0] {
			end--
		}
		return s.truncated(text, from, end)
	}
	at := from + i
	end = at + len(s.terminator)
	switch {
	case s != Comment:
		return end, nil
	case end == len(text):
		return s.truncated(text, from, at)
	case text[end] == '>':
		return end + 1, nil
	case bytes.HasSuffix(text[from:at], []byte("<!")):
		at -= len("<!")
		return at, malformed(at, "comment", `"<!--" is not allowed inside a comment`).
			hint(`end the first comment with "-->": comments do not nest`)
	}
	problem = malformed(at, "comment", `"--" is not allowed inside a comment`).hint(`write "- -"`)
	if plain, misleads := diag.LookAlike(charAt(text, end)); misleads && (plain == "" || plain == ">") {
		problem.Finding.Note("it is followed by " + describeChar(text, end) + `, not by ">"`).WithHint(charHint(text, end))
	}
	return at, problem
}

// truncated returns the result of Scan for a body that goes on after text[:end]. In a comment it holds back a
// final "<" or "<!", so that the next call sees a nested "<!--" whole.
func (s *Section) truncated(text []byte, from, end int) (int, *Problem) {
	if s == Comment && bytes.HasSuffix(text[from:end], []byte("<!")) {
		end -= len("<!")
	} else if s == Comment && bytes.HasSuffix(text[from:end], []byte("<")) {
		end -= len("<")
	}
	return end, truncated(end, s.What).hint(s.unclosedHint)
}
