package xpath

// This file words what is wrong with an expression.

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

const (
	subsetNote = "the subset of XPath has /, //, ., *, @, |, text(), predicates, positions, comparisons, and, or, " +
		"not(), contains(), starts-with(), count(), normalize-space() and name()"
	patternHint = "name the records by elements alone, as in PubmedArticle, /dblp/* or article|book"
)

// fail keeps the first failure, and makes the rest of the source seem to be missing.
func (p *parser) fail(message, hint string) {
	if p.failure == nil {
		column := utf8.RuneCountInString(p.source[:p.token.at]) + 1
		p.failure = diag.New(diag.Failed, "xpath", fmt.Sprintf("in %s, at character %d: %s", diag.Quote(p.source), column, message)).WithHint(hint)
	}
	p.token = token{at: len(p.source)}
}

func (p *parser) unsupported(construct, hint string) {
	first := p.failure == nil
	if p.fail(construct+" is not supported", hint); first {
		p.failure.Note(subsetNote)
	}
}

// unexpected names the construct that the current token starts, or else says what was wanted.
func (p *parser) unexpected(wanted string) {
	switch found := p.token.text; {
	case p.token.kind == endToken:
		p.fail("expected "+wanted+", but the expression ends", "")
	case found == "..":
		p.unsupported(`the step ".."`, "paths look only down into the record; put the test in a predicate, as in a[b]")
	case found == "$":
		p.unsupported("the variable $"+p.following().text, "write its value in quotes")
	case found == "+" || found == "-" || wanted != "a name" && (found == "*" || found == "div" || found == "mod"):
		p.unsupported("arithmetic with "+diag.Quote(found), "")
	case found == ":" && strings.HasSuffix(p.source[:p.token.at], "*"):
		p.unsupported(`the prefix "*:"`, "leave it out: a name without a prefix matches in any namespace")
	case found == `"` || found == "'":
		p.fail("this quote is not closed", "")
	default:
		cures := map[string]string{"==": `write "="`, "&&": `write "and"`, "||": `write "or"`, "!": "write not(...)", "AND": `write "and"`, "OR": `write "or"`}
		hint := cures[found]
		if p.isPattern {
			hint = patternHint
		}
		p.fail("expected "+wanted+", found "+diag.Quote(found), hint)
	}
}

func isNodeTest(name string) bool {
	return name == "node" || name == "comment" || name == "processing-instruction"
}

func (p *parser) unknownFunction(name string) {
	if isNodeTest(name) {
		p.unsupported("the node test "+name+"()", "write * for elements, or text() for text")
		return
	}
	hint := ""
	switch name {
	case "last":
		hint = "a position counts from the first node, as in a[1]"
	case "local-name":
		hint = "a name without a prefix matches in any namespace"
	case "string", "number", "boolean":
		hint = "leave it out: a value is converted where it is used"
	default:
		if near := diag.Nearest(name, slices.Values(slices.Sorted(maps.Keys(functions)))); near != "" {
			hint = "did you mean " + near + "()?"
		}
	}
	p.unsupported("the function "+name+"()", hint)
}

func (p *parser) wrongCount(name string, f function, found int) {
	wanted := [...]string{"no argument", "one argument", "two arguments"}[f.most]
	if f.least < f.most {
		wanted = "at most " + wanted
	}
	p.fail(fmt.Sprintf("%s() takes %s, not %d", name, wanted, found), "")
}
