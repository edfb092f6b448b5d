package dtd

// This file explains that a file which was read as a DTD is something else, such as a schema or a web page.

import (
	"bytes"
	"cmp"
	"strconv"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
)

// notADTD rewords fault, an error in the file that starts with text, if that file is not a DTD at all.
// Otherwise it returns nil.
func (p *parser) notADTD(name string, text []byte, fault *diag.Diagnostic) *diag.Diagnostic {
	t := filetype.Of(text)
	if t.Class == filetype.Unknown || t.Class == filetype.DTD || fault.Code == "compression-unsupported" {
		return nil
	}
	d := diag.New(fault.Status, fault.Code, strconv.Quote(name)+" is "+t.Name+", not a DTD")
	switch {
	case (t.Class == filetype.XML || t.Class == filetype.HTML) && isWrapped(text):
		d.Message = strconv.Quote(name) + " has a DOCTYPE around its declarations"
		d.Hint = `a DTD file holds only declarations: remove the "<!DOCTYPE name [" before them and the "]>" after them`
	case t.Class == filetype.Schema:
		d.Hint = "only DTDs are read: name one, or use a validator for that language"
	case t.Class == filetype.HTML:
		d.Hint = "a download may have saved an error or a redirection, or a page that shows the DTD; " +
			"fetch the file itself, as with curl -fL"
	case t.Class == filetype.XML && p.given:
		d.Hint = "name the file that holds the <!ELEMENT ...> declarations; a document with its own DOCTYPE needs no -d"
	default:
		d.Hint = cmp.Or(t.Hint, "name the file that holds the <!ELEMENT ...> declarations")
	}
	return d
}

// isWrapped reports whether text is a DOCTYPE with an internal subset, and no element follows it.
func isWrapped(text []byte) bool {
	_, doctype, _ := bytes.Cut(text, []byte("<!DOCTYPE"))
	bracket := bytes.IndexAny(doctype, "[>")
	return bracket >= 0 && doctype[bracket] == '[' &&
		(bytes.HasPrefix(text[bytes.LastIndexByte(text, '<'):], []byte("<!")) ||
			bytes.HasSuffix(bytes.TrimRight(text, syntax.WhiteSpace+">"), []byte("]")))
}
