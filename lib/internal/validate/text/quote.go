package text

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// pendingFinding waits for the rest of the text that it quotes.
type pendingFinding struct {
	finding *diag.Diagnostic // its message lacks the text
	excerpt []byte
	source  *event.Source
}

// add takes more of the text, and reports whether the excerpt, which is at most a line, is complete.
func (p *pendingFinding) add(text []byte) bool {
	if len(p.excerpt) == 0 {
		text = text[syntax.SkipSpace(text, 0):]
	}
	length := min(len(text), report.ExcerptBytes-len(p.excerpt))
	if stop := bytes.IndexAny(text[:length], "<\r\n"); stop >= 0 {
		length = stop
	}
	p.excerpt = append(p.excerpt, text[:length]...)
	return length < len(text)
}

// Continue goes on with a pending finding at the start of a new batch.
func (c *Checker) Continue() {
	if c.pending != nil {
		c.quoteFrom(0, 0)
	}
}

// quoteFrom adds the text from offset on, which is in the gap of token i, to the pending finding.
// It reports the finding unless the text may go on in the next batch.
func (c *Checker) quoteFrom(i int, offset uint32) {
	for _, t := range c.report.Batch.Tokens[i:] {
		complete := c.report.Batch.Source != c.pending.source || c.pending.add(c.report.Batch.Data[offset:t.Start])
		if complete || t.Kind == event.Open || t.Kind == event.Leaf || t.Kind == event.End || t.Kind == event.Ref {
			c.Flush()
			return
		}
		offset = t.End
	}
}

// Flush reports the pending finding, if there is one, with the text that it has so far.
func (c *Checker) Flush() {
	p := c.pending
	if p == nil {
		return
	}
	c.pending = nil
	describeText(p.finding, strings.TrimRight(report.Excerpt(p.excerpt), " \t"))
	c.report.Report(p.finding)
}

// describeText completes the message of d, which ends in "but holds ", with the text that was found.
func describeText(d *diag.Diagnostic, text string) {
	first, _ := utf8.DecodeRuneInString(text)
	plain, _ := diag.LookAlike(first)
	shows := func(r rune) bool { return r != ' ' && r != '\t' && !diag.IsBlank(r) }
	switch conflict := filetype.ConflictLine([]byte(text), d.Code); {
	case text == "":
		d.Message += "white space"
	case conflict != nil:
		d.Message += diag.Quote(text) + ", the marker of a merge conflict"
		d.Hint = conflict.Hint
	case !strings.ContainsFunc(text, shows):
		d.Message += diag.Char(first)
		if d.Code == "text-misplaced" { // an EMPTY element may not hold an ordinary space either
			d.Hint = diag.CharHint(first) + "; to XML it is text, not white space"
		}
	case plain == "<":
		d.Message += "the text " + diag.Quote(text)
		d.Note("it starts with " + diag.Char(first)).WithHint("if it is meant as a tag, " + diag.CharHint(first))
	default:
		if d.Message += "the text " + diag.Quote(text); diag.IsBlank(first) {
			d.Note("it starts with " + diag.Char(first))
		}
	}
}
