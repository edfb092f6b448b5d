package lex

import (
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
)

// Problem says why a construct was not lexed.
type Problem struct {
	At      int              // the offset at fault
	Finding *diag.Diagnostic // with no place yet
	// Truncated says that the text ended inside the construct, so more text may solve the problem.
	Truncated bool
	// Tentative says that the fault is certain, but a few more bytes could change its wording.
	// For example, "<<" may be the start of a merge conflict's "<<<<<<<".
	Tentative bool
}

func malformed(at int, code, message string) *Problem {
	return &Problem{At: at, Finding: diag.New(diag.Malformed, code, message)}
}

func (p *Problem) hint(hint string) *Problem {
	p.Finding.Hint = hint
	return p
}

// truncated returns the problem of a text that ends inside the construct that starts at the given offset.
func truncated(at int, what string) *Problem {
	p := malformed(at, "unexpected-end", "the input ends inside "+what)
	p.Truncated = true
	return p
}

// orConflict returns the problem of a merge conflict if text[at] starts its marker, and otherwise p.
func (p *Problem) orConflict(text []byte, at int) *Problem {
	if conflict := filetype.Conflict(text[at:], p.Finding.Code); conflict != nil {
		return &Problem{At: at, Finding: conflict}
	}
	p.Tentative = p.Tentative || filetype.MayBeConflict(text[at:])
	return p
}

// pointAtLookAlike moves p to a character in text[from:to] that looks like markup, if there is one. XML allows
// the full-width "＞" and the byte-order mark in names, so the lexer fails only some way after them.
func (p *Problem) pointAtLookAlike(text []byte, from, to int) *Problem {
	for i, r := range string(text[from:to]) {
		plain, misleads := diag.LookAlike(r)
		if !misleads {
			continue
		}
		before := text[from+i-1]
		startsAttribute := syntax.IsSpace(before) || before == '"' || before == '\''
		if plain == "" && startsAttribute || plain != "" && strings.Contains(`<>/="' `, plain) {
			p.At = from + i
			p.Finding.Message += ": " + diag.Char(r) + " is read as part of a name"
			return p.hint(diag.CharHint(r))
		}
	}
	return p
}

// describeChar names the character at text[i].
func describeChar(text []byte, i int) string {
	if syntax.IsSpace(text[i]) {
		return "white space"
	}
	return diag.Char(charAt(text, i))
}

func charAt(text []byte, i int) rune {
	r, _ := utf8.DecodeRune(text[i:])
	return r
}

// isLookAlike reports whether the character at text[i] is invisible or looks like another.
func isLookAlike(text []byte, i int) bool {
	_, ok := diag.LookAlike(charAt(text, i))
	return ok
}

// charHint says what to write in place of a look-alike at text[i]. It returns "" for any other character.
func charHint(text []byte, i int) string { return diag.CharHint(charAt(text, i)) }

// noSpaceHint is charHint for a place where white space is not allowed either.
func noSpaceHint(text []byte, i int) string {
	if syntax.IsSpace(text[i]) || diag.IsBlank(charAt(text, i)) {
		return "remove it"
	}
	return charHint(text, i)
}
