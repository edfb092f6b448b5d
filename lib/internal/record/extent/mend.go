package extent

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// Doubtful marks a place in mended text at which something was missing. No value that holds it can be trusted.
const Doubtful = "\uFDD0" // a noncharacter, which documents should not use

// maxMended is how much of a record is mended. A key is usually near the start.
const maxMended = 64 << 10

// Mend returns the start of a damaged record of the given length as well-formed XML, so that a value which stands
// after the fault can be looked up.
func (f *Finder) Mend(in io.Reader, length int64) []byte {
	record, _ := io.ReadAll(io.LimitReader(in, min(length, maxMended))) // the search has read this already
	f.text.reset(bytes.NewReader(record))
	m := mender{}
	for at := 0; at < len(record) && (at == 0 || len(m.open) > 0); {
		n := bytes.IndexByte(record[at:], '<')
		if n < 0 {
			break
		}
		m.text(record[at : at+n])
		t := f.text.tag(int64(at + n))
		at = int(t.end)
		switch {
		case len(m.open) == 0 && !isName(t.name):
			return nil
		case t.kind == sectionOpener:
			at += m.section(t.section, record[at:])
		case t.kind == endTag:
			m.end(string(t.name))
		case t.kind == noTag:
			m.text([]byte("<"))
		case t.kind == declaration || !isName(t.name):
			m.text([]byte(Doubtful))
		default:
			if m.start(string(t.name), record[t.start:t.end]); t.kind == emptyTag {
				m.end(string(t.name))
			}
		}
	}
	m.closeDownTo(0)
	return m.mended
}

func isName(text []byte) bool { return utf8.Valid(text) && syntax.IsName(text) }

type mender struct {
	mended []byte
	open   []string
}

// text adds character data. It keeps the references that are well-formed.
func (m *mender) text(text []byte) {
	for i := 0; i < len(text); {
		if text[i] == '&' {
			if ref, failure := syntax.ReadReference(text, i); failure == nil {
				m.mended, i = append(m.mended, text[i:ref.End]...), ref.End
				continue
			}
		}
		i += m.char(text[i:])
	}
}

// char adds the first character of text, and returns its size.
func (m *mender) char(text []byte) int {
	r, size := utf8.DecodeRune(text)
	switch {
	case !syntax.IsChar(r):
		m.mended = utf8.AppendRune(m.mended, utf8.RuneError)
	case strings.ContainsRune(`&<>"`, r):
		m.mended = fmt.Appendf(m.mended, "&#%d;", r)
	default:
		m.mended = utf8.AppendRune(m.mended, r)
	}
	return size
}

// section takes the text after an opener, and returns how much of it the section has.
func (m *mender) section(section *lex.Section, rest []byte) int {
	beforeNext, _, _ := bytes.Cut(rest, []byte(section.Opener))
	body, _, closed := bytes.Cut(beforeNext, []byte(section.Closer))
	if !closed {
		m.text([]byte(Doubtful))
		return 0
	}
	for i := 0; i < len(body) && section.Content == syntax.Chars; {
		i += m.char(body[i:])
	}
	return len(body) + len(section.Closer)
}

// start adds a start tag, with those of its attributes that are whole.
func (m *mender) start(name string, tag []byte) {
	m.mended, m.open = append(append(m.mended, '<'), name...), append(m.open, name)
	seen := map[string]bool{}
	for at := 1; at < len(tag); at++ {
		if !syntax.IsSpace(tag[at-1]) {
			continue
		}
		end := syntax.Name(tag, at)
		value, length := attributeValue(tag[end:])
		if name := string(tag[at:end]); length > 0 && isName(tag[at:end]) && !seen[name] {
			seen[name], at = true, end+length-1
			m.mended = append(m.mended, " "+name+`="`...)
			m.text(value)
			m.mended = append(m.mended, '"')
		}
	}
	m.mended = append(m.mended, '>')
}

// attributeValue reads what follows the name of an attribute. Its length is 0 unless that is whole.
func attributeValue(text []byte) (value []byte, length int) {
	rest, found := bytes.CutPrefix(text[syntax.SkipSpace(text, 0):], []byte("="))
	if rest = rest[syntax.SkipSpace(rest, 0):]; !found || len(rest) == 0 || rest[0] != '"' && rest[0] != '\'' {
		return nil, 0
	}
	// If its own quote is missing, the value runs on to the one that opens the next.
	value, rest, found = bytes.Cut(rest[1:], rest[:1])
	if !found || len(rest) == 0 || !syntax.IsSpace(rest[0]) && rest[0] != '>' && rest[0] != '/' {
		return nil, 0
	}
	return value, len(text) - len(rest)
}

func (m *mender) end(name string) {
	for level := len(m.open) - 1; level >= 0; level-- {
		if m.open[level] == name {
			m.closeDownTo(level + 1)
			m.mended, m.open = append(m.mended, "</"+name+">"...), m.open[:level]
			return
		}
	}
}

// closeDownTo closes elements that lack their end tags.
func (m *mender) closeDownTo(depth int) {
	for ; len(m.open) > depth; m.open = m.open[:len(m.open)-1] {
		m.mended = append(m.mended, Doubtful+"</"+m.open[len(m.open)-1]+">"...)
	}
}
