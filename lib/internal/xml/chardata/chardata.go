// Package chardata takes the text between tags, as the parser or a tape gives it, and gives the characters that
// an application sees (XML 1.0, sections 2.4 to 2.11): references resolved, CDATA sections opened, comments and
// processing instructions dropped, and each line end as one LF.
//
// It streams. The text must be well-formed, and may be cut anywhere but inside a character or a CR LF.
package chardata

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Output receives decoded text.
type Output interface {
	// Text gets some characters, which it borrows.
	Text([]byte)
	// Break stands for a comment or a processing instruction.
	Break()
	// Unresolved stands for a reference to an entity whose text is not known.
	Unresolved(name string)
}

// UnresolvedError returns the failure for a value that is needed and holds such a reference. It has no place yet.
// The name is "" for a reference in the default of an attribute.
func UnresolvedError(name string) *diag.Diagnostic {
	what := "entity " + diag.Quote(name)
	if name == "" {
		what = "an entity from a default"
	}
	return diag.New(diag.Failed, "entity-unresolved", "a value that is needed holds "+what+", whose text is not known").
		WithHint("give the DTD that declares it, with -d, --catalog or --path; for a stream, give that to xml2fcns too")
}

// Decoder decodes the text of one element after another. Its exported fields must be set.
type Decoder struct {
	Out      Output
	Entities *dtd.Entities
	// Admit is asked whether an entity of so many bytes may be expanded. If not, it stands for nothing.
	Admit func(size int64) bool

	state   state
	markup  []byte // of a reference or an opener, without any leading zeros
	closing int    // how many bytes of a section's closer, before its ">", have just come
	char    [utf8.UTFMax]byte
}

type state uint8

const (
	inText state = iota
	inReference
	inOpener
	inComment
	inInstruction
	inCDATA
)

// Reset drops any markup that has been begun.
func (d *Decoder) Reset() { d.state = inText }

// Decode takes more text. inFile is false for the text of an internal entity, where a CR is no line end.
func (d *Decoder) Decode(text []byte, inFile bool) {
	for len(text) > 0 {
		switch d.state {
		case inText:
			text = d.text(text, inFile)
		case inReference:
			text = d.reference(text)
		case inOpener:
			text = d.opener(text)
		case inComment:
			text = d.skip(text, '-', len("--"))
		case inInstruction:
			text = d.skip(text, '?', len("?"))
		case inCDATA:
			text = d.cdata(text, inFile)
		}
	}
}

// Each of the following methods takes the start of text, and returns the rest.

func (d *Decoder) text(text []byte, inFile bool) []byte {
	n := plainPrefix(text)
	if n > 0 {
		d.Out.Text(text[:n])
	}
	switch {
	case n == len(text):
		return nil
	case text[n] == '\r':
		return d.carriageReturn(text[n:], inFile)
	case text[n] == '&':
		d.state = inReference
	default:
		d.state = inOpener
	}
	d.markup = append(d.markup[:0], text[n])
	return text[n+1:]
}

// plainPrefix returns how many bytes come before the first "&", "<" or CR. It tests eight at a time: a byte of
// x^(ones*c) is zero where x has c, and subtracting ones then sets the top bit of the first such byte.
func plainPrefix(text []byte) (n int) {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for ; n+8 <= len(text); n += 8 {
		x := binary.LittleEndian.Uint64(text[n:])
		a, b, c := x^ones*'&', x^ones*'<', x^ones*'\r'
		if found := ((a-ones)&^a | (b-ones)&^b | (c-ones)&^c) & tops; found != 0 {
			return n + bits.TrailingZeros64(found)/8
		}
	}
	for n < len(text) && text[n] != '&' && text[n] != '<' && text[n] != '\r' {
		n++
	}
	return n
}

func (d *Decoder) carriageReturn(text []byte, inFile bool) []byte {
	switch {
	case !inFile:
		d.Out.Text(text[:1])
	case len(text) == 1 || text[1] != '\n':
		d.emit('\n')
	}
	return text[1:]
}

func (d *Decoder) emit(r rune) { d.Out.Text(utf8.AppendRune(d.char[:0], r)) }

func (d *Decoder) reference(text []byte) []byte {
	for i, c := range text {
		if c == '0' && (string(d.markup) == "&#" || string(d.markup) == "&#x") {
			continue // there may be any number of them
		}
		if d.markup = append(d.markup, c); c != ';' {
			continue
		}
		d.state = inText
		if ref, _ := syntax.ReadReference(d.markup, 0); ref.Name != nil {
			d.entity(string(ref.Name), true)
		} else {
			d.emit(ref.Char)
		}
		return text[i+1:]
	}
	return nil
}

// Entity takes a reference that the parser has not expanded.
func (d *Decoder) Entity(name string) { d.entity(name, false) }

// entity need not ask about an inner entity, whose size is part of that of the outermost.
func (d *Decoder) entity(name string, isInner bool) {
	if entity := d.Entities.Lookup(name); entity != nil {
		if summary, failure := d.Entities.Summarise(entity); failure == nil && !summary.NeedsParser {
			if isInner || d.Admit(summary.Size) {
				d.Decode(entity.Text, false)
			}
			return
		}
	}
	d.Out.Unresolved(name)
}

func (d *Decoder) opener(text []byte) []byte {
	d.markup, d.closing = append(d.markup, text[0]), 0
	switch string(d.markup) {
	case "<?":
		d.state = inInstruction
		d.Out.Break()
	case "<!--":
		d.state = inComment
		d.Out.Break()
	case "<![CDATA[":
		d.state = inCDATA
	}
	return text[1:]
}

// skip passes over a section that ends with ">" after count times the byte closer.
func (d *Decoder) skip(text []byte, closer byte, count int) []byte {
	for i, c := range text {
		switch {
		case c == '>' && d.closing == count:
			d.state = inText
			return text[i+1:]
		case c == closer:
			d.closing = min(d.closing+1, count)
		default:
			d.closing = 0
		}
	}
	return nil
}

// cdata holds back up to two "]", until it is known whether they end the section.
func (d *Decoder) cdata(text []byte, inFile bool) []byte {
	const closer = len("]]")
	switch c := text[0]; {
	case c == '>' && d.closing == closer:
		d.state = inText
	case c == ']' && d.closing == closer:
		d.emit(']')
	case c == ']':
		d.closing++
	default:
		for ; d.closing > 0; d.closing-- {
			d.emit(']')
		}
		if c == '\r' {
			return d.carriageReturn(text, inFile)
		}
		n := bytes.IndexAny(text, "]\r")
		if n < 0 {
			n = len(text)
		}
		d.Out.Text(text[:n])
		return text[n:]
	}
	return text[1:]
}
