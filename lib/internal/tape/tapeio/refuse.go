package tapeio

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
)

// SniffSize is how many bytes Sniff and Resembles need.
const SniffSize = len(magic)

// Sniff reports whether prefix is the start of a tape.
func Sniff(prefix []byte) bool { return bytes.HasPrefix(prefix, []byte(magic)) }

// Resembles reports whether an input that could be XML or a tape is better refused as a tape: it is
// empty, cut within the magic, has one wrong byte there, or is the text form. No XML starts so.
func Resembles(prefix []byte) bool {
	if len(prefix) == 0 || startsLikeTape(prefix) || guess(prefix) == foundTextForm {
		return true
	}
	wrong := 0
	for i := range len(magic) {
		wrong += int(bit(i >= len(prefix) || prefix[i] != magic[i]))
	}
	return wrong == 1
}

// startsLikeTape is Sniff for an input that may have been cut short.
func startsLikeTape(prefix []byte) bool {
	return Sniff(prefix) || len(prefix) > 0 && strings.HasPrefix(magic, string(prefix))
}

func accepts(wanted []Kind, kind Kind) bool { return slices.Contains(wanted, kind) }

const (
	foundNothing  = "empty"
	foundXML      = "XML"
	foundTextForm = "the text form of a tape"
	foundOther    = "in an unknown format"
)

// guess says what an input is that does not start like a tape.
func guess(prefix []byte) string {
	const marksAndSpace = "\xef\xbb\xbf\xfe\xff\x00 \t\r\n"
	switch {
	case len(prefix) == 0:
		return foundNothing
	case bytes.HasPrefix(prefix, []byte("tape\t")):
		return foundTextForm
	}
	for _, c := range prefix {
		if c == '<' {
			return foundXML
		}
		if strings.IndexByte(marksAndSpace, c) < 0 {
			break
		}
	}
	return foundOther
}

// refuse says that the input is found, and none of wanted.
func (r *Reader) refuse(found string, wanted []Kind) *diag.Diagnostic {
	var titles []string
	for _, kind := range wanted {
		titles = append(titles, kind.Title())
	}
	hint := "xml2fcns and xmltok make one from XML"
	if len(wanted) == 0 {
		titles = []string{"a tape"}
	} else {
		hint = kinds[wanted[0]].maker
	}
	code := "tape-kind"
	switch found {
	case foundNothing:
		code, hint = "tape-empty", "if it comes from a pipe, the command before this one wrote nothing"
	case foundXML:
		if accepts(wanted, FCNS) {
			hint += "; xmlvalid validates XML as it is"
		}
	case foundTextForm:
		hint = "tapecat --to tape turns it into a tape"
	case Decoding.Title():
		if accepts(wanted, FCNS) {
			hint = "a decoding tape has no text; once tapesort has sorted it, give it after its stream: fcns2xml --merge STREAM PARENTS"
		}
	case FCNS.Title(), Annotated.Title():
		if accepts(wanted, Decoding) && wanted[0] != Decoding {
			hint += "; to decode this stream in stages, start with fcns2xml --parents"
		}
	}
	return diag.New(diag.Failed, code, "the input is "+found+", not "+diag.List(titles, "or")).
		WithHint(hint).At(diag.Place{File: r.name})
}

// CheckEncoding refuses a document that no decoder could write. One that failed before its encoding
// was known has none, and passes.
func CheckEncoding(doc *event.Document) error {
	if _, err := charset.NewWriter(io.Discard, doc.Encoding, doc.BOM); err != nil && doc.Encoding != "" {
		return flaw(diag.From(err).Message)
	}
	return nil
}
