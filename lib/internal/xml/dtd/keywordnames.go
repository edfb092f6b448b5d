package dtd

// This file explains the mistakes that leave a DTD well-formed, and show only when a document fails
// against it: a keyword stands where it counts as a name, as in (PCDATA).

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// longestSearched bounds the search of a content model, which is repeated for each message.
const longestSearched = 256

// ModelMistake explains a name in the content model of e that was probably not meant as one, such as a keyword.
// It returns "" if there is none.
func (d *DTD) ModelMistake(e *Element) string {
	if e.Content != Children {
		return ""
	}
	text := e.Model.Text[:min(len(e.Model.Text), longestSearched)]
	text = text[:strings.LastIndexAny(text, modelMarks)+1] // without a name that is cut short
	for name := range namesIn(text) {
		if mistake := d.NameMistake(e, name); mistake != "" {
			return mistake
		}
	}
	return ""
}

// NameMistake is ModelMistake for one name in the content model of e.
func (d *DTD) NameMistake(e *Element, name string) string {
	if child := d.Element(name); child != nil && child.Declared {
		return ""
	}
	if i := strings.IndexFunc(name, unlikelyInName); i >= 0 {
		r, _ := utf8.DecodeRuneInString(name[i:])
		return diag.Quote(name) + " there is one name, which holds " + diag.Char(r) + ": " + diag.CharHint(r)
	}
	alone := e.Content == Children && !strings.ContainsAny(e.Model.Text, ",|")
	var cure string
	switch keyword := strings.ToUpper(diag.Appearance(name)); {
	case alone && (keyword == "EMPTY" || keyword == "ANY"):
		cure = "write " + keyword + " with no parentheses"
	case !slices.Contains([]string{"PCDATA", "CDATA", "RCDATA"}, keyword):
		return ""
	case alone:
		cure = "write (#PCDATA) for text"
	default:
		cure = mixedForm
	}
	return diag.Bare(name) + " there names a child element: " + cure
}

// TypeMistake explains a type that was put in parentheses, and so became the only value of a list.
// It returns "" for any other attribute.
func (a *Attribute) TypeMistake() string {
	if a.Type != Enumeration || len(a.Values) != 1 {
		return ""
	}
	value := a.Values[0]
	if keyword := either(value == "PCDATA", "CDATA", value); slices.Contains(typeNames[:NOTATION], keyword) {
		return "(" + value + ") is a list of one value: for the type, write " + keyword + " with no parentheses"
	}
	return ""
}
