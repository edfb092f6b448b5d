package xpath

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// maxNesting bounds the recursion of the parser and of the evaluator.
const maxNesting = 200

// parser reads one expression, by the productions of XPath 1.0. After a failure it sees only the end.
type parser struct {
	source    string
	isPattern bool // see Pattern
	token     token
	nesting   int
	inFilter  int // how many predicates are open
	failure   *diag.Diagnostic
}

func parseAll(source string, isPattern bool) (*expr, error) {
	p := &parser{source: source, isPattern: isPattern, token: nextToken(source, 0)}
	var e *expr
	if !utf8.ValidString(source) {
		p.fail("it is not UTF-8", "write it in UTF-8, whatever the encoding of the document")
	} else if isPattern {
		e = p.union()
	} else {
		e = p.or()
	}
	if p.token.kind != endToken {
		p.unexpected("the end")
	}
	if p.failure != nil {
		return nil, p.failure
	}
	return e, nil
}

func (p *parser) following() token { return nextToken(p.source, p.token.at+len(p.token.text)) }

func (p *parser) advance() {
	if p.failure == nil {
		p.token = p.following()
	}
}

func (p *parser) accept(text string) bool {
	found := p.token.text == text
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected(diag.Quote(text))
	}
}

func (p *parser) nest() {
	if p.nesting++; p.nesting > maxNesting {
		p.fail("it is nested too deeply", "")
	}
}

func (p *parser) or() *expr {
	p.nest()
	defer func() { p.nesting-- }()
	return p.list(opOr, "or", func() *expr { return p.list(opAnd, "and", p.equality) })
}

// list reads operands with an operator between them.
func (p *parser) list(op operator, spelling string, operand func() *expr) *expr {
	args := []*expr{operand()}
	for p.accept(spelling) {
		args = append(args, operand())
	}
	if len(args) == 1 {
		return args[0]
	}
	return &expr{op: op, args: args}
}

var (
	equalities = map[string]operator{"=": opEqual, "!=": opNotEqual}
	orderings  = map[string]operator{"<": opLess, "<=": opLessOrEqual, ">": opGreater, ">=": opGreaterOrEqual}
)

func (p *parser) equality() *expr {
	return p.comparisons(equalities, func() *expr { return p.comparisons(orderings, p.union) })
}

func (p *parser) comparisons(operators map[string]operator, operand func() *expr) *expr {
	e, outer := operand(), p.nesting
	for op, found := operators[p.token.text]; found; op, found = operators[p.token.text] {
		p.nest() // a = b = c is (a = b) = c
		p.advance()
		e = &expr{op: op, args: []*expr{e, operand()}}
	}
	p.nesting = outer
	return e
}

func (p *parser) union() *expr {
	e := p.list(opUnion, "|", p.path)
	if e.op == opUnion {
		for _, arg := range e.args {
			p.needNodes(arg, `each side of "|"`)
		}
	}
	return e
}

func (p *parser) needNodes(e *expr, what string) {
	if e.valueType() != NodeSet {
		p.fail(what+" must be a path", "")
	}
}

func (p *parser) path() *expr {
	e, descendant := &expr{op: opPath}, false
	switch t := p.token; {
	case p.isPattern:
		descendant = p.accept("//") || !p.accept("/")
	case t.text == "/" || t.text == "//":
		p.unsupported("a path that starts with "+diag.Quote(t.text),
			"paths start at the record: write name for a child of it, or .//name for a descendant")
	case t.kind == literalToken || t.kind == numberToken || t.text == "(" || t.text == "-" || p.atCall():
		from := p.filter()
		if p.token.text != "/" && p.token.text != "//" {
			return from
		}
		p.needNodes(from, `what stands before "/"`)
		e.args, descendant = []*expr{from}, p.token.text == "//"
		p.advance()
	}
	for {
		if s := p.step(); s != nil {
			s.descendant, descendant, e.steps = descendant, false, append(e.steps, s)
		}
		if p.accept("//") {
			descendant = true
		} else if !p.accept("/") {
			break
		}
	}
	if descendant {
		p.unsupported(`"//."`, "write //* for all elements, or //text() for all text")
	}
	if len(e.steps) > maxSteps {
		p.fail("a path may have at most "+strconv.Itoa(maxSteps)+" steps", "")
	}
	return e
}

func (p *parser) atCall() bool {
	return p.token.kind == nameToken && p.token.text != "text" && p.following().text == "("
}

// step returns nil for ".".
func (p *parser) step() *step {
	if p.isPattern && (p.token.kind != nameToken || p.following().text == "(") && p.token.kind != endToken {
		p.fail(diag.Quote(p.token.text)+" cannot stand in the path of the records", patternHint)
	}
	if p.accept(".") {
		return nil
	}
	s := &step{}
	if p.accept("@") {
		s.kind = attributeNode
	}
	switch name, next := p.token.text, p.following().text; {
	case p.token.kind != nameToken:
		p.unexpected("a name")
	case next == "::":
		p.unsupported("the axis "+name+"::", "write / for a child, // for a descendant and @ for an attribute")
	case next == "(" && name == "text" && s.kind == elementNode:
		s.kind = textNode
		p.advance()
		p.expect("(")
		p.expect(")")
	case next == "(" && isNodeTest(name):
		p.unknownFunction(name)
	case next == "(":
		p.unsupported(name+"() as a step", "a function takes its path as an argument, as in normalize-space(a/b)")
	default:
		prefix, local, prefixed := strings.Cut(name, ":")
		if !prefixed {
			prefix, local = "", name
		}
		s.name = nameTest{prefix, strings.TrimPrefix(local, "*")}
		p.advance()
	}
	s.predicates = p.predicates()
	return s
}

func (p *parser) predicates() (list []*expr) {
	if p.isPattern && p.token.text == "[" {
		p.fail("the path of the records cannot have a predicate", "choose among the records with xmlselect")
	}
	for p.accept("[") {
		p.inFilter++
		list = append(list, p.or())
		p.inFilter--
		p.expect("]")
	}
	return list
}

func (p *parser) filter() *expr {
	e := p.primary()
	predicates := p.predicates()
	if predicates == nil {
		return e
	}
	p.needNodes(e, `what stands before "["`)
	return &expr{op: opFilter, args: append([]*expr{e}, predicates...)}
}

func (p *parser) primary() *expr {
	sign := 1.0
	if p.token.text == "-" && p.following().kind == numberToken {
		sign = -1
		p.advance()
	}
	switch t := p.token; {
	case t.kind == literalToken:
		p.advance()
		return &expr{op: opLiteral, literal: []byte(t.text[1 : len(t.text)-1])}
	case t.kind == numberToken:
		p.advance()
		value, _ := strconv.ParseFloat(t.text, 64) // too large a number is infinite
		return &expr{op: opNumber, number: sign * value}
	case t.kind == nameToken:
		return p.call()
	}
	p.expect("(")
	defer p.expect(")")
	return p.or()
}

type function struct {
	op          operator
	least, most int // arguments
}

var functions = map[string]function{
	"contains": {opContains, 2, 2}, "count": {opCount, 1, 1}, "name": {opName, 0, 1}, "not": {opNot, 1, 1},
	"normalize-space": {opNormalizeSpace, 0, 1}, "position": {opPosition, 0, 0}, "starts-with": {opStartsWith, 2, 2},
}

func (p *parser) call() *expr {
	name := p.token.text
	f, known := functions[name]
	if !known {
		p.unknownFunction(name)
	} else if f.op == opPosition && p.inFilter == 0 {
		p.unsupported("position() outside a predicate", "to take the first records, give xmlselect -m N")
	}
	p.advance()
	p.expect("(")
	e := &expr{op: f.op}
	for more := p.token.text != ")"; more; more = p.accept(",") {
		e.args = append(e.args, p.or())
	}
	switch p.expect(")"); {
	case len(e.args) < f.least || len(e.args) > f.most:
		p.wrongCount(name, f, len(e.args))
	case len(e.args) < f.most:
		e.args = []*expr{{op: opPath}} // the context node
	case f.op == opCount || f.op == opName:
		p.needNodes(e.args[0], "the argument of "+name+"()")
	}
	return e
}
