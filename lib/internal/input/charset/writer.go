package charset

import (
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

type writer struct {
	out      io.Writer
	encoding *encoding
	encode   encoder // nil for UTF-8
	split    []byte  // the start of a character that the next Write completes
	buffer   []byte
}

// NewWriter returns the inverse of a Reader whose Prolog has this Encoding and BOM, and writes the
// byte-order mark. Writes may end inside a character. Close leaves w open.
func NewWriter(w io.Writer, encoding string, bom bool) (io.WriteCloser, error) {
	e := lookup(fold(encoding))
	if e == nil {
		return nil, diag.New(diag.Failed, "encoding-unsupported", "encoding "+diag.Quote(encoding)+" cannot be written")
	}
	out := &writer{out: w, encoding: e}
	if e != utf8Encoding {
		out.encode = e.newEncoder()
	}
	if bom {
		if _, err := io.WriteString(out, "\uFEFF"); err != nil {
			return nil, err
		}
	}
	return out, nil
}

func (w *writer) Write(p []byte) (int, error) {
	if w.encode == nil {
		return w.out.Write(p)
	}
	done := 0
	for done < len(p) {
		n, err := w.writeSome(p[done:min(done+blockSize, len(p))])
		if err != nil {
			return done, err
		}
		done += n
	}
	return done, nil
}

func (w *writer) writeSome(p []byte) (int, error) {
	if len(w.split) == 0 {
		whole := WholeChars(p)
		w.split = append(w.split, p[whole:]...)
		if whole == 0 {
			return len(p), nil
		}
		return len(p), w.emit(p[:whole])
	}
	if w.split = append(w.split, p[0]); !utf8.FullRune(w.split) {
		return 1, nil
	}
	char := w.split
	w.split = w.split[:0]
	return 1, w.emit(char)
}

// Close writes what is held back, which fails if it is not a whole character.
func (w *writer) Close() error {
	if w.encode == nil {
		return nil
	}
	return w.emit(w.split)
}

func (w *writer) emit(text []byte) error {
	var read int
	if w.buffer, read = w.encode(w.buffer[:0], text[:validPrefix(text)]); read < len(text) {
		return w.encoding.unwritable(text[read:])
	}
	if len(w.buffer) == 0 {
		return nil
	}
	_, err := w.out.Write(w.buffer)
	return err
}

func (e *encoding) unwritable(text []byte) *diag.Diagnostic {
	r, size := utf8.DecodeRune(text)
	what := fmt.Sprintf("character %U", r)
	if size == 1 && r == utf8.RuneError {
		what = fmt.Sprintf("byte 0x%02X, which is not UTF-8,", text[0])
	}
	return diag.New(diag.Failed, "encoding-unwritable", what+" cannot be written in "+e.name+", the encoding of the document")
}

// WholeChars returns the length of text without a last character that is incomplete.
func WholeChars(text []byte) int {
	for i := len(text) - 1; i >= 0 && i > len(text)-utf8.UTFMax; i-- {
		if !utf8.FullRune(text[i:]) {
			return i
		}
	}
	return len(text)
}

func validPrefix(text []byte) (n int) {
	if utf8.Valid(text) {
		return len(text)
	}
	for {
		r, size := utf8.DecodeRune(text[n:])
		if r == utf8.RuneError && size == 1 {
			return n
		}
		n += size
	}
}
