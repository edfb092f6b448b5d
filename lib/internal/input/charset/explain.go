package charset

import (
	"fmt"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
)

// Explain returns the error for the ill-formed UTF-8 or the forbidden character with which bad starts, in an
// entity with prolog p. The finding has no place yet.
func Explain(bad []byte, p Prolog) *diag.Diagnostic {
	d := explainText(bad, p)
	if p.Binary.Class != filetype.Unknown {
		return p.Binary.NotXML(d.Code)
	}
	return d
}

func explainText(bad []byte, p Prolog) *diag.Diagnostic {
	if r, size := utf8.DecodeRune(bad); size > 1 || r != utf8.RuneError {
		return forbidden(r)
	}
	d := diag.New(diag.Malformed, "encoding-byte", fmt.Sprintf("byte 0x%02X is not valid UTF-8 here", bad[0]))
	switch {
	case len(bad) >= surrogatePairSize && startsSurrogatePair(bad):
		return surrogatePair(bad)
	case p.BOM:
		return d.Note("the file starts with the byte-order mark of UTF-8").
			WithHint("this part is damaged or was pasted in from another encoding; write it again in UTF-8")
	case p.declared:
		d.Note("the declaration says UTF-8, but the file seems to be saved in another encoding" + asWindows(bad[0]))
	default:
		d.Note("a file that declares no encoding must be UTF-8, but this one seems to be saved in another" + asWindows(bad[0]))
	}
	return d.WithHint(`save it as UTF-8, or declare its encoding, as in <?xml version="1.0" encoding="windows-1252"?>; if the rest is UTF-8, retype just this character`)
}

// asWindows helps the reader to recognise the commonest cause of a stray byte.
func asWindows(c byte) string {
	if r := charmap.Windows1252.DecodeByte(c); r != utf8.RuneError && unicode.IsGraphic(r) {
		if _, misleads := diag.LookAlike(r); misleads {
			return "; in windows-1252 this byte is " + diag.Char(r)
		}
		return fmt.Sprintf("; in windows-1252 this byte is %q", string(r))
	}
	return ""
}

func forbidden(r rune) *diag.Diagnostic {
	d := diag.New(diag.Malformed, "character", fmt.Sprintf("character %U is not allowed in XML 1.0", r))
	switch r {
	case 0:
		return d.WithHint("zero bytes come from padding, binary data or UTF-16 without a byte-order mark; remove them, or save the file as UTF-8")
	case 0x1A:
		return d.WithHint("remove it: it is the end-of-file mark of DOS, or stands for a character lost in a conversion")
	case escape:
		return d.WithHint(`remove it, with the rest of the terminal colour code that it may start, or declare encoding="ISO-2022-JP" if the file is in that encoding`)
	case '\v', '\f':
		return d.WithHint("it is a word processor's line or page break: replace it with a line end")
	case 0xFFFE:
		return d.WithHint("remove it: it is a byte-order mark of UTF-16 that was read in the wrong byte order")
	}
	return d.WithHint("remove it; it cannot be written as a character reference either")
}

// undecodable returns the error for the bytes with which raw starts. It looks only at bytes that any decoder must have
// read, so that the message does not depend on how reads are cut.
func (e *encoding) undecodable(raw []byte) *diag.Diagnostic {
	if order, wide := e.codec.(byteOrder); wide {
		return diag.New(diag.Malformed, "encoding-byte", fmt.Sprintf("UTF-16 surrogate 0x%04X lacks its other half", order.unit(raw))).
			WithHint("the text was cut inside a character; remove this half or restore the other")
	}
	d := diag.New(diag.Malformed, "encoding-byte", fmt.Sprintf("byte 0x%02X does not start a character in %s, the declared encoding", raw[0], e.name))
	if e == usASCII {
		return d.WithHint(`declare the encoding that the file is saved in, such as encoding="UTF-8" or encoding="windows-1252"`)
	}
	if m, ok := e.codec.(*multiByte); ok && m.wider != "" {
		return d.WithHint(`declare the encoding that the file is saved in; encoding="` + m.wider + `" has more characters`)
	}
	return d.WithHint("declare the encoding that the file is saved in, or save it in " + e.name)
}

func (e *encoding) cutShort() *diag.Diagnostic {
	return diag.New(diag.Malformed, "encoding-byte", "the file ends inside a character of "+e.name).
		WithHint("it is cut short, or something in another encoding, such as a line end, was added to it")
}
