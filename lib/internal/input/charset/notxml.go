package charset

// This file tells from the first bytes that the input is not an XML document.

import (
	"bytes"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
)

const (
	tarMarkAt  = 257
	tarMarkEnd = tarMarkAt + len("ustar  \x00")
)

// peekSignature returns enough raw bytes to recognise a binary format, or none if the input starts as XML
// does. It stops after a first line of text, so as not to wait for more of a slow stream.
func (r *Reader) peekSignature() []byte {
	if head := r.peek(1); len(head) == 0 || head[0] == '<' || syntax.IsSpace(head[0]) {
		return nil
	}
	for n := 2; ; n++ {
		head := r.peek(n)
		if len(head) < n || n == tarMarkEnd || head[n-1] == '\n' && scan.Clean(head) == n {
			return head
		}
	}
}

// refuseCompressed refuses an archive or compressed data. Only an external entity, or an input that was
// compressed twice, can still be compressed here. None of their magic numbers can start well-formed XML.
func refuseCompressed(head []byte) *diag.Diagnostic {
	if bytes.HasPrefix(head, []byte("\x1F\x8B")) || bytes.HasPrefix(head, []byte("\x28\xB5\x2F\xFD")) {
		return diag.New(diag.Failed, "compression-unsupported", "this is compressed data, not XML").
			WithHint("unpack it first: a DTD or entity is never decompressed, and a document only once")
	}
	if mark := string(head[min(tarMarkAt, len(head)):]); mark == "ustar\x0000" || mark == "ustar  \x00" {
		return diag.New(diag.Failed, "compression-unsupported", "this is a tar archive, not XML").
			WithHint("unpack it first: an archive may hold documents, but cannot stand for a DTD or an entity")
	}
	return nil
}

// explainTextDeclaration rewords the failure of a document that starts with <?xml encoding="..."?>,
// if what follows shows it to be a DTD, for which that is right.
func (r *Reader) explainTextDeclaration(failure *diag.Diagnostic) *diag.Diagnostic {
	var head []byte
	for len(head) < filetype.HeadSize {
		c, ok := r.peekUnit(len(head))
		if !ok {
			break
		}
		if head = append(head, min(c, utf8.RuneSelf-1)); c != '>' {
			continue
		}
		if t := filetype.Of(head); t.Class == filetype.DTD {
			return t.NotXML(failure.Code).At(failure.Place)
		} else if t.Class != filetype.Unknown {
			break
		}
	}
	return failure
}
