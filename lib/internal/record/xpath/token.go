package xpath

import (
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	symbolToken
	nameToken // a name test, which may be "*" or "p:*"
	literalToken
	numberToken
)

type token struct {
	kind tokenKind
	text string // as written
	at   int
}

// symbols has each before any that starts it.
var symbols = []string{"//", "::", "..", "!=", "<=", ">=", "==", "&&", "||"}

// nextToken reads the token that starts at or after source[from]. The quote of an unclosed literal is a symbol.
func nextToken(source string, from int) token {
	at := syntax.SkipSpace(source, from)
	rest := source[at:]
	found := func(kind tokenKind, length int) token { return token{kind, rest[:length], at} }
	if rest == "" {
		return found(endToken, 0)
	}
	if rest[0] == '"' || rest[0] == '\'' {
		if n := strings.IndexByte(rest[1:], rest[0]); n >= 0 {
			return found(literalToken, n+2)
		}
		return found(symbolToken, 1)
	}
	if n := numberLength(rest); n > 0 {
		return found(numberToken, n)
	}
	if n := nameTestLength(rest); n > 0 {
		return found(nameToken, n)
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) {
			return found(symbolToken, len(symbol))
		}
	}
	_, size := utf8.DecodeRuneInString(rest)
	return found(symbolToken, size)
}

func numberLength(text string) int {
	const digits = "0123456789"
	rest, hasPoint := strings.CutPrefix(strings.TrimLeft(text, digits), ".")
	if n := len(text) - len(strings.TrimLeft(rest, digits)); n > 1 || !hasPoint {
		return n
	}
	return 0
}

func nameTestLength(text string) int {
	part := func(text string) int {
		if strings.HasPrefix(text, "*") {
			return 1
		}
		text, _, _ = strings.Cut(text, ":")
		return syntax.Name([]byte(text), 0)
	}
	n := part(text)
	if n > 0 && text[0] != '*' && strings.HasPrefix(text[n:], ":") {
		if local := part(text[n+1:]); local > 0 {
			return n + 1 + local
		}
	}
	return n
}
