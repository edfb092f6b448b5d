package tapetext

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// xmlChecker checks that the text of each token is well-formed XML, and is what the token says it is.
type xmlChecker struct {
	job   *job.Job
	doc   *event.Document
	lexer lexer
	tags  uint64 // start tags so far
	given event.AttributeSet
}

func (c *xmlChecker) name(text []byte) (uint32, error) {
	if !syntax.IsName(text) {
		return 0, fmt.Errorf("%s is not a name", diag.Quote(text))
	}
	label, refusal := c.doc.Names.Intern(text)
	if refusal != nil {
		return 0, refusal
	}
	return label, nil
}

// token checks t, whose text ends b, and adds its attributes to b.
func (c *xmlChecker) token(b *event.Batch, t *event.Token, gapStart int) error {
	gap, inside, inner := b.Data[gapStart:t.Start], b.Data[t.Start:t.Body], b.Data[t.Body:t.End]
	for _, text := range [...][]byte{gap, inside, inner} {
		if clean := scan.Clean(text); clean < len(text) {
			return fmt.Errorf("%s starts with a byte or character that XML forbids", diag.Quote(text[clean:]))
		}
	}
	paired := t.Kind == event.Leaf && t.Flags&event.SelfClosed == 0
	if !paired && (len(inner) > 0 || t.Inner != 0 && t.Kind != tapeio.Close) {
		return errors.New("only a leaf line has inner text")
	}
	switch t.Kind {
	case tapeio.Close, tapeio.Mention, tapeio.Separator, tapeio.Annotation, tapeio.Witness:
		if t.Gap != 0 || int(t.End) > gapStart {
			return errors.New("a line of this type has no text")
		}
		return nil
	}
	if err := c.content(gap, t.Gap); err != nil {
		return err
	}
	if t.Kind != event.Text {
		if err := c.lexer.endText(); err != nil {
			return err
		}
	}
	if err := c.inside(b, t, inside); err != nil || !paired {
		return err
	}
	if bytes.IndexByte(inner, '<') >= 0 {
		return errors.New(`the inner text of a leaf holds "<"`)
	}
	if err := c.content(inner, t.Inner); err != nil {
		return err
	}
	return c.lexer.endText()
}

// content checks text and its summary. If the text has Chars, a validator looks at nothing else,
// so the other bits of the summary may then be anything.
func (c *xmlChecker) content(text []byte, claimed syntax.Content) error {
	found, err := c.lexer.scan(text)
	if err == nil && found != claimed && found&claimed&syntax.Chars == 0 {
		return fmt.Errorf("the summary of %s is %q, not %q", diag.Quote(text), summaries[found], summaries[claimed])
	}
	return err
}

func (c *xmlChecker) inside(b *event.Batch, t *event.Token, inside []byte) error {
	switch t.Kind {
	case event.Open, event.Leaf:
		if c.tags++; c.tags == 1 {
			if err := c.declaration(); err != nil {
				return err
			}
		}
		return c.attributes(b, t, inside)
	case event.Doctype:
		return c.doctype(inside)
	case event.End:
		inside = inside[syntax.SkipSpace(inside, 0):]
	case event.Ref:
		if name := c.doc.Names.Text(t.Label); syntax.Predefined([]byte(name)) != 0 {
			return fmt.Errorf("&%s; belongs in the text, and has no line of its own", name)
		}
	}
	if len(inside) > 0 {
		return fmt.Errorf("a line of this type cannot have %s inside", diag.Quote(inside))
	}
	return nil
}

// declaration checks that the document, once written out, would be read as its document line says.
func (c *xmlChecker) declaration() error {
	var start bytes.Buffer
	w, err := charset.NewWriter(&start, c.doc.Encoding, c.doc.BOM)
	if err == nil {
		_, err = fmt.Fprintf(w, "%s<root/>", c.lexer.declaration)
	}
	if err != nil {
		return err
	}
	prolog, failure := charset.NewReader(&start).Start(false)
	if failure != nil {
		return errors.New("the XML declaration is wrong: " + failure.Message)
	}
	if prolog.Encoding != c.doc.Encoding || prolog.Standalone != c.doc.Standalone {
		return errors.New("the XML declaration and the document line differ on the encoding or on standalone")
	}
	return nil
}

// doctype parses the declaration without reading any file.
func (c *xmlChecker) doctype(text []byte) error {
	if !bytes.HasPrefix(text, []byte("<!DOCTYPE")) {
		return fmt.Errorf("%s is no document type declaration", diag.Quote(text))
	}
	start := diag.Place{File: c.doc.Name, Position: diag.Position{Line: 1, Column: 1}}
	in := dtd.Input{Text: text, Standalone: c.doc.Standalone, Place: start}
	doctype, err := dtd.NewLoader(nil, c.job.Limits).Doctype(c.job.Context, in)
	switch {
	case err != nil && diag.From(err).Status == diag.Malformed:
		return errors.New("the document type declaration is wrong: " + diag.From(err).Message)
	case err != nil:
		return diag.From(err)
	case doctype.Length < len(text):
		return fmt.Errorf("%s follows the document type declaration", diag.Quote(text[doctype.Length:]))
	}
	return nil
}

func (c *xmlChecker) attributes(b *event.Batch, t *event.Token, inside []byte) error {
	for end := 0; ; t.Attrs++ {
		start := syntax.SkipSpace(inside, end)
		if start == len(inside) {
			return nil
		}
		name, value, ok := cutAttribute(inside, start)
		if !ok || start == end {
			return fmt.Errorf(`found %s, expected white space and name="value"`, diag.Quote(inside[end:]))
		}
		if int64(t.Attrs) >= c.job.Limits[limit.Attributes] {
			return c.job.Limits.Refuse(limit.Attributes, "this start tag")
		}
		a, err := c.attribute(name, inside[value.start:value.end])
		if err != nil {
			return err
		}
		a.Start, a.End = t.Start+uint32(value.start), t.Start+uint32(value.end)
		b.Attrs, end = append(b.Attrs, a), value.end+len(`"`)
	}
}

type span struct{ start, end int }

// cutAttribute finds the name and the value of the attribute at text[i:].
func cutAttribute(text []byte, i int) (name []byte, value span, ok bool) {
	name = text[i:syntax.Name(text, i)]
	if i = syntax.SkipSpace(text, i+len(name)); i == len(text) || text[i] != '=' {
		return nil, span{}, false
	}
	if i = syntax.SkipSpace(text, i+1); i == len(text) || text[i] != '"' && text[i] != '\'' {
		return nil, span{}, false
	}
	length := bytes.IndexByte(text[i+1:], text[i])
	return name, span{i + 1, i + 1 + length}, length >= 0 && len(name) > 0
}

func (c *xmlChecker) attribute(name, value []byte) (a event.Attr, err error) {
	if a.Label, err = c.name(name); err != nil {
		return a, err
	}
	if c.given.Add(c.tags, a.Label) {
		return a, fmt.Errorf("attribute %s is given twice", diag.Quote(name))
	}
	for i, char := range value {
		if char == '<' {
			return a, fmt.Errorf(`the value of attribute %s holds "<"`, diag.Quote(name))
		}
		if char == '&' {
			reference, problem := syntax.ReadReference(value, i)
			if problem != nil {
				return a, errors.New(problem.Message)
			}
			a.HasEntity = a.HasEntity || reference.Name != nil
		}
	}
	return a, nil
}
