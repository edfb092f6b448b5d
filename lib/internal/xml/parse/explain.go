package parse

// This file adds to a fault what only its context can tell.

import (
	"bytes"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// explain places the problem of the construct that the text starts with. It reads on for as long
// as that can change the wording.
func (p *parser) explain(s *stream, problem *lex.Problem) error {
	for problem.Tentative && !s.ended {
		p.need(s, len(s.text)+1)
		problem = p.lexer.One(&s.scratchSlot().chunk, s.text, p.doc.Names)
	}
	if problem.Finding.Code == "declaration-misplaced" && problem.At == 0 && s.source == nil && p.open.depth() > 0 {
		problem.Finding.Hint = "remove it if another file was pasted in here; if a new document starts here, the one before it is cut short"
	}
	return p.place(s, problem.At, problem.Finding)
}

// voidElements are those that have no end tag in HTML.
var voidElements = []string{"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source", "track", "wbr"}

// tagMismatch words an end tag that does not match the open element.
func tagMismatch(end, open string, opened diag.Place) *diag.Diagnostic {
	finding := diag.New(diag.Malformed, "tag-mismatch", "end tag "+diag.Tag("/"+end)+" does not match "+diag.Tag(open)).
		Note(diag.Tag(open) + " was opened at " + opened.String()).
		WithHint("add the missing " + diag.Tag("/"+open) + ", or correct one of the two names")
	if _, ok := diag.ConfusableDifference(end, open); ok {
		return finding.NoteConfusable(end, open)
	}
	if _, ok := diag.ConfusableDifference(open, end); ok {
		return finding.NoteConfusable(open, end)
	}
	switch {
	case strings.EqualFold(end, open):
		finding.Hint = "write both names in the same case: to XML they differ"
	case slices.Contains(voidElements, strings.ToLower(open)):
		finding.Hint += "; unlike HTML, XML needs an empty element written as <" + diag.Bare(open) + "/>"
	}
	return finding.NoteConfusable(open, end).NoteConfusable(end, open)
}

// startsHTMLPage reports whether the text starts with an <html> tag that, unlike that of XHTML,
// declares no namespace.
func (p *parser) startsHTMLPage(s *stream) bool {
	const name, mostSearched = "<html", 1 << 10
	for {
		text := s.text[:min(len(s.text), mostSearched)]
		if n := min(len(text), len(name)); !strings.EqualFold(string(text[:n]), name[:n]) || syntax.Name(text, 1) > len(name) {
			return false
		}
		if end := bytes.IndexAny(text[1:], "<>"); end >= 0 {
			return !bytes.Contains(text[:1+end], []byte("xmlns"))
		}
		if s.ended || len(text) == mostSearched {
			return false
		}
		p.need(s, len(s.text)+1)
	}
}

// isHTMLDoctype reports whether text starts with the DOCTYPE of HTML 4 or earlier, which is SGML.
func isHTMLDoctype(text []byte) bool {
	const mostSearched = 80
	before, public, _ := strings.Cut(string(text[:min(len(text), mostSearched)]), `"`)
	public, _, closed := strings.Cut(public, `"`)
	return closed && strings.EqualFold(before, "<!DOCTYPE html PUBLIC ") && strings.Contains(public, "//DTD HTML")
}

// onHTMLPage rewords the failure of a document that is an HTML page.
func onHTMLPage(err error) error {
	failure, ok := err.(*diag.Diagnostic)
	if !ok || failure.Status != diag.Malformed {
		return err
	}
	page := failure.At(failure.Place).Note(filetype.PageInsteadOfXML)
	page.Message = "this is an HTML page, not well-formed XML: " + failure.Message
	return page
}
