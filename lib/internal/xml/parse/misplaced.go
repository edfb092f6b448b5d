package parse

// This file builds the errors for text and markup that may not stand outside the root element.

import (
	"bytes"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
)

// excerptSize is how many bytes of misplaced text a message shows.
const excerptSize = 20

// secondDocument returns the error for a document or root element that follows the first.
func (p *parser) secondDocument(s *stream) error {
	finding := diag.New(diag.Malformed, "second-document",
		"another document or root element starts after the end of the root element")
	switch {
	case bytes.HasPrefix(s.text, []byte(syntax.ByteOrderMark)):
		finding.Note("it starts with " + diag.Char('\uFEFF')).
			WithHint(
				"give --multi if the input is several documents one after another; otherwise remove the byte-order mark")
	case p.root == "br":
		finding.Note("the root is <br>, with which PHP starts a warning").
			WithHint("if a program printed a message before the XML, remove the message and mend its cause")
	case startsSection(s.text):
		finding.Hint = "give --multi if the input is several documents one after another; " +
			"to make them one, drop this declaration and wrap their elements in one root element"
	default:
		finding.Hint = "wrap the elements in one root element, " +
			"or give --multi if the input is several documents one after another"
	}
	return p.place(s, 0, finding)
}

// misplaced returns the error for whatever the text starts with. side says whether that is "before" or "after"
// the root element.
func (p *parser) misplaced(s *stream, side string) error {
	if len(s.text) == 0 {
		return p.place(s, 0, s.failure)
	}
	if binary := s.prolog.Binary; binary.Class != filetype.Unknown {
		return p.place(s, 0, binary.NotXML("outside-root"))
	}
	if _, _, problem := p.openMisc(s.text, 0); problem != nil {
		if side == "before" && problem.Finding.Code == "markup" && !(problem.Truncated && s.failure != nil) {
			switch other := filetype.Of(p.textHead(s, filetype.HeadSize)); {
			case other.Class == filetype.DTD && (p.hasDoctype || p.elementFollows(s)):
				problem.Finding.Message = "this declaration stands outside the DOCTYPE"
				problem.Finding.Hint = "move it inside the brackets of <!DOCTYPE name [ ... ]>"
			case other.Class == filetype.DTD || other.Class == filetype.HTML:
				return p.place(s, 0, other.NotXML("markup"))
			}
		}
		return p.problemError(s, problem)
	}
	if side == "after" || p.hasDoctype {
		return p.place(s, 0, misplacedText(p.textHead(s, excerptSize), side, filetype.Type{}))
	}
	head := p.textHead(s, filetype.HeadSize)
	return p.place(s, 0, misplacedText(head, side, filetype.Of(head)))
}

// elementFollows reports whether a start tag comes soon after the declarations that the text starts with.
func (p *parser) elementFollows(s *stream) bool {
	for f := (endFinder{depth: 1}); ; p.need(s, len(s.text)+1) {
		head := s.text[:min(len(s.text), filetype.HeadSize)]
		if f.scan(head[f.length:]) {
			return f.depth == 2
		}
		if s.ended || len(head) == filetype.HeadSize {
			return false
		}
	}
}

// textHead returns enough of the text to recognise its format, usually one line, and at most maxLength bytes.
func (p *parser) textHead(s *stream, maxLength int) []byte {
	for {
		head, complete := filetype.TextHead(s.text[:min(len(s.text), maxLength)])
		if complete || s.ended || len(head) == maxLength {
			return head
		}
		p.need(s, len(s.text)+1)
	}
}

// misplacedText describes text outside the root element, which may be the start of a file of another type.
func misplacedText(text []byte, side string, other filetype.Type) *diag.Diagnostic {
	const misreadByteOrder = "ï»¿" // its bytes in UTF-8, read as windows-1252
	if conflict := filetype.ConflictLine(text, "outside-root"); conflict != nil {
		return conflict
	}
	excerpt := text[:wholeChars(text[:min(len(text), excerptSize)])]
	if i := bytes.IndexAny(excerpt[1:], "<\r\n"); i >= 0 {
		excerpt = excerpt[:1+i]
	}
	where := " stands " + side + " the root element"
	finding := diag.New(diag.Malformed, "outside-root", diag.Quote(excerpt)+where).
		Note("only white space, comments and processing instructions may stand there")
	first, _ := utf8.DecodeRune(text)
	switch plain, _ := diag.LookAlike(first); {
	case first == '\uFEFF':
		finding.Message, finding.Hint = diag.Char(first)+where,
			"remove this byte-order mark: one may stand only at the very start"
	case diag.IsBlank(first):
		finding.Message, finding.Hint = diag.Char(first)+where, "remove it; to XML it is text, not white space"
	case plain == "<":
		finding.Message, finding.Hint = diag.Char(first)+where, diag.CharHint(first)
	case bytes.HasPrefix(text, []byte(misreadByteOrder)):
		finding.Hint = "remove these three characters: they are a byte-order mark, U+FEFF, " +
			"that was read in the wrong encoding"
	case bytes.HasPrefix(text, []byte("```")):
		finding.Hint = "remove the Markdown code fence around the document"
	case other.Class != filetype.Unknown:
		return other.NotXML(finding.Code).Note(finding.Message)
	}
	return finding
}
