package xinclude

// This file includes a file as text (section 4.3).

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// textPiece is how many bytes of text go into one batch, before they are escaped.
const textPiece = 16 << 10

func (r *reader) includeText(file resolve.File, encoding string, source *event.Source) error {
	if file.Path == "" && r.options.Multi {
		return &resourceError{warn: true, Diagnostic: diag.New(diag.Failed, "xinclude-unsupported",
			"a document cannot include itself as text if it is one of several in its input")}
	}
	// A local file has no media type but what its name suggests.
	isXML := file.Path == r.file.Path || strings.EqualFold(filepath.Ext(file.Shown), ".xml")
	return r.withContent(file, func(in io.Reader) error {
		text := charset.NewReader(in)
		if failure := text.StartText(encoding, isXML); failure != nil {
			return unreadable(file, failure)
		}
		first, err := r.noteFile(asText, file.Path)
		if err != nil {
			return err
		}
		return r.copyText(text, source, first)
	})
}

func (r *reader) copyText(text io.Reader, source *event.Source, first bool) error {
	if r.scratch.text == nil {
		r.scratch.text = make([]byte, textPiece)
	}
	buffer, held, at := r.scratch.text, 0, diag.Position{Line: 1, Column: 1}
	for {
		n, readErr := charset.Fill(text, buffer[held:])
		data := buffer[:held+n]
		whole := len(data)
		if readErr == nil {
			whole = charset.WholeChars(bytes.TrimSuffix(data, []byte("\r")))
		}
		clean := scan.Clean(data[:whole])
		if err := r.copyPiece(data[:clean], source, at, first); err != nil {
			return err
		}
		at = scan.Advance(at, data[:clean])
		switch {
		case clean < whole:
			return badCharacter(data[clean:]).At(r.doc.Place(source, at))
		case readErr == io.EOF:
			return nil
		case readErr != nil:
			return readFailure(readErr).At(r.doc.Place(source, at))
		}
		held = copy(buffer, data[whole:])
	}
}

func (r *reader) copyPiece(text []byte, source *event.Source, at diag.Position, first bool) error {
	if err := r.job.Context.Err(); err != nil || len(text) == 0 {
		return err
	}
	if first {
		r.inputBytes += int64(len(text))
	} else if err := r.countExpanded(int64(len(text))); err != nil {
		return err
	}
	r.scratch.data = appendEscaped(r.scratch.data[:0], text, &textEscapes)
	return r.writeText(r.scratch.data, syntax.ContentOf(text), source, at) // a CR is white space, although it is escaped
}

const encodingHint = `name the file's encoding in the include element, as with encoding="ISO-8859-1"`

// badCharacter describes what text starts with.
func badCharacter(text []byte) *diag.Diagnostic {
	c, size := utf8.DecodeRune(text)
	if c == utf8.RuneError && size == 1 {
		return malformed("xinclude-text", "the included text is not UTF-8").WithHint(encodingHint)
	}
	d := malformed("xinclude-text", "the included text holds "+diag.Char(c)+", which XML does not allow")
	if c == 0 {
		return d.WithHint(`if the file is in UTF-16, say encoding="UTF-16" in the include element`)
	}
	return d.WithHint("remove it from the file")
}

func readFailure(err error) *diag.Diagnostic {
	if bad, ok := errors.AsType[*charset.BadByteError](err); ok {
		return malformed("xinclude-text", bad.Finding.Message).WithHint(encodingHint)
	}
	return diag.From(err)
}

// escapes holds the reference for each byte that a parser would not read back as itself.
type escapes [256]string

var (
	textEscapes  = escapes{'&': "&amp;", '<': "&lt;", '>': "&gt;", '\r': "&#13;"}
	valueEscapes = escapes{'&': "&amp;", '<': "&lt;", '"': "&quot;", '\'': "&apos;", '\t': "&#9;", '\n': "&#10;", '\r': "&#13;"}
)

func appendEscaped(dst, text []byte, table *escapes) []byte {
	start := 0
	for i, c := range text {
		if table[c] != "" {
			dst, start = append(append(dst, text[start:i]...), table[c]...), i+1
		}
	}
	return append(dst, text[start:]...)
}
