package charset

// This file relates offsets in the decoded text to offsets in the source, so that a part of a document can be
// copied, or read again, in its own encoding.

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Mark is a place between two characters of a document.
type Mark struct {
	Source int64 // bytes of the source before it
	Text   int64 // bytes of UTF-8 before it, counted from any origin
	shift  *shift
}

// BOMLength returns the bytes that a byte-order mark takes in the encoding that a Prolog names.
func BOMLength(encoding string) int64 {
	if e := lookup(fold(encoding)); e != nil && e.unitSize() == 2 {
		return 2
	}
	return int64(len(syntax.ByteOrderMark))
}

// Restart makes r go on in the same document from a mark, whose Text is counted as for Forget. source must give
// the bytes from there on.
func (r *Reader) Restart(source io.Reader, at Mark) {
	if r.scratch == nil {
		r.scratch = make([]byte, scratchSize)
	}
	*r = Reader{
		Ready: r.Ready, source: source, pulled: at.Source, raw: r.raw[:0], encoding: r.encoding,
		keep: r.keep, markOffset: at.Text, scratch: r.scratch, shift: at.shift,
	}
	if r.encoding != utf8Encoding {
		r.decode, r.trail = r.encoding.decoderAfter(at.shift), r.encoding.decoderAfter(at.shift)
	}
}

// ReaderOf returns a Reader of the encoding that a Prolog names. Restart must give it a source.
func ReaderOf(encoding string) *Reader { return &Reader{encoding: lookup(fold(encoding))} }

// Mark returns the place that l has reached. In ISO-2022-JP that is after any escape sequence which returns to
// ASCII there, so that the text before it is complete.
func (l *Lenient) Mark() Mark {
	r := l.r
	at := Mark{r.SourceOffset(), r.markOffset, r.shift}
	if r.shift != nil && r.shift.width > 0 {
		if next := shiftAt(r.peek(len(shiftASCII.escape))); next != nil && next.width == 0 {
			at.Source, at.shift = at.Source+int64(len(next.escape)), next
		}
	}
	return at
}

// decoderAfter returns a decoder that has read the escape sequence of s, unless that is nil.
func (e *encoding) decoderAfter(s *shift) decoder {
	decode := e.newDecoder()
	if s != nil {
		decode(make([]byte, utf8.UTFMax), []byte(s.escape))
	}
	return decode
}

// Tracker follows a Reader through text that it has decoded without a fault, by decoding the source again.
type Tracker struct {
	source   io.ReaderAt
	encoding *encoding
	decode   decoder // nil for UTF-8
	at       Mark
	unread   []byte // the source from there on, as far as it has been read

	buffer, scratch []byte
}

// Begin starts a document in the encoding that a Prolog names.
func (t *Tracker) Begin(source io.ReaderAt, encoding string, start Mark) {
	t.source, t.encoding = source, lookup(fold(encoding))
	t.MoveTo(start)
}

// IsUTF8 reports whether the text has the same bytes as the source.
func (t *Tracker) IsUTF8() bool { return t.decode == nil }

// MoveTo jumps to a mark of the same document.
func (t *Tracker) MoveTo(at Mark) {
	t.at, t.unread, t.decode = at, nil, nil
	if t.encoding != utf8Encoding {
		t.decode = t.encoding.decoderAfter(at.shift)
	}
}

// Advance moves on to an offset of the text.
func (t *Tracker) Advance(text int64) (Mark, error) {
	if t.decode == nil {
		return Mark{Source: t.at.Source + text - t.at.Text, Text: text}, nil
	}
	return t.decodeUpTo(text)
}

func (t *Tracker) decodeUpTo(text int64) (Mark, error) {
	for t.at.Text < text {
		written, read, _ := t.decode(t.scratch[:min(text-t.at.Text, int64(len(t.scratch)))], t.unread)
		if t.pass(read, written); read > 0 {
			continue
		}
		held := len(t.unread)
		if err := t.fill(); len(t.unread) <= held {
			return t.at, cmp.Or(err, ErrChanged)
		}
	}
	return t.at, nil
}

// ErrChanged says that bytes which have been read once could not be read again.
var ErrChanged = errors.New("the file has changed while it was being read")

// AdvanceToMarkup is Advance for the offset of a "<". In ISO-2022-JP it also passes the escape sequence that
// ends the characters before it, which must not be parted from them.
func (t *Tracker) AdvanceToMarkup(text int64) (Mark, error) {
	at, err := t.Advance(text)
	if _, shifts := t.encoding.codec.(iso2022JP); !shifts {
		return at, err
	}
	for err == nil {
		if len(t.unread) < len(shiftExtra.escape) {
			err = t.fill()
		}
		s := shiftAt(t.unread)
		if s == nil {
			break
		}
		t.decode(t.scratch, t.unread[:len(s.escape)])
		t.pass(len(s.escape), 0)
	}
	return t.at, err
}

func (t *Tracker) pass(read, written int) {
	if _, shifts := t.encoding.codec.(iso2022JP); shifts {
		if i := bytes.LastIndexByte(t.unread[:read], escape); i >= 0 {
			t.at.shift = shiftAt(t.unread[i:read])
		}
	}
	t.unread, t.at.Source, t.at.Text = t.unread[read:], t.at.Source+int64(read), t.at.Text+int64(written)
}

func (t *Tracker) fill() error {
	if t.buffer == nil {
		t.buffer, t.scratch = make([]byte, scratchSize), make([]byte, scratchSize)
	}
	n, err := t.source.ReadAt(t.buffer, t.at.Source)
	if t.unread = t.buffer[:n]; err == io.EOF {
		return nil
	}
	return err
}
