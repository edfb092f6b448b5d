package tapetext

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// lexer reads what XML allows between two tags. It takes a byte at a time, because a comment,
// processing instruction or CDATA section may go on from one gap into the next.
type lexer struct {
	limits      *limit.Set
	state       lexState
	held        []byte  // the piece being read, until enough of it has come to check it
	last        [2]byte // the latest bytes of the current text, comment, instruction or section
	atStart     bool    // an XML or text declaration may come next
	declaration []byte  // the latest of them
}

type lexState uint8

const (
	inText lexState = iota
	inReference
	inOpener // after "<"
	inTarget // after "<?"
	inDeclaration
	inInstruction
	inComment
	inCDATA
)

// endText checks that a tag may stand here, and so that no comment, reference or the like is open.
func (l *lexer) endText() error {
	l.last, l.atStart = [2]byte{}, false
	if l.state != inText {
		return errors.New("a comment, processing instruction, CDATA section or reference is left open")
	}
	return nil
}

// scan returns what text holds.
func (l *lexer) scan(text []byte) (content syntax.Content, err error) {
	for _, c := range text {
		var found syntax.Content
		if l.state == inText || l.state >= inInstruction {
			found, err = l.streamByte(c)
		} else {
			found, err = l.collectByte(c)
		}
		if err != nil {
			return 0, err
		}
		content |= found
	}
	return content, nil
}

func (l *lexer) enter(state lexState) { l.state, l.last = state, [2]byte{} }

// streamByte takes a byte of a piece that needs no more than its last two bytes remembered.
func (l *lexer) streamByte(c byte) (syntax.Content, error) {
	last := l.last
	l.last = [2]byte{last[1], c}
	endsSection := c == '>' && last == [2]byte{']', ']'}
	switch l.state {
	case inCDATA:
		if endsSection {
			l.enter(inText)
		}
		return syntax.Chars, nil
	case inComment:
		if last == [2]byte{'-', '-'} {
			if l.enter(inText); c != '>' {
				return 0, errors.New(`a comment holds "--"`)
			}
		}
		return syntax.Markup, nil
	case inInstruction:
		if c == '>' && last[1] == '?' {
			l.enter(inText)
		}
		return syntax.Markup, nil
	}
	l.atStart = l.atStart && c == '<'
	switch {
	case endsSection:
		return 0, errors.New(`the text holds "]]>"`)
	case c == '<':
		l.state, l.held = inOpener, append(l.held[:0], c)
		return 0, nil
	case c == '&':
		l.state, l.held = inReference, append(l.held[:0], c)
	case syntax.IsSpace(c):
		return syntax.Space, nil
	}
	return syntax.Chars, nil
}

// collectByte takes a byte of a piece that is checked as a whole.
func (l *lexer) collectByte(c byte) (syntax.Content, error) {
	if l.held = append(l.held, c); int64(len(l.held)) > max(l.limits[limit.StartTag], blockText) {
		return 0, l.limits.Refuse(limit.StartTag, diag.Quote(l.held))
	}
	switch l.state {
	case inReference:
		return syntax.Chars, l.reference(c)
	case inOpener:
		return l.opener()
	case inTarget:
		return syntax.Markup, l.target(c)
	}
	if bytes.HasSuffix(l.held, []byte("?>")) {
		l.declaration = bytes.Clone(l.held)
		l.enter(inText)
	}
	return syntax.Markup, nil
}

func (l *lexer) reference(c byte) error {
	if c != ';' && !syntax.IsSpace(c) {
		return nil
	}
	reference, problem := syntax.ReadReference(l.held, 0)
	if problem != nil {
		return errors.New(problem.Message)
	}
	if reference.Name != nil {
		return fmt.Errorf("reference %s needs a line of its own", diag.Quote(l.held))
	}
	l.enter(inText)
	return nil
}

var openers = [...]struct {
	text    string
	state   lexState
	content syntax.Content
}{
	{"<?", inTarget, syntax.Markup},
	{"<!--", inComment, syntax.Markup},
	{"<![CDATA[", inCDATA, syntax.Chars},
}

func (l *lexer) opener() (syntax.Content, error) {
	for _, o := range openers {
		if o.text == string(l.held) {
			l.atStart = l.atStart && o.state == inTarget
			l.enter(o.state)
			return o.content, nil
		}
		if strings.HasPrefix(o.text, string(l.held)) {
			return 0, nil
		}
	}
	return 0, fmt.Errorf("%s in the text starts no comment, processing instruction or CDATA section", diag.Quote(l.held))
}

func (l *lexer) target(c byte) error {
	target, next := l.held[len("<?"):len(l.held)-1], inInstruction
	if c == '>' {
		var closed bool
		if target, closed = bytes.CutSuffix(target, []byte("?")); !closed {
			target = nil
		}
		next = inText
	} else if !syntax.IsSpace(c) {
		return nil
	}
	if l.atStart && string(target) == "xml" && next == inInstruction {
		next = inDeclaration
	} else if !syntax.IsName(target) || bytes.EqualFold(target, []byte("xml")) {
		return fmt.Errorf("%s starts no processing instruction that may stand here", diag.Quote(l.held))
	}
	l.atStart = false
	l.enter(next)
	return nil
}
