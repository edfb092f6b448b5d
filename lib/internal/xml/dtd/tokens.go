package dtd

import (
	"bytes"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// peek returns the byte at the cursor, or 0 at the end of the frame.
func (p *parser) peek() byte {
	if p.pos < len(p.text) {
		return p.text[p.pos]
	}
	p.sawEnd = true
	return 0
}

func (p *parser) atQuote() bool { return p.peek() == '"' || p.peek() == '\'' }

// at reports whether token is at the cursor.
func (p *parser) at(token string) bool {
	start := p.pos
	found := p.take(token)
	p.pos = start
	return found
}

// endOf returns end, the end of a name. If that is the end of the frame, the name might go on, so it sets
// sawEnd.
func (p *parser) endOf(end int) int {
	if end == len(p.text) {
		p.sawEnd = true
	}
	return end
}

// take steps over token if it is at the cursor.
func (p *parser) take(token string) bool {
	rest := p.text[p.pos:]
	if len(rest) < len(token) {
		p.sawEnd = p.sawEnd || string(rest) == token[:len(rest)]
	} else if string(rest[:len(token)]) == token {
		p.pos += len(token)
		return true
	}
	return false
}

// keyword is take for a word, which must not be the start of a longer one.
func (p *parser) keyword(word string) bool {
	start := p.pos
	if p.take(word) && p.endOf(syntax.Nmtoken(p.text, p.pos)) == p.pos {
		return true
	}
	p.pos = start
	return false
}

// skipSpace steps over white space and the edges of parameter entities inside a declaration,
// and reports whether there was any.
func (p *parser) skipSpace() bool {
	for skipped := false; ; skipped = true {
		start := p.pos
		p.pos = syntax.SkipSpace(p.text, start)
		switch {
		case p.pos == len(p.text) && len(p.frames) > p.baseDepth:
			p.pop()
		case p.peek() == '%' && p.endOf(syntax.Name(p.text, p.pos+1)) > p.pos+1:
			p.referenceInDeclaration()
		default:
			return skipped || p.pos > start
		}
	}
}

// needSpace requires white space. It lets a ">" pass, because the caller can say better what the declaration
// lacks.
func (p *parser) needSpace() {
	if !p.skipSpace() && p.peek() != '>' {
		p.reject("white space", p.spaceHint())
	}
}

func (p *parser) nmtoken(what string) []byte { return p.token(syntax.Nmtoken(p.text, p.pos), what) }

func (p *parser) token(end int, what string) []byte {
	start := p.pos
	if p.endOf(end) == start {
		p.reject(what, p.nameHint())
	}
	p.pos = end
	if int64(end-start) > p.limits[limit.NameLength] {
		p.fail(start, p.limits.Refuse(limit.NameLength, "name "+diag.Quote(p.text[start:end])))
	}
	return p.text[start:end]
}

// literal reads a quoted string and returns the offsets of what is between the quotes.
func (p *parser) literal(what string) (start, end int) {
	if !p.atQuote() {
		p.reject(what, p.unquotedHint())
	}
	start = p.pos + 1
	length := bytes.IndexByte(p.text[start:], p.peek())
	if length < 0 {
		p.unclosedQuotation()
	}
	p.pos = start + length + 1
	p.lastQuotation = quotation{serial: p.serial, start: start - 1, end: p.pos}
	return start, start + length
}

// skipPast moves the cursor beyond the next end, which closes what was opened at start.
func (p *parser) skipPast(end string, start int, what string) {
	length := bytes.Index(p.text[p.pos:], []byte(end))
	if length < 0 {
		p.unclosed(start, what, `end it with "`+strings.TrimSuffix(end, ">")+`>"`)
	}
	p.pos += length + len(end)
}

func (p *parser) unclosed(start int, what, hint string) {
	p.pos, p.sawEnd = len(p.text), true
	p.fail(start, malformed(what+" is not closed before the end of "+p.source()).WithHint(hint))
}

// symbol is a name that is stored once however often the DTD repeats it.
type symbol struct {
	text       string
	listSerial int // the last list of names that it stood in
}

func (p *parser) intern(name []byte) *symbol {
	s := p.symbols[string(name)]
	if s == nil {
		s = &symbol{text: string(name)}
		p.symbols[s.text] = s
	}
	return s
}

// addToList interns the name just before the cursor, and marks it as a member of the current list. If it is one
// already, that is a validity error, and fresh is false.
func (p *parser) addToList(name []byte, list string) (text string, fresh bool) {
	s := p.intern(name)
	if fresh = s.listSerial != p.listSerial; !fresh && p.wouldRecord(p.pos-len(name)) {
		p.invalid(p.pos-len(name), "dtd-duplicate-name", diag.Quote(name)+" stands twice in "+list)
	}
	s.listSerial = p.listSerial
	return s.text, fresh
}
