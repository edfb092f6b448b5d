package findings

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/fcnstools/fcnstools/internal/cli/system"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// How many characters of a long line are shown before the caret, and in all.
const (
	excerptBefore = 36
	excerptLength = 64
)

// excerpt is part of a source line, ready for a terminal. The zero value shows nothing.
type excerpt struct {
	text  string
	caret int // in cells from its start
}

// excerpter rereads source lines. It keeps its place, so that all the findings of one file,
// which mostly come in order, cost one pass over it.
type excerpter struct {
	stdinName    string // what findings call standard input
	name         string
	file         *os.File      // nil for standard input
	reader       *bufio.Reader // nil if name cannot be reread
	line, column int64         // of the reader's next character
	afterCR      bool
}

// find returns the text at f, if that is in a regular file that reads as UTF-8.
func (e *excerpter) find(f *fcns.Finding) excerpt {
	if f.Line < 1 || f.Column < 1 {
		return excerpt{}
	}
	from := max(1, f.Column-excerptBefore)
	if f.File != e.name || f.Line < e.line || f.Line == e.line && from < e.column {
		e.open(f.File)
	}
	if e.reader == nil || !e.advance(f.Line, from) {
		return excerpt{}
	}
	rest, _ := e.reader.Peek((excerptLength + 1) * utf8.UTFMax)
	if end := bytes.IndexAny(rest, "\r\n"); end >= 0 {
		rest = rest[:end]
	}
	return cut([]rune(string(rest)), int(f.Column-from), from > 1)
}

func (e *excerpter) open(name string) {
	if e.file != nil {
		e.file.Close()
	}
	*e = excerpter{stdinName: e.stdinName, name: name, line: 1, column: 1}
	source := os.Stdin
	if name != e.stdinName {
		// A tape may name anything, and merely opening a FIFO or a device has effects.
		if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
			return
		}
		e.file, _ = os.OpenFile(name, os.O_RDONLY|system.NoWait, 0)
		source = e.file
	}
	if info, err := source.Stat(); err != nil || !info.Mode().IsRegular() {
		return
	}
	reader := bufio.NewReaderSize(io.NewSectionReader(source, 0, math.MaxInt64), 64<<10)
	const byteOrderMark = "\uFEFF"
	if start, _ := reader.Peek(len(byteOrderMark)); string(start) == byteOrderMark {
		_, _ = reader.Discard(len(byteOrderMark))
	}
	// Compressed files and tapes all have control bytes near their start, and so does UTF-16.
	start, _ := reader.Peek(32)
	if !bytes.ContainsFunc(start, func(r rune) bool { return r < ' ' && !unicode.IsSpace(r) }) && !bytes.HasPrefix(start, []byte("BZh")) {
		e.reader = reader
	}
}

// advance moves to a position and reports whether the file has it.
func (e *excerpter) advance(line, column int64) bool {
	for e.line <= line {
		if e.reader.Buffered() == 0 && e.line < line {
			e.skipBlocks(line)
		}
		if e.line == line && e.column == column && !e.afterCR {
			return true
		}
		r, _, err := e.reader.ReadRune()
		wasAfterCR := e.afterCR
		e.afterCR = r == '\r'
		switch {
		case err != nil:
			return false
		case wasAfterCR && r == '\n':
		case wasAfterCR && e.line == line && e.column == column:
			e.afterCR = false
			return e.reader.UnreadRune() == nil
		case r == '\n' || r == '\r':
			e.line, e.column = e.line+1, 1
		default:
			e.column++
		}
	}
	return false
}

// skipBlocks passes over whole buffers that end before line.
func (e *excerpter) skipBlocks(line int64) {
	for {
		block, _ := e.reader.Peek(e.reader.Size())
		ends := int64(bytes.Count(block, []byte("\n")) + bytes.Count(block, []byte("\r")) - bytes.Count(block, []byte("\r\n")))
		if len(block) == 0 || e.line+ends >= line {
			return
		}
		if e.afterCR && block[0] == '\n' {
			ends--
		}
		e.line, e.afterCR = e.line+ends, block[len(block)-1] == '\r'
		_, _ = e.reader.Discard(len(block))
	}
}

// cut shortens the rest of a line and places the caret under text[at].
func cut(text []rune, at int, cutBefore bool) excerpt {
	if at > len(text) {
		return excerpt{}
	}
	var b strings.Builder
	caret := 0
	if cutBefore {
		caret, _ = b.WriteString("...")
	}
	for i, r := range text[:min(len(text), excerptLength)] {
		if r == '\t' {
			r = ' '
		} else if !unicode.IsGraphic(r) {
			r = utf8.RuneError
		}
		if i < at {
			caret += cells(r)
		}
		b.WriteRune(r)
	}
	if len(text) > excerptLength {
		b.WriteString("...")
	}
	return excerpt{b.String(), caret}
}

// cells returns the width of r on a terminal.
func cells(r rune) int {
	switch kind := width.LookupRune(r).Kind(); {
	case unicode.In(r, unicode.Mn, unicode.Me):
		return 0
	case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
		return 2
	}
	return 1
}
