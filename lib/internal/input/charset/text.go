package charset

import (
	"bytes"
	"cmp"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// StartText is Start for a file of plain text in the named encoding. A byte-order mark is skipped,
// unless the name states the byte order. With no name the text is UTF-8 or, if isXML is set, in the
// encoding that its first bytes and its declaration show. A finding has no place.
func (r *Reader) StartText(name string, isXML bool) *diag.Diagnostic {
	f, failure := sniff(r.peek(4))
	if name == "" && isXML && failure != nil {
		if name = r.declaredInEBCDIC(); !isAlias(ibm037.aliases, fold(name)) {
			return failure
		}
	}
	if name == "" && isXML {
		r.use(f.encoding, f.bom)
		if f != (family{encoding: utf8Encoding}) {
			return nil
		}
		// The text need not be well-formed, so only a sound declaration counts.
		text, _ := r.peekDeclaration()
		if d := (declaration{text: text}); d.parse() == nil && !isAlias(eitherUTF16, fold(d.encoding)) {
			name = d.encoding
		}
	}
	key := fold(cmp.Or(name, utf8Encoding.name))
	switch e := lookup(key); {
	case e == utf8Encoding && f.encoding == e, isAlias(eitherUTF16, key) && (f.encoding == utf16LE || f.encoding == utf16BE):
		r.use(f.encoding, f.bom)
	case isAlias(eitherUTF16, key):
		r.use(utf16BE, 0)
	case isAlias(ibm037.aliases, key):
		r.use(ibm037, 0)
	case e == nil:
		return diag.New(diag.Failed, "encoding-unsupported", "encoding "+diag.Quote(name)+" is not supported").
			WithHint("correct the name, or convert the file, as with iconv -f " + diag.Bare(name) + " -t UTF-8")
	default:
		r.use(e, 0)
	}
	return nil
}

// ibm037 is read only as plain text. It is not among the encodings, which all agree with ASCII or are UTF-16.
var ibm037 = &encoding{"IBM037", "ibm037 cp037 csibm037 ebcdiccpus", ebcdic{}}

type ebcdic struct{}

func (ebcdic) newEncoder() encoder { return nil }

func (ebcdic) newDecoder() decoder {
	return func(dst, src []byte) (written, read int, bad bool) {
		for ; read < len(src) && len(dst)-written >= utf8.UTFMax; read++ {
			written += utf8.EncodeRune(dst[written:], charmap.CodePage037.DecodeByte(src[read]))
		}
		return written, read, false
	}
}

// declaredInEBCDIC returns the encoding that an XML declaration in EBCDIC names, or "".
func (r *Reader) declaredInEBCDIC() string {
	text := make([]byte, sniffSize)
	n, _, _ := ebcdic{}.newDecoder()(text, r.peek(sniffSize))
	d := declaration{text: text[:bytes.IndexByte(text[:n], '>')+1]}
	if !bytes.HasPrefix(d.text, []byte(opener)) || d.parse() != nil {
		return ""
	}
	return d.encoding
}
