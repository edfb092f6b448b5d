package tapetext

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// lines cuts the text form into lines and fields. Its field readers yield zeros after a mistake,
// and leave the first in err.
type lines struct {
	from   *bufio.Reader
	limits *limit.Set
	number int64
	buffer []byte
	word   []byte // the first field
	rest   []byte // the others, each with the tab before it
	err    error
}

// longest returns the most text that a line may stand for.
func (l *lines) longest() int64 {
	return max(l.limits[limit.StartTag], l.limits[limit.DTDSize]) + blockText
}

// next moves to the next line that is not blank, or returns io.EOF.
func (l *lines) next() error {
	for {
		if err := l.read(); err != nil {
			return err
		}
		line := bytes.TrimSuffix(bytes.TrimSuffix(l.buffer, []byte("\n")), []byte("\r"))
		if line = bytes.TrimPrefix(line, []byte(syntax.ByteOrderMark)); len(line) > 0 {
			l.word, _, _ = bytes.Cut(line, []byte("\t"))
			l.rest = line[len(l.word):]
			return nil
		}
	}
}

func (l *lines) read() error {
	l.buffer = l.buffer[:0]
	l.number++
	for {
		piece, err := l.from.ReadSlice('\n')
		l.buffer = append(l.buffer, piece...)
		switch {
		case int64(len(l.buffer)/len(`\xHH`)) > l.longest():
			return l.limits.Refuse(limit.StartTag, "this line")
		case err == io.EOF && len(l.buffer) > 0:
			return nil
		case err != bufio.ErrBufferFull:
			return readFailure(err)
		}
	}
}

// readFailure keeps an I/O error apart from the mistakes of the text.
func readFailure(err error) error {
	if err == nil || err == io.EOF {
		return err
	}
	return diag.From(err)
}

func (l *lines) is(word string) bool { return string(l.word) == word }

func (l *lines) fail(err error) {
	if l.err == nil {
		l.err = err
	}
}

// more reports whether the line has another field and has had no mistake so far.
func (l *lines) more() bool { return len(l.rest) > 0 && l.err == nil }

// optional returns the next field, unescaped, or nothing at the end of the line.
func (l *lines) optional() []byte {
	if !l.more() {
		return nil
	}
	raw, _, _ := bytes.Cut(l.rest[1:], []byte("\t"))
	l.rest = l.rest[1+len(raw):]
	field, err := unescape(raw)
	l.fail(err)
	return field
}

func (l *lines) field() []byte {
	if !l.more() {
		l.fail(errors.New("the line has too few fields"))
	}
	return l.optional()
}

func (l *lines) text() string { return string(l.field()) }

// done returns the first mistake of a line that has been read to its end.
func (l *lines) done() error {
	if l.more() {
		l.fail(errors.New("the line has too many fields"))
	}
	return l.err
}

// oneOf returns the index of the next field among words.
func (l *lines) oneOf(words ...string) int {
	field := l.field()
	for i, word := range words {
		if string(field) == word {
			return i
		}
	}
	quoted := slices.Clone(words)
	for i, word := range words {
		quoted[i] = diag.Quote(word)
	}
	l.fail(fmt.Errorf("found %s, expected %s", diag.Quote(field), diag.List(quoted, "or")))
	return 0
}

func (l *lines) either(words [2]string) bool { return l.oneOf(words[:]...) == 1 }

func (l *lines) summary() syntax.Content { return syntax.Content(l.oneOf(summaries[:]...)) }

// natural returns the next field as a number of at most the given bits.
func (l *lines) natural(bits int) int64 {
	field := l.field()
	n, err := strconv.ParseUint(string(field), 10, bits)
	if err != nil {
		l.fail(fmt.Errorf("found %s, expected a number below 2^%d", diag.Quote(field), bits))
		return 0
	}
	return int64(n)
}

func (l *lines) count() int64 { return l.natural(60) }

func (l *lines) position() diag.Position { return diag.Position{Line: l.count(), Column: l.count()} }
