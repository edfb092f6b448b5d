package xinclude

// This file reads an xpointer attribute, by the XPointer Framework and its element() and xmlns() schemes.

import (
	"math"
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// pointer is the parts of an xpointer attribute that can select an element, in order.
type pointer struct {
	parts       []part
	unsupported string           // the first scheme that is not supported, or ""
	malformed   *diag.Diagnostic // about an element() part, or nil
}

// part selects an element: that with the ID, or else the document, and from there a child at each step.
type part struct {
	id    string
	steps []int64 // children count from 1
}

func parsePointer(text string) (p pointer, failure *diag.Diagnostic) {
	bad := func(problem string) *diag.Diagnostic {
		return malformed("xinclude-pointer", "the xpointer "+diag.Quote(text)+" "+problem).
			WithHint(`write an ID, or a pointer such as "element(ID/2)" or "element(/1/3)"`)
	}
	if isNCName(text) {
		return pointer{parts: []part{{id: text}}}, nil
	}
	for rest := text; ; rest = rest[syntax.SkipSpace(rest, 0):] {
		scheme, after, found := strings.Cut(rest, "(")
		if _, _, qualified := syntax.SplitQName(scheme); !found || !qualified || !syntax.IsName([]byte(scheme)) {
			return p, bad("is neither a name nor a series of parts like scheme(data)")
		}
		data, after, ok := schemeData(after)
		if !ok {
			return p, bad(`has an unbalanced parenthesis, or a "^" that escapes nothing`)
		}
		switch scheme {
		case "element":
			// By the rules of the scheme, a malformed part selects nothing, and the others are still tried.
			if selecting, ok := elementPart(data); ok {
				p.parts = append(p.parts, selecting)
			} else {
				p.malformed = bad("has an element() part that is neither an ID nor a series of numbers from 1")
			}
		case "xmlns": // it binds a prefix, which no supported scheme uses
		default:
			if p.unsupported == "" {
				p.unsupported = scheme
			}
		}
		if rest = after; syntax.SkipSpace(rest, 0) == len(rest) {
			return p, nil
		}
	}
}

func isNCName(text string) bool { return syntax.IsName([]byte(text)) && !strings.Contains(text, ":") }

// schemeData cuts text at the parenthesis that closes a part. It leaves escapes as they are, since element()
// allows none of the characters that they stand for.
func schemeData(text string) (data, rest string, ok bool) {
	for i, depth := 0, 1; i < len(text); i++ {
		switch text[i] {
		case '^':
			if i++; i == len(text) || !strings.Contains("()^", text[i:i+1]) {
				return "", "", false
			}
		case '(':
			depth++
		case ')':
			if depth--; depth == 0 {
				return text[:i], text[i+1:], true
			}
		}
	}
	return "", "", false
}

func elementPart(data string) (p part, ok bool) {
	id, steps, hasSteps := strings.Cut(data, "/")
	if p.id = id; !hasSteps {
		return p, isNCName(id)
	}
	for step := range strings.SplitSeq(steps, "/") {
		if step == "" || step[0] == '0' || strings.Trim(step, "0123456789") != "" {
			return p, false
		}
		n, err := strconv.ParseInt(step, 10, 64)
		if err != nil {
			n = math.MaxInt64 // no element has so many children
		}
		p.steps = append(p.steps, n)
	}
	return p, id == "" || isNCName(id)
}

// unmatched is the error for a pointer, written as text, of which no part selects anything in file.
func (p pointer) unmatched(text string, file resolve.File) *resourceError {
	if p.malformed != nil {
		return &resourceError{Diagnostic: p.malformed, warn: true}
	}
	if p.unsupported != "" {
		d := diag.New(diag.Failed, "xinclude-unsupported", "the pointer scheme "+diag.Bare(p.unsupported)+"() is not supported").
			WithHint(`select the element by its ID, as in xpointer="intro", or by its place, as in xpointer="element(/1/3)"`)
		return &resourceError{Diagnostic: d, warn: true}
	}
	d := diag.New(diag.Failed, "xinclude-no-match",
		"the xpointer "+diag.Quote(text)+" selects no element of "+resolve.Quote(file.Shown))
	if len(p.parts) > 0 && p.parts[0].id != "" {
		d.Note("an ID is the value of xml:id, or of an attribute that the DTD of that file declares as ID")
	}
	return &resourceError{Diagnostic: d.WithHint("correct the xpointer, or say what to use instead in an <xi:fallback>")}
}
