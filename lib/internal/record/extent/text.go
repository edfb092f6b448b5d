package extent

import (
	"bytes"
	"cmp"
	"io"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// text gives random access to a reader, of which it reads no more than is looked at. A failure to read counts as
// the end, since the parser will meet it too.
type text struct {
	job    *job.Job
	in     io.Reader // nil once it has ended
	bytes  *spill.Array[byte]
	buffer [4 << 10]byte

	span   []byte // what from has last returned
	spanAt int64

	name, attribute []byte
}

func (t *text) reset(in io.Reader) {
	t.in, t.span = in, nil
	t.bytes.Truncate(0)
}

// from returns some bytes from an offset on, or none at the end.
func (t *text) from(offset int64) []byte {
	if i := uint64(offset - t.spanAt); i < uint64(len(t.span)) {
		return t.span[i:]
	}
	return t.load(offset)
}

func (t *text) load(offset int64) []byte {
	for t.span = nil; offset >= t.bytes.Len(); {
		if t.in == nil {
			return nil
		}
		n, err := t.in.Read(t.buffer[:])
		if t.bytes.Append(t.buffer[:n]); err != nil || t.job.Context.Err() != nil {
			t.in = nil
		}
	}
	t.span, t.spanAt = t.bytes.Span(offset, t.bytes.Len()), offset
	return t.span
}

// at returns "<" at the end, which ends any tag.
func (t *text) at(offset int64) byte {
	if rest := t.from(offset); len(rest) > 0 {
		return rest[0]
	}
	return '<'
}

func (t *text) hasPrefix(offset int64, prefix string) bool {
	for i := range len(prefix) {
		if rest := t.from(offset + int64(i)); len(rest) == 0 || rest[0] != prefix[i] {
			return false
		}
	}
	return true
}

// indexAny returns the first offset before stop that has one of some ASCII characters, or -1.
func (t *text) indexAny(offset, stop int64, chars string) int64 {
	for offset < stop {
		rest := t.from(offset)
		if len(rest) == 0 {
			break
		}
		if i := bytes.IndexAny(rest[:min(int64(len(rest)), stop-offset)], chars); i >= 0 {
			return offset + int64(i)
		}
		offset += int64(len(rest))
	}
	return -1
}

// beforeSpace returns the start of the white space that ends at an offset.
func (t *text) beforeSpace(offset int64) int64 {
	for offset > 0 && syntax.IsSpace(t.at(offset-1)) {
		offset--
	}
	return offset
}

func (t *text) indentOf(offset int64) int64 {
	for start := offset; start > 0 && syntax.IsSpace(t.at(start-1)); start-- {
		if c := t.at(start - 1); c == '\n' || c == '\r' {
			return offset - start
		}
	}
	return NotFirst
}

type tagKind uint8

const (
	noTag tagKind = iota
	startTag
	emptyTag
	endTag
	sectionOpener
	declaration
)

// tag is some markup. Its names last until the next is read.
type tag struct {
	kind                 tagKind
	start, end           int64
	name, firstAttribute []byte
	section              *lex.Section
}

// tag reads whatever starts with the "<" at an offset. No tag goes past the next "<".
func (t *text) tag(start int64) tag {
	found := tag{start: start, end: start + 1}
	switch c := t.at(start + 1); {
	case c == '?' && t.hasPrefix(start, "<?xml") && syntax.IsSpace(t.at(start+int64(len("<?xml")))):
		found.kind = declaration
	case c == '!' || c == '?':
		for _, section := range lex.Sections {
			if t.hasPrefix(start, section.Opener) {
				found.kind, found.section, found.end = sectionOpener, section, start+int64(len(section.Opener))
			}
		}
	case c == '/':
		t.name, found.end = t.readName(t.name, start+2)
		found.kind, found.name = endTag, t.name
		found.end, _ = t.tagEnd(found.end)
	case c >= utf8.RuneSelf || syntax.IsNameStart(rune(c)):
		return t.startTag(start)
	}
	return found
}

// startTag reads a start tag, whatever its name starts with.
func (t *text) startTag(start int64) tag {
	found := tag{start: start}
	t.name, found.end = t.readName(t.name, start+1)
	at := found.end
	for syntax.IsSpace(t.at(at)) {
		at++
	}
	t.attribute, _ = t.readName(t.attribute, at)
	found.name, found.firstAttribute = t.name, t.attribute
	found.end, found.kind = t.tagEnd(found.end)
	return found
}

// readName takes stray bytes as part of a name, and keeps only the start of a very long one.
func (t *text) readName(room []byte, at int64) (name []byte, end int64) {
	const maxKept = 1 << 10
	for name = room[:0]; ; at++ {
		c := t.at(at)
		if syntax.IsSpace(c) || c == '<' || c == '>' || c == '/' || c == '=' || c == '"' || c == '\'' {
			return name, at
		}
		if len(name) < maxKept {
			name = append(name, c)
		}
	}
}

// tagEnd returns the offset after a tag, and whether it is a startTag or an emptyTag. If a quote is left open,
// the tag ends with the first ">" after that quote.
func (t *text) tagEnd(at int64) (end int64, kind tagKind) {
	var quote byte
	for c := t.at(at); c != '<'; c = t.at(at) {
		switch at++; {
		case c == '>' && quote == 0:
			return at, t.kindBefore(at)
		case c == '>':
			end = cmp.Or(end, at)
		case c == quote:
			quote, end = 0, 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		}
	}
	end = cmp.Or(end, t.beforeSpace(at))
	return end, t.kindBefore(end)
}

func (t *text) kindBefore(end int64) tagKind {
	if t.hasPrefix(end-2, "/>") {
		return emptyTag
	}
	return startTag
}
