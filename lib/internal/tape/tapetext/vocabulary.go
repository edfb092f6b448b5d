package tapetext

import (
	"bytes"
	"errors"
	"strconv"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// The first fields of the lines that stand for frames.
const (
	tapeLine        = "tape"
	documentLine    = "document"
	blockLine       = "block"
	recordsLine     = "records"
	nameLine        = "name"
	endDocumentLine = "end-document"
	abortLine       = "abort"
	endTapeLine     = "end-tape"
)

const (
	formVersion = "1"
	none        = "-"
)

// These fields have two values: the first for false, the second for true.
var (
	bomWords        = [2]string{none, "bom"}
	standaloneWords = [2]string{none, "standalone"}
	moreWords       = [2]string{"last", "more"}
	sideWords       = [2]string{"L", "R"}
)

func choose(words [2]string, second bool) string {
	if second {
		return words[1]
	}
	return words[0]
}

// item is what the first field of a token's or record's line stands for.
type item struct {
	word  string
	kind  event.Kind
	flags event.Flags
}

var items = [...]item{
	{"leaf", event.Leaf, 0},
	{"close", tapeio.Close, 0},
	{"open", event.Open, 0},
	{"end", event.End, 0},
	{"empty", event.Leaf, event.SelfClosed},
	{"text", event.Text, 0},
	{"ref", event.Ref, 0},
	{"expand", event.Ref, event.Expanded},
	{"mention", tapeio.Mention, 0},
	{"separator", tapeio.Separator, 0},
	{"annotation", tapeio.Annotation, 0},
	{"doctype", event.Doctype, 0},
	{"witness", tapeio.Witness, 0},
}

// itemWord returns the first field for a token.
func itemWord(kind event.Kind, flags event.Flags) string {
	i := 0
	for items[i].kind != kind || items[i].flags != flags&(event.SelfClosed|event.Expanded) {
		i++
	}
	return items[i].word
}

// summaries is indexed by syntax.Content: s for Space, c for Chars and m for Markup.
var summaries = [syntax.AnyContent + 1]string{none, "s", "c", "sc", "m", "sm", "cm", "scm"}

// appendEscaped appends text so that it holds no tab, line end or other control, is valid UTF-8,
// and does not end in a space, which editors drop.
func appendEscaped[T string | []byte](out []byte, text T) []byte {
	const hex = "0123456789abcdef"
	plain := 0
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c > ' ' && c < 0x7F && c != '\\' || c == ' ' && i+1 < len(text) {
			continue
		}
		if c >= utf8.RuneSelf {
			if r, size := utf8.DecodeRuneInString(string(text[i:min(i+utf8.UTFMax, len(text))])); size > 1 && r >= 0xA0 {
				i += size - 1
				continue
			}
		}
		out, plain = append(append(out, text[plain:i]...), '\\'), i+1
		if k := bytes.IndexByte([]byte(escaped), c); k >= 0 {
			out = append(out, escapes[k])
		} else {
			out = append(out, 'x', hex[c>>4], hex[c&0xF])
		}
	}
	return append(out, text[plain:]...)
}

// The bytes that have an escape of one letter, and those letters.
const (
	escaped = "\t\n\r\\"
	escapes = "tnr\\"
)

var errEscape = errors.New(`a backslash starts none of \t, \n, \r, \\ and \xHH`)

// unescape undoes appendEscaped in place.
func unescape(field []byte) ([]byte, error) {
	out := field[:0]
	for {
		plain, rest, found := bytes.Cut(field, []byte{'\\'})
		if out = append(out, plain...); !found {
			return out, nil
		}
		if len(rest) == 0 {
			return nil, errEscape
		}
		if k := bytes.IndexByte([]byte(escapes), rest[0]); k >= 0 {
			out, field = append(out, escaped[k]), rest[1:]
			continue
		}
		if len(rest) < len("xHH") || rest[0] != 'x' {
			return nil, errEscape
		}
		c, err := strconv.ParseUint(string(rest[1:len("xHH")]), 16, 8)
		if err != nil {
			return nil, errEscape
		}
		out, field = append(out, byte(c)), rest[len("xHH"):]
	}
}
