package charset

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// StartText is Start for a file of plain text in the named encoding. A byte-order mark is skipped,
// unless the name states the byte order. With no name the text is UTF-8 or, if isXML is set, in the
// encoding that its first bytes and its declaration show. A finding has no place.
func (r *Reader) StartText(name string, isXML bool) *diag.Diagnostic {
	f, failure := sniff(r.peek(4))
	if name == "" && isXML {
		if failure != nil {
			return failure
		}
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
	case e == nil:
		return diag.New(diag.Failed, "encoding-unsupported", "encoding "+diag.Quote(name)+" is not supported").
			WithHint("correct the name, or convert the file, as with iconv -f " + diag.Bare(name) + " -t UTF-8")
	default:
		r.use(e, 0)
	}
	return nil
}
