package xpath

import (
	"bytes"
	"io"
	"iter"

	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Text is a string in UTF-8, which may be too long for memory.
type Text struct {
	store    *spill.Array[byte]
	from, to int64
}

// Len returns its length in bytes.
func (s Text) Len() int64 { return s.to - s.from }

// Pieces yields its bytes. A piece may end inside a character, and lasts until the next.
func (s Text) Pieces() iter.Seq[[]byte] { return s.store.Spans(s.from, s.to) }

// Prefix returns at most its first n bytes.
func (s Text) Prefix(n int64) Text { return Text{s.store, s.from, min(s.to, s.from+n)} }

// AppendTo appends it to dst.
func (s Text) AppendTo(dst []byte) []byte { return s.store.AppendTo(dst, s.from, s.to) }

func (s Text) after(n int64) Text { return Text{s.store, min(s.from+n, s.to), s.to} }

func (s Text) firstPiece() []byte { return s.store.Span(s.from, s.to) }

type textReader struct{ rest Text }

func (r *textReader) Read(p []byte) (int, error) {
	if r.rest.Len() == 0 {
		return 0, io.EOF
	}
	n := copy(p, r.rest.firstPiece())
	r.rest = r.rest.after(int64(n))
	return n, nil
}

func (t *Tree) store(text []byte) Text {
	from := t.scratch.Len()
	t.scratch.Append(text)
	return Text{t.scratch, from, t.scratch.Len()}
}

func (t *Tree) equal(a, b Text) bool { return a.Len() == b.Len() && t.startsWith(a, b) }

func (t *Tree) startsWith(s, prefix Text) bool {
	if s.Len() < prefix.Len() {
		return false
	}
	for prefix.Len() > 0 {
		a, b := s.firstPiece(), prefix.firstPiece()
		n := min(len(a), len(b))
		if t.spend(int64(n) / bytesPerStep); !bytes.Equal(a[:n], b[:n]) {
			return false
		}
		s, prefix = s.after(int64(n)), prefix.after(int64(n))
	}
	return true
}

// contains searches a long text in overlapping windows, for the start of part.
func (t *Tree) contains(s, part Text) bool {
	const maxSought, windowSize = 16 << 10, 64 << 10
	if part.Len() == 0 || part.Len() > s.Len() {
		return part.Len() == 0
	}
	if text, sought := s.firstPiece(), part.firstPiece(); int64(len(text)) == s.Len() && int64(len(sought)) == part.Len() {
		t.spend(s.Len() / bytesPerStep)
		return bytes.Contains(text, sought)
	}
	sought := part.Prefix(maxSought).AppendTo(nil)
	for s.Len() >= part.Len() && t.failure == nil {
		t.window = s.Prefix(windowSize).AppendTo(t.window[:0])
		t.spend(windowSize / bytesPerStep)
		switch i := bytes.Index(t.window, sought); {
		case i < 0:
			s = s.after(int64(len(t.window) - len(sought) + 1))
		case t.startsWith(s.after(int64(i)), part):
			return true
		default:
			s = s.after(int64(i + 1))
		}
	}
	return false
}

func (t *Tree) normalizeSpace(s Text) Text {
	t.spend(s.Len() / bytesPerStep)
	from, spaceIsDue := t.scratch.Len(), false
	for piece := range s.Pieces() {
		for len(piece) > 0 {
			start := syntax.SkipSpace(piece, 0)
			end := start
			for end < len(piece) && !syntax.IsSpace(piece[end]) {
				end++
			}
			if spaceIsDue = spaceIsDue || start > 0 && t.scratch.Len() > from; spaceIsDue && end > start {
				t.scratch.Push(' ')
				spaceIsDue = false
			}
			t.scratch.Append(piece[start:end])
			piece = piece[end:]
		}
	}
	return Text{t.scratch, from, t.scratch.Len()}
}
