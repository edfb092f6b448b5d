package dtd

// This file finds the quotation whose closing mark is missing. Such a quotation runs on to the next quotation
// mark in the DTD, so the parser fails only there or on the way, far from the real mistake.

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// quotation locates a quoted literal, marks included, in the frame with that serial number.
type quotation struct {
	serial, start, end int
	identifier         bool // public or system
}

// unclosedQuotation stops the parser at a quotation mark that has no partner.
func (p *parser) unclosedQuotation() {
	p.lastQuotation = quotation{}
	p.unclosed(p.pos, "this quotation", closingHint(p.text[p.pos:]))
}

// runawayQuotation rewords d, an error at offset, if the last quotation has clearly run past its intended end.
// Otherwise it returns nil; if that is possible but not clear, it also changes the hint of d.
func (p *parser) runawayQuotation(offset int, d *diag.Diagnostic) *diag.Diagnostic {
	q := p.lastQuotation
	if q.serial != p.serial || offset <= q.start || offset > q.end && !isBlank(p.text[q.end:offset]) {
		return nil
	}
	text := p.text[q.start+1 : q.end-1]
	adjoins := offset == q.end && offset < len(p.text) && !syntax.IsSpace(p.text[offset]) &&
		!strings.ContainsRune("<>[", rune(p.text[offset]))
	spaced := len(text) > 0 && syntax.IsSpace(text[len(text)-1])
	lines := bytes.ContainsAny(text, "\r\n")
	switch {
	case holdsDeclarationEnd(text),
		q.identifier && (bytes.ContainsAny(text, "<>") && (lines || adjoins) || adjoins && (spaced || lines)),
		p.within == inAttlist && adjoins && spaced && lines:
		opened, closed := p.placeOf(q.start), p.placeOf(q.end-1)
		open := diag.New(d.Status, d.Code, "this quotation is left open").WithHint(closingHint(p.text[q.start:q.end]))
		if closed.Position != opened.Position {
			open.Note("it runs on to the next quotation mark, at " + closed.String())
		}
		return open
	case adjoins && !q.identifier && (p.within != inAttlist || spaced) && p.word() != "" || adjoins && p.atQuote():
		d.Hint = "check whether the quotation that starts at " + p.placeOf(q.start).String() +
			" lacks its closing mark; to have the mark in its text, write " +
			map[byte]string{'"': "&#34;", '\'': "&#39;"}[p.text[q.start]]
	}
	return nil
}

// holdsDeclarationEnd reports whether a quotation's text holds the ">" that ends its own declaration,
// followed by the next declaration or the end of the internal subset.
func holdsDeclarationEnd(text []byte) bool {
	i := bytes.IndexAny(text, "<>")
	if i < 0 || text[i] != '>' {
		return false
	}
	next := text[syntax.SkipSpace(text, i+1):]
	if bytes.HasPrefix(next, []byte("%")) {
		return bytes.Contains(next, []byte("<"))
	}
	return bytes.HasPrefix(next, []byte("<!")) || bytes.HasPrefix(next, []byte("<?")) || bytes.HasPrefix(next, []byte("]>"))
}

// closingHint says how to close the quotation that text starts with. Often the wrong mark was typed at its end,
// as in "yes' or with a curly quote.
func closingHint(text []byte) string {
	mark, line := string(text[:1]), text[1:]
	if end := bytes.IndexAny(line, ">\r\n"); end >= 0 {
		line = line[:end]
	}
	last, _ := utf8.DecodeLastRune(bytes.TrimRight(line, " \t["))
	plain, _ := diag.LookAlike(last)
	switch {
	case plain == `"` || plain == "'":
		return "close it with a straight " + mark + ", not with " + diag.Char(last)
	case (last == '"' || last == '\'') && string(last) != mark:
		return "close it with the " + mark + " that opens it, not with " + string(last)
	}
	return "add its closing " + mark
}
