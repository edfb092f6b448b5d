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
	// Cut says that the text ended first, so that more of it may be the cure.
	Cut bool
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

// cut is the problem of a text that ends inside what starts at the given offset.
func cut(at int, what string) *Problem {
	p := malformed(at, "unexpected-end", "the input ends inside "+what)
	p.Cut = true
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

// blameName points p at a look-alike of markup among the names in text[from:to], if there is one.
// XML lets names hold the full-width "＞" and the byte-order mark, so the fault shows only later.
func (p *Problem) blameName(text []byte, from, to int) *Problem {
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

// found names the character at text[i].
func found(text []byte, i int) string {
	if syntax.IsSpace(text[i]) {
		return "white space"
	}
	return diag.Char(charAt(text, i))
}

func charAt(text []byte, i int) rune {
	r, _ := utf8.DecodeRune(text[i:])
	return r
}

// misleads reports whether the character at text[i] cannot be seen or passes for another.
func misleads(text []byte, i int) bool {
	_, ok := diag.LookAlike(charAt(text, i))
	return ok
}

// charHint says what to write for a misleading character at text[i], and is "" for any other.
func charHint(text []byte, i int) string { return diag.CharHint(charAt(text, i)) }

// tightHint is charHint for a place where white space may not stand either.
func tightHint(text []byte, i int) string {
	if syntax.IsSpace(text[i]) || diag.IsBlank(charAt(text, i)) {
		return "remove it"
	}
	return charHint(text, i)
}
