package charset

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
)

const opener = "<?xml"

// maxDeclaration bounds a declaration, in characters. It has to be held until its end tells the
// encoding, and only padding can make it longer than a line.
const maxDeclaration = 1 << 20

const (
	digits  = "0123456789"
	letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
)

// declaration parses an XML declaration (production 23) or a text declaration (production 77).
type declaration struct {
	text   []byte // empty, or from "<?xml" on; ASCII but for its last byte
	last   rune   // the character of that byte if it is not ASCII, or 0
	entity bool
	at     int

	isTextDeclaration bool // it would be right in an entity, but this is a document

	version, encoding string
	encodingAt        int
	standalone        bool
}

// fields are in the order in which they must be written.
var fields = [...]string{"version", "encoding", "standalone"}

func (d *declaration) parse() *diag.Diagnostic {
	if len(d.text) == 0 {
		return nil
	}
	d.at = len(opener)
	for _, field := range fields {
		start := syntax.SkipSpace(d.text, d.at)
		if string(d.text[start:d.span(start, letters)]) != field {
			continue
		}
		if start == d.at {
			return d.malformed(start, "needs white space before "+field)
		}
		d.at = start + len(field)
		if failure := d.parseField(field, start); failure != nil {
			return failure
		}
	}
	return d.parseEnd()
}

func (d *declaration) parseField(field string, start int) *diag.Diagnostic {
	value, failure := d.parseValue(field)
	if failure != nil {
		return failure
	}
	switch field {
	case "version":
		d.version = value
		return d.checkVersion(start)
	case "encoding":
		d.encoding, d.encodingAt = value, start
		if strings.IndexAny(value, letters) != 0 || strings.Trim(value, letters+digits+"._-") != "" {
			return d.malformed(start, "gives "+diag.Quote(value)+", which is not the name of an encoding")
		}
	case "standalone":
		d.standalone = value == "yes"
		if d.entity {
			return d.malformed(start, "may not have standalone, which belongs to the document")
		}
		if value != "yes" && value != "no" {
			return d.malformed(start, "gives standalone as "+diag.Quote(value)+`, not "yes" or "no"`)
		}
	}
	return nil
}

func (d *declaration) parseValue(field string) (string, *diag.Diagnostic) {
	i := syntax.SkipSpace(d.text, d.at)
	if !d.has(i, "=") {
		return "", d.malformed(i, `needs "=" after `+field)
	}
	i = syntax.SkipSpace(d.text, i+1)
	if !d.has(i, `"`) && !d.has(i, "'") {
		return "", d.malformed(i, "needs straight quotes around the value of "+field)
	}
	end := i + 1
	for end < len(d.text) && d.text[end] < utf8.RuneSelf && strings.IndexByte(`"'>`, d.text[end]) < 0 {
		end++
	}
	if end == len(d.text) || d.text[end] != d.text[i] {
		if d.isConfusableAt(end) {
			return "", d.malformed(end, "needs ASCII up to the quote that ends the value of "+field)
		}
		return "", d.openQuote(i, field)
	}
	if bytes.HasSuffix(d.text[i:end], []byte("=")) {
		return "", d.openQuote(i, field) // the quote that ended it opens the next value
	}
	d.at = end + 1
	return string(d.text[i+1 : end]), nil
}

func (d *declaration) openQuote(i int, field string) *diag.Diagnostic {
	return d.malformed(i, "needs a matching quote to end the value of "+field+", which starts here")
}

// checkVersion lets any 1.x be read as 1.0, as the fifth edition asks.
func (d *declaration) checkVersion(start int) *diag.Diagnostic {
	minor, ok := strings.CutPrefix(d.version, "1.")
	if !ok || minor == "" || strings.Trim(minor, digits) != "" {
		return d.malformed(start, "gives "+diag.Quote(d.version)+", which is not a version of XML 1")
	}
	return nil
}

func (d *declaration) parseEnd() *diag.Diagnostic {
	i := syntax.SkipSpace(d.text, d.at)
	word := d.text[i:d.span(i, letters)]
	switch {
	case d.isConfusableAt(i + len(word)):
		return d.malformed(i+len(word), "may hold only ASCII")
	case d.has(i, "?") && d.isConfusableAt(i+1):
		return d.malformed(i+1, `must end with "?>"`)
	case len(word) > 0:
		return d.malformed(i, "cannot have "+diag.Quote(word)+" here").
			Note("its parts are " + diag.List(fields[:], "and") + ", in that order and in lower case")
	case !d.has(i, "?>"):
		return d.malformed(i, `must end with "?>"`)
	case d.entity && d.encoding == "":
		return d.malformed(0, "must name the encoding")
	case !d.entity && d.version == "":
		d.isTextDeclaration = d.encoding != ""
		return d.malformed(0, "must start with the version")
	}
	return nil
}

func (d *declaration) has(i int, s string) bool { return bytes.HasPrefix(d.text[i:], []byte(s)) }

// span returns the end of the run of characters from set at text[i:].
func (d *declaration) span(i int, set string) int {
	for i < len(d.text) && strings.IndexByte(set, d.text[i]) >= 0 {
		i++
	}
	return i
}

// isConfusableAt reports whether text[i] starts a character that is invisible or looks like another.
func (d *declaration) isConfusableAt(i int) bool {
	_, misleads := diag.LookAlike(d.last)
	return misleads && i == len(d.text)-1
}

// malformed returns the error for a fault at text[i].
func (d *declaration) malformed(i int, fault string) *diag.Diagnostic {
	kind := "the XML declaration "
	if d.entity {
		kind = "the text declaration "
	}
	if len(d.text) == maxDeclaration && d.text[len(d.text)-1] != '>' {
		return d.place(0, diag.New(diag.Failed, "declaration-length", fmt.Sprintf("%sdoes not end within %d characters", kind, maxDeclaration)).
			WithHint("remove the padding from it"))
	}
	if d.isConfusableAt(i) {
		return d.place(i, diag.New(diag.Malformed, "declaration", kind+fault+", but has "+diag.Char(d.last)).
			WithHint(diag.CharHint(d.last)))
	}
	if conflict := filetype.Conflict(d.text[i:], "declaration"); conflict != nil {
		return d.place(i, conflict)
	}
	return d.place(i, diag.New(diag.Malformed, "declaration", kind+fault).
		WithHint(`write it as in <?xml version="1.0" encoding="UTF-8"?>`))
}

func (d *declaration) place(i int, finding *diag.Diagnostic) *diag.Diagnostic {
	return placeAfter(d.text[:i], finding)
}

// placeAfter points a finding just past text, which starts an entity.
func placeAfter(text []byte, finding *diag.Diagnostic) *diag.Diagnostic {
	return finding.At(diag.Place{Position: scan.Advance(entityStart.Position, text)})
}
