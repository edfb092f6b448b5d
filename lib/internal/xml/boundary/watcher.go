package boundary

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
)

// ErrCandidate is what a Watcher returns, once, just before each candidate.
var ErrCandidate = errors.New("another document may start here")

// Watcher is a reader that passes on the text of a document, and stops before each candidate. It holds back a
// few bytes when they could be the start of one. Offsets count from the start of the document.
type Watcher struct {
	// Found is the candidate that the last ErrCandidate was about.
	Found Kind

	text    io.Reader
	style   Style
	last    byte // the last byte passed on
	buffer  []byte
	unread  []byte // the part of buffer that has not been passed on
	offset  int64  // of unread[0]
	from    int64  // candidates before this offset are ignored
	skipped int64  // the offset of the latest SkipTo
	end     int64
	err     error
}

// Reset makes w watch text, which starts at the given offset, for documents of the given style.
func (w *Watcher) Reset(text io.Reader, offset int64, style Style) {
	*w = Watcher{text: text, style: style, buffer: w.buffer, offset: offset, from: max(offset, 1), end: math.MaxInt64}
}

// SkipTo makes w ignore the candidates before offset.
func (w *Watcher) SkipTo(offset int64) { w.from, w.skipped = max(w.from, offset), offset }

// Ignores reports whether a SkipTo or an EndAt covers offset.
func (w *Watcher) Ignores(offset int64) bool { return offset < w.skipped }

// EndAt makes the text end at offset, with no more stops.
func (w *Watcher) EndAt(offset int64) {
	w.SkipTo(math.MaxInt64)
	w.end = max(offset, w.offset)
}

// Read passes charset.ErrIdle on, and may be called again after it.
func (w *Watcher) Read(p []byte) (int, error) {
	for w.offset < w.end {
		n, kind := w.beforeCandidate()
		switch {
		case n > 0:
			n = copy(p, w.unread[:min(int64(n), w.end-w.offset)])
			w.last, w.unread, w.offset = w.unread[n-1], w.unread[n:], w.offset+int64(n)
			return n, nil
		case kind > undecided:
			w.Found, w.from = kind, w.offset+int64(bytes.IndexByte(w.unread, '<'))+1
			return 0, ErrCandidate
		case w.err != nil:
			return 0, w.err
		}
		kept := len(w.unread)
		w.buffer = slices.Grow(append(w.buffer[:0], w.unread...), len(p))
		n, err := w.text.Read(w.buffer[kept : kept+len(p)])
		if w.unread = w.buffer[:kept+n]; err == charset.ErrIdle {
			return 0, err
		}
		w.err = err
	}
	return 0, io.EOF
}

// beforeCandidate returns how many of the unread bytes certainly come before any candidate, and the kind of
// what follows them.
func (w *Watcher) beforeCandidate() (int, Kind) {
	text := w.unread
	if w.from-w.offset > int64(len(text)) {
		return len(text), none
	}
	at, kind := w.firstCandidate(text, int(max(w.from-w.offset, 0)))
	if kind <= undecided && w.err != nil {
		return len(text), none
	}
	if bytes.HasSuffix(text[:at], []byte(syntax.ByteOrderMark)) {
		return at - len(syntax.ByteOrderMark), min(kind, Declaration)
	}
	for part := 1; kind == none && part < len(syntax.ByteOrderMark); part++ {
		if bytes.HasSuffix(text, []byte(syntax.ByteOrderMark[:part])) {
			return at - part, undecided
		}
	}
	return at, kind
}

// firstCandidate returns the offset of the first candidate or undecided "<" in text[from:], or else len(text).
// Looking at every "<" would take a third as long as parsing. So it searches for rarer things: "?", "!", line
// ends and the names of roots.
func (w *Watcher) firstCandidate(text []byte, from int) (at int, kind Kind) {
	at = len(text)
	try := func(i int) {
		if i >= from && i < at && text[i] == '<' {
			k := classify(text[i:], w.style.Roots)
			if k <= undecided && w.style.OnePerLine() && w.startsLine(text, i) &&
				i+1 < len(text) && !strings.ContainsRune("!?/", rune(text[i+1])) {
				k = RootStart
			}
			if k != none {
				at, kind = i, k
			}
		}
	}
	try(len(text) - len("</"))
	try(len(text) - len("<"))
	for _, second := range []byte("?!") {
		for i := from; i < at; i++ {
			n := bytes.IndexByte(text[i:min(at+1, len(text))], second)
			if n < 0 {
				break
			}
			i += n
			try(i - 1)
		}
	}
	for i := 0; i < at && w.style.OnePerLine(); i++ {
		try(i)
		n := bytes.IndexByte(text[i:at], '\n')
		if n < 0 {
			break
		}
		i += n
	}
	for _, root := range w.style.Roots {
		for i := from; i < at; i++ {
			i += scan.FindTag(text[i:min(at+1, len(text))], root)
			try(i)
			try(i - 1)
		}
	}
	return at, kind
}

// startsLine reports whether text[i], which has not been passed on, follows a line feed.
func (w *Watcher) startsLine(text []byte, i int) bool {
	return i == 0 && w.last == '\n' || i > 0 && text[i-1] == '\n'
}
