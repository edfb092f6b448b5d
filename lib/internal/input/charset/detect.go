package charset

import (
	"bytes"
	"io"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
)

// Prolog is what the first bytes of an entity say about it.
type Prolog struct {
	Encoding   string // the preferred name, as NewWriter takes it; UTF-16 is named with its byte order
	BOM        bool   // set even if the declaration is refused, since the mark has been read
	Standalone bool
	Version    string // "" if not stated
	Length     int    // of the declaration in UTF-8, 0 if there is none

	// Binary is known if the first bytes are those of an image, say. It is used to describe the error that
	// will follow.
	Binary filetype.Type

	declared bool // the declaration names an encoding
}

// family is what the first four bytes tell: enough to read the declaration (XML 1.0, appendix F).
type family struct {
	encoding *encoding // UTF-8 stands for all that agree with ASCII
	bom      int       // bytes in the byte-order mark
}

var entityStart = diag.Place{Position: diag.Position{Line: 1, Column: 1}}

// Start works out the encoding from the byte-order mark and the XML declaration, or the text
// declaration if this is an external entity. A finding has a position but no file.
func (r *Reader) Start(entity bool) (Prolog, *diag.Diagnostic) {
	f, failure := sniff(r.peek(4))
	var binary filetype.Type
	if failure == nil && f == (family{encoding: utf8Encoding}) {
		head := r.peekSignature()
		failure, binary = refuseCompressed(head), filetype.OfBinary(head)
	}
	if failure != nil {
		r.use(utf8Encoding, 0)
		return Prolog{}, failure.At(entityStart)
	}
	r.use(f.encoding, f.bom)
	text, whole := r.peekDeclaration()
	if !whole && r.err != io.EOF {
		return Prolog{}, diag.From(r.err).At(entityStart)
	}
	d := declaration{text: text, entity: entity, last: r.peekLast(text)}
	if failure := d.parse(); failure != nil {
		if d.isTextDeclaration {
			failure = r.explainTextDeclaration(failure)
		}
		return Prolog{BOM: f.bom > 0}, failure
	}
	e, failure := f.chooseEncoding(d.encoding)
	if failure != nil {
		return Prolog{BOM: f.bom > 0}, d.place(d.encodingAt, failure)
	}
	r.use(e, 0)
	return Prolog{
		Encoding: e.name, BOM: f.bom > 0, Standalone: d.standalone, Version: d.version,
		Length: len(text), Binary: binary, declared: d.encoding != "",
	}, nil
}

// peek returns the next n raw bytes, or fewer if the source ends or fails first.
func (r *Reader) peek(n int) []byte {
	for len(r.raw)-r.next < n && r.fill(sniffSize) {
	}
	return r.raw[r.next:min(r.next+n, len(r.raw))]
}

func sniff(head []byte) (family, *diag.Diagnostic) {
	switch string(head) {
	case "\x00\x00\xFE\xFF", "\x00\x00\x00<":
		return family{}, unsupported("UTF-32BE")
	case "\xFF\xFE\x00\x00", "<\x00\x00\x00":
		return family{}, unsupported("UTF-32LE")
	case "\x4C\x6F\xA7\x94":
		return family{}, diag.New(diag.Failed, "encoding-unsupported", "the file is in an EBCDIC encoding, which is not supported").
			WithHint("convert it, as with iconv -f IBM037 -t UTF-8, and make its declaration say UTF-8")
	}
	opensXML := func(c byte) bool { return c == '<' || syntax.IsSpace(c) }
	switch {
	case bytes.HasPrefix(head, []byte("\xEF\xBB\xBF")):
		return family{utf8Encoding, 3}, nil
	case bytes.HasPrefix(head, []byte("\xFE\xFF")):
		return family{utf16BE, 2}, nil
	case bytes.HasPrefix(head, []byte("\xFF\xFE")):
		return family{utf16LE, 2}, nil
	case len(head) == 4 && head[0] == 0 && opensXML(head[1]) && head[2] == 0:
		return family{utf16BE, 0}, nil
	case len(head) == 4 && opensXML(head[0]) && head[1] == 0 && head[3] == 0:
		return family{utf16LE, 0}, nil
	}
	return family{utf8Encoding, 0}, nil
}

// peekDeclaration returns the declaration, if there is one, up to its first character that is ">" or not
// ASCII. It reports whether the source had enough bytes to tell.
func (r *Reader) peekDeclaration() (text []byte, whole bool) {
	for len(text) < maxDeclaration {
		c, ok := r.peekUnit(len(text))
		switch n := len(text); {
		case !ok && n <= len(opener):
			return nil, false
		case !ok:
			return text, false
		case n < len(opener) && c != opener[n], n == len(opener) && c != '?' && !syntax.IsSpace(c):
			return nil, true
		}
		if text = append(text, c); c == '>' || c >= utf8.RuneSelf {
			break
		}
	}
	return text, true
}

// peekLast returns the character at which peekDeclaration stopped if it is not ASCII, and otherwise 0.
func (r *Reader) peekLast(text []byte) rune {
	at := len(text) - 1
	if at < 0 || text[at] < utf8.RuneSelf {
		return 0
	}
	if order, wide := r.encoding.codec.(byteOrder); wide {
		return rune(order.unit(r.peek(2 * len(text))[2*at:]))
	}
	for size := 2; size <= utf8.UTFMax; size++ {
		if c, got := utf8.DecodeRune(r.peek(at + size)[at:]); got == size {
			return c
		}
	}
	return 0
}

// peekUnit returns code unit i after the byte-order mark, or 0xFF if it is higher.
func (r *Reader) peekUnit(i int) (c byte, ok bool) {
	width := r.encoding.unitSize()
	at := i * width
	raw := r.peek(at + width)
	switch {
	case len(raw) < at+width:
		return 0, false
	case width == 1:
		return raw[at], true
	}
	return byte(min(r.encoding.codec.(byteOrder).unit(raw[at:]), 0xFF)), true
}

// chooseEncoding picks the encoding, given the declared name or "".
func (f family) chooseEncoding(declared string) (*encoding, *diag.Diagnostic) {
	wide := f.encoding != utf8Encoding
	if declared == "" {
		if wide && f.bom == 0 {
			return nil, diag.New(diag.Malformed, "encoding-mismatch", "the file is in "+f.encoding.name+" but has neither a byte-order mark nor an encoding declaration").
				WithHint(`save it with a byte-order mark or as UTF-8, or start it with <?xml version="1.0" encoding="` + f.encoding.name + `"?>`)
		}
		return f.encoding, nil
	}
	key := fold(declared)
	e := lookup(key)
	switch {
	case e == f.encoding, wide && isAlias(eitherUTF16, key):
		return f.encoding, nil
	case wide || f.bom > 0 || e == utf16BE || e == utf16LE || isAlias(eitherUTF16, key) || isAlias(anyUTF32, key):
		return nil, f.mismatch(declared)
	case e == nil:
		return nil, unknown(declared)
	}
	return e, nil
}

func (f family) mismatch(declared string) *diag.Diagnostic {
	actual, cure := "the file is written in "+f.encoding.name, "UTF-16"
	switch {
	case f.encoding == utf8Encoding && f.bom > 0:
		actual, cure = "the file starts with the byte-order mark of UTF-8", "UTF-8"
	case f.encoding == utf8Encoding:
		actual, cure = "it is itself written with one byte to a character", "UTF-8"
	}
	return diag.New(diag.Malformed, "encoding-mismatch", "the declaration says "+diag.Quote(declared)+", but "+actual).
		WithHint(`change the declaration to encoding="` + cure + `", or save the file in the encoding that it declares`)
}

func unsupported(name string) *diag.Diagnostic {
	return diag.New(diag.Failed, "encoding-unsupported", "the file is in "+name+", which is not supported").
		WithHint("convert it, as with iconv -f " + name + " -t UTF-8, and make its declaration, if any, say UTF-8")
}

// unknown returns the error for an unknown encoding. It does not call the document malformed, since
// another processor may be able to read it.
func unknown(declared string) *diag.Diagnostic {
	d := diag.New(diag.Failed, "encoding-unsupported", "encoding "+diag.Quote(declared)+" is not supported")
	if fold(declared) == "ansi" {
		return d.WithHint(`name the Windows code page, such as encoding="windows-1252" for western Europe and the Americas`)
	}
	return d.WithHint("correct the name, or convert the file, as with iconv -f " + diag.Bare(declared) + " -t UTF-8, and make its declaration say UTF-8")
}
