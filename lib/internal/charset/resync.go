package charset

import (
	"bytes"
	"io"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/scan"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// A declaration is found by its "?". These are the most raw bytes around it that have a say.
const (
	behindQuery = 5  // a byte-order mark and "<"
	fromQuery   = 10 // "?xml" and a space
)

// Resync skips from offset, counted as for Forget and with position at, to the next XML declaration
// in any encoding, and leaves r ready for Start. It passes over bytes that cannot be decoded, and
// over a declaration at offset 0. It needs KeepForRewind, and may follow a Start that failed.
func (r *Reader) Resync(offset int64, at diag.Position) (next diag.Position, found bool, err error) {
	r.Rewind(offset)
	s := skipper{Reader: r, at: at}
	earliest := 0
	if offset == 0 {
		earliest = 1
	}
	for from := 0; ; r.fill(blockSize) {
		window := r.raw[r.next:]
		end := len(window)
		if r.err == nil {
			end = max(end-fromQuery, from)
		}
		if start := r.findDeclaration(window, from, end, earliest); start >= 0 {
			s.skip(start, true)
			return s.at, true, nil
		}
		if r.err != nil {
			if s.skip(len(window), true); r.err == io.EOF {
				return s.at, false, nil
			}
			return s.at, false, r.err
		}
		skipped := s.skip(max(end-behindQuery, 0), false)
		from, earliest = end-skipped, max(earliest-skipped, 0)
	}
}

// findDeclaration returns the start of the first declaration whose "?" is in window[from:end] and
// that does not start before earliest, or -1.
func (r *Reader) findDeclaration(window []byte, from, end, earliest int) int {
	for query := from; ; query++ {
		n := bytes.IndexByte(window[query:end], '?')
		if n < 0 {
			return -1
		}
		query += n
		if start := r.declarationAround(window, query); start >= earliest {
			return start
		}
	}
}

// declarationAround returns the start of the declaration whose "?" is window[query], or -1.
// Unmarked UTF-16 reads the same in the other byte order, one byte off, so the order in use wins.
func (r *Reader) declarationAround(window []byte, query int) int {
	start := -1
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
			return at - len(form.bom)
		}
		if start < 0 || form.encoding == r.encoding {
			start = at
		}
	}
	return start
}

// skipper drops raw bytes and keeps count of lines and columns.
type skipper struct {
	*Reader
	at      diag.Position
	afterCR bool
}

// skip drops n bytes, or unless all is set only the whole characters in them, and says how many.
func (s *skipper) skip(n int, all bool) int {
	rest := s.raw[s.next : s.next+n]
	for len(rest) > 0 {
		text, read, bad := rest, len(rest), false
		if s.trail != nil {
			var written int
			written, read, bad = s.trail(s.scratch, rest)
			text = s.scratch[:written]
		}
		s.count(text)
		if bad {
			s.count([]byte(replacement))
			read += s.encoding.unitSize()
		}
		if read == 0 {
			break
		}
		rest = rest[read:]
	}
	if !all {
		n -= len(rest)
	}
	s.next += n
	s.mark = s.next
	return n
}

func (s *skipper) count(text []byte) {
	if len(text) == 0 {
		return
	}
	endsInCR := text[len(text)-1] == '\r'
	if s.afterCR && text[0] == '\n' {
		text = text[1:]
	}
	s.at, s.afterCR = scan.Advance(s.at, text), endsInCR
}
