package parse

// This file turns the lexer's problems into errors with a place, and adds what only the context can tell.

import (
	"bytes"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// explainProblem returns the error for a problem in the construct that the text starts with. It reads on for as
// long as more text could change the wording.
func (p *parser) explainProblem(s *stream, problem *lex.Problem) error {
	for problem.Tentative && !s.ended {
		p.need(s, len(s.text)+1)
		problem = p.lexer.One(&p.scratchSlot(s).chunk, s.text, p.doc.Names)
	}
	if problem.Finding.Code == "declaration-misplaced" && problem.At == 0 && s.source == nil && p.open.depth() > 0 {
		problem.Finding.Hint = "remove it if another file was pasted in here; " +
			"if a new document starts here, the one before it is cut short"
	}
	return p.place(s, problem.At, problem.Finding)
}

// voidElements are those that have no end tag in HTML.
var voidElements = []string{
	"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source", "track", "wbr",
}

// tagMismatch describes an end tag that does not match the open element.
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
	const name, maxSearched = "<html", 1 << 10
	for {
		text := s.text[:min(len(s.text), maxSearched)]
		if n := min(len(text), len(name)); !strings.EqualFold(string(text[:n]), name[:n]) ||
			syntax.Name(text, 1) > len(name) {
			return false
		}
		if end := bytes.IndexAny(text[1:], "<>"); end >= 0 {
			return !bytes.Contains(text[:1+end], []byte("xmlns"))
		}
		if s.ended || len(text) == maxSearched {
			return false
		}
		p.need(s, len(s.text)+1)
	}
}

// isHTMLDoctype reports whether text starts with the DOCTYPE of HTML 4 or earlier, which is SGML.
func isHTMLDoctype(text []byte) bool {
	const maxSearched = 80
	before, public, _ := strings.Cut(string(text[:min(len(text), maxSearched)]), `"`)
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

// problemError returns the error for a problem. If the text ended early because of a failure, such as a
// forbidden byte, it returns that failure instead.
func (p *parser) problemError(s *stream, problem *lex.Problem) error {
	if problem.Truncated && s.failure != nil {
		return p.place(s, len(s.text), s.failure)
	}
	return p.explainProblem(s, problem)
}

// place returns finding with the place of an offset in the text of s.
func (p *parser) place(s *stream, offset int, finding *diag.Diagnostic) *diag.Diagnostic {
	return finding.At(p.doc.Place(s.source, scan.Advance(s.at, s.text[:offset])))
}

// placeInDeclaration completes the place of a finding whose position counts from the start of s.
func (p *parser) placeInDeclaration(s *stream, finding *diag.Diagnostic) *diag.Diagnostic {
	at := finding.Place.Position
	switch {
	case at.Line == 0:
		at = s.at
	case at.Line == 1:
		at = scan.Extent{Column: at.Column - 1}.From(s.at)
	default:
		at.Line += s.at.Line - 1
	}
	return finding.At(p.doc.Place(s.source, at))
}
