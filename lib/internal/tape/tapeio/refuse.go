package tapeio

import (
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/input/archive"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
)

func accepts(wanted []Kind, kind Kind) bool { return slices.Contains(wanted, kind) }

// refuse makes the message "the input is <found>, not <wanted>".
func (r *Reader) refuse(found string, wanted []Kind) *diag.Diagnostic {
	var titles []string
	for _, kind := range wanted {
		titles = append(titles, kind.Title())
	}
	hint := "xml2fcns and xmltok make one from XML"
	if len(wanted) == 0 {
		titles = []string{"a tape"}
	} else {
		hint = kinds[wanted[0]].howToMake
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

// refuseOther refuses an input that is no tape at all, and names it if it is an archive.
func (r *Reader) refuseOther(found string) *diag.Diagnostic {
	const hint = "tapes are not read from archives, so unpack it first; xmlvalid and xml2fcns do read the XML in an archive"
	if found != foundOther {
		return r.refuse(found, r.wanted)
	}
	head, _ := r.in.peek(archive.HeadSize) // it serves only the wording
	switch archive.Detect(head) {
	case archive.Tar:
		return r.refuse("a tar archive", r.wanted).WithHint(hint)
	case archive.Zip:
		refusal := r.refuse("a zip archive", r.wanted).WithHint(hint)
		refusal.Code = "compression-unsupported" // scripts know a zip by this code
		return refusal
	}
	return r.refuse(found, r.wanted)
}

// CheckEncoding refuses a document that no decoder could write. One that failed before its encoding
// was known has none, and passes.
func CheckEncoding(doc *event.Document) error {
	if _, err := charset.NewWriter(io.Discard, doc.Encoding, doc.BOM); err != nil && doc.Encoding != "" {
		return damage(diag.From(err).Message)
	}
	return nil
}
