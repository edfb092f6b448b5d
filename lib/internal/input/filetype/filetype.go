// Package filetype takes the first bytes of a file and gives its type, such as "a JPEG image", so that a
// message can say what a file is when it is not what the user thinks.
//
// The answer is a guess. It may improve the message of an error that has been found, but never decides a verdict.
package filetype

import (
	"bytes"
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// HeadSize is how many bytes Of looks at: enough to get past a licence in an opening comment.
const HeadSize = 4 << 10

// Class groups the types that call for the same kind of message.
type Class uint8

const (
	Unknown     Class = iota
	Binary            // an image, a PDF, an archive
	Text              // a text format that is not markup, such as JSON
	Placeholder       // what is left in place of a file that was not fetched, such as a Git LFS pointer
	HTML              // XHTML too
	DTD
	Schema // in a language other than DTD
	XML    // any other XML document
)

// Type is what a file holds. The zero Type is unknown.
type Type struct {
	Class Class
	Name  string // with its article, as in "a JPEG image"
	Hint  string // how to get at the file that was meant, or ""
}

// PageInsteadOfXML is the usual reason why an HTML page is read as XML, and what to do.
const PageInsteadOfXML = "if you expected XML, a server may have sent an error or login page in its place: download the file again"

// NotXML returns the error for a file of type t that was read as XML.
func (t Type) NotXML(code string) *diag.Diagnostic {
	message := "this seems to be " + t.Name + ", not XML"
	switch t.Class {
	case Binary, HTML:
		message = "this is " + t.Name + ", not XML"
	case DTD:
		message = "this is a DTD, not an XML document"
	}
	return diag.New(diag.Malformed, code, message).WithHint(cmp.Or(t.Hint, t.defaultHint()))
}

// defaultHint is the hint for a type that has none of its own.
func (t Type) defaultHint() string {
	switch t.Class {
	case DTD:
		return "give it with -d, beside a document; or, if a document follows, put the declarations inside <!DOCTYPE name [ ... ]>"
	case HTML:
		return PageInsteadOfXML
	}
	return "check that this is the file you meant"
}

// Of returns the type of the file that starts with head, which is raw or already in UTF-8.
func Of(head []byte) Type {
	head = head[:min(len(head), HeadSize)]
	if t := BySignature(head); t.Class != Unknown {
		return t
	}
	text := bytes.TrimPrefix(fromUTF16(head), []byte(syntax.ByteOrderMark))
	if text = text[syntax.SkipSpace(text, 0):]; len(text) > 0 && text[0] == '<' {
		return ofMarkup(text)
	}
	return ofText(text)
}

// fromUTF16 narrows text that starts with the byte-order mark of UTF-16. Only ASCII matters here,
// so every other character becomes "?".
func fromUTF16(head []byte) []byte {
	low := 0
	switch {
	case bytes.HasPrefix(head, []byte("\xFE\xFF")):
		low = 1
	case !bytes.HasPrefix(head, []byte("\xFF\xFE")):
		return head
	}
	var text []byte
	for unit := head[2:]; len(unit) >= 2; unit = unit[2:] {
		if unit[1-low] == 0 && unit[low] < 0x80 {
			text = append(text, unit[low])
		} else {
			text = append(text, '?')
		}
	}
	return text
}

func hasPrefix(text []byte, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix {
			return true
		}
	}
	return false
}

func contains(text []byte, parts ...string) bool {
	for _, part := range parts {
		if bytes.Contains(text, []byte(part)) {
			return true
		}
	}
	return false
}
