package charset

// This file reads the rest of a damaged document, so that the next one can be found.

import (
	"bytes"
	"io"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// longestOpening is the most raw bytes that it takes to recognise a declaration: a byte-order mark,
// "<?xml" and a space, in UTF-16.
const longestOpening = 14

// badByte stands for a byte that cannot be decoded. UTF-8 has no use for it.
const badByte = 0xFF

// Lenient reads on where a Reader would fail: a byte that cannot be decoded comes out as 0xFF.
// Its text ends with the input, or before an XML declaration that the encoding in use would misread.
type Lenient struct {
	// AtOtherEncoding says that the text has ended before such a declaration.
	AtOtherEncoding bool

	r *Reader
}

// Lenient reads on from offset, counted as for Forget, and forgets all that it has read.
// It may follow a Start that failed.
func (r *Reader) Lenient(offset int64) *Lenient {
	r.Rewind(offset)
	return &Lenient{r: r}
}

func (l *Lenient) Read(p []byte) (int, error) {
	for r := l.r; ; {
		window, final := l.window(len(p))
		written, read := l.decode(p, window, final)
		r.next, r.markOffset = r.next+read, r.markOffset+int64(written)
		switch r.mark = r.next; {
		case written > 0:
			return written, nil
		case read > 0:
		case l.AtOtherEncoding:
			return 0, io.EOF
		case final:
			return 0, r.err
		default:
			r.fill(blockSize / 8)
		}
	}
}

// window returns about as many raw bytes as wanted, none of which can be part of a declaration in another
// encoding, and says whether the text ends after them.
func (l *Lenient) window(wanted int) (window []byte, final bool) {
	r := l.r
	window = r.raw[r.next:min(len(r.raw), r.next+wanted+2*longestOpening)]
	atEnd := r.err != nil && r.next+len(window) == len(r.raw)
	// Until its last byte has come, a little-endian declaration looks like a big-endian one.
	if start := l.otherDeclaration(window); start >= 0 && (atEnd || !r.MisreadsASCII() || len(window)-start >= longestOpening) {
		l.AtOtherEncoding = start == 0
		return window[:start], true
	}
	if atEnd {
		return window, true
	}
	// Holding bytes back only where it is needed keeps a slow input flowing.
	tail := window[max(len(window)-longestOpening, 0):]
	for _, c := range tail {
		if r.MisreadsASCII() || c == 0 || c >= 0xFE {
			return window[:len(window)-len(tail)], false
		}
	}
	return bytes.TrimSuffix(window, []byte("<")), false
}

func (l *Lenient) decode(p, window []byte, final bool) (written, read int) {
	r := l.r
	if r.trail == nil {
		n := copy(p, window)
		return n, n
	}
	for written < len(p) && read < len(window) {
		n, used, bad := r.follow(p[written:], window[read:])
		written, read = written+n, read+used
		cutShort := final && used == 0 && written == 0
		if written == len(p) || !bad && !cutShort && used == 0 {
			break
		}
		if bad || cutShort {
			p[written] = badByte
			written, read = written+1, min(read+r.encoding.unitSize(), len(window))
		}
	}
	return written, read
}

// otherDeclaration returns the start of the first declaration in window that the encoding in use
// would misread, or -1. The declaration of the current document does not count.
func (l *Lenient) otherDeclaration(window []byte) int {
	r := l.r
	for query := 0; ; query++ {
		n := bytes.IndexByte(window[query:], '?')
		if n < 0 {
			return -1
		}
		query += n
		start, e := r.declarationAround(window, query)
		switch {
		case start < 0, start == 0 && r.markOffset == 0 && e.unitSize() == r.encoding.unitSize():
		case e == utf8Encoding && r.MisreadsASCII(), e != utf8Encoding && (e != r.encoding || start%2 != 0):
			return start
		}
	}
}

// declarationAround returns the start and encoding of the declaration whose "?" is window[query],
// or -1. Unmarked UTF-16 reads the same in the other byte order, one byte off, so the order in use wins.
func (r *Reader) declarationAround(window []byte, query int) (start int, e *encoding) {
	start = -1
	for _, form := range [...]struct {
		encoding           *encoding
		bom, opener, after string // after follows the byte of the white space
	}{
		{utf8Encoding, "\xEF\xBB\xBF", opener, ""},
		{utf16BE, "\xFE\xFF", "\x00<\x00?\x00x\x00m\x00l\x00", ""},
		{utf16LE, "\xFF\xFE", "<\x00?\x00x\x00m\x00l\x00", "\x00"},
	} {
		at := query - strings.IndexByte(form.opener, '?')
		space := at + len(form.opener)
		if at < 0 || space >= len(window) || string(window[at:space]) != form.opener ||
			!syntax.IsSpace(window[space]) || !bytes.HasPrefix(window[space+1:], []byte(form.after)) {
			continue
		}
		if bytes.HasSuffix(window[:at], []byte(form.bom)) {
			return at - len(form.bom), form.encoding
		}
		if start < 0 || form.encoding == r.encoding {
			start, e = at, form.encoding
		}
	}
	return start, e
}

// Skip skips n bytes of text, which start at the given position, and returns the position after
// them. If they end a document, the Reader is ready for Start.
func (l *Lenient) Skip(n int64, at diag.Position) (diag.Position, error) {
	for afterCR := false; n > 0; {
		text := l.r.scratch[:min(n, int64(len(l.r.scratch)))]
		got, err := l.Read(text)
		if err != nil {
			return at, err
		}
		text, n = text[:got], n-int64(got)
		endsInCR := text[got-1] == '\r'
		if afterCR && text[0] == '\n' {
			text = text[1:]
		}
		at, afterCR = scan.Advance(at, text), endsInCR
	}
	return at, nil
}
