package attribute

import (
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
)

// maxTableCells bounds the tables of rules by label, for all elements together.
const maxTableCells = 1 << 18

// elementRules are the attribute declarations of one element, as far as the document has used them.
type elementRules struct {
	byLabel []*rule // a cache of byIndex
	// needed are the attributes whose absence has to be noticed: those that are required, and those
	// whose default has yet to be checked.
	needed  []*rule
	byIndex []*rule // as in Type.Attributes; nil where there has been no use
	element *element.Element
}

// noRules are those of an undeclared element.
var noRules = &elementRules{}

// test is a way to accept a value as it is written, without normalising it.
type test uint8

const (
	anyText test = iota
	oneOf
	nameToken
	idName // one name, which is then recorded as an ID or a reference
	noTest // the value has to be normalised
)

// rule is the declaration of an attribute, prepared for speed.
type rule struct {
	test   test
	needed uint8    // 1 if it is in elementRules.needed, so that a tag's needed attributes can be counted
	number uint32   // from ids.Checker.NumberAttribute; unique among the rules of a document
	values []string // for oneOf; sorted if there are many
	decl   *grammar.Attribute
}

// fewValues is how many values are compared one by one.
const fewValues = 12

func (c *Checker) rulesOf(e *element.Element) *elementRules {
	if !e.Declared() {
		return noRules
	}
	if c.byNumber = event.Extend(c.byNumber, e.Number); c.byNumber[e.Number] == nil {
		c.byNumber[e.Number] = c.newElementRules(e)
	}
	return c.byNumber[e.Number]
}

func (c *Checker) newElementRules(e *element.Element) *elementRules {
	rules := &elementRules{element: e}
	for index := range e.Type.Attributes {
		a := &e.Type.Attributes[index]
		defaultMatters := a.Datatype.IsReference() || c.report.Standalone && a.External
		if a.Presence == grammar.Required || a.Presence != grammar.Optional && defaultMatters {
			r := c.ruleAt(rules, index)
			r.needed, rules.needed = 1, append(rules.needed, r)
		}
	}
	// Pass knows only the name of an element, and not its parent.
	if e.Label < event.DenseLabels && !c.elements.Grammar().HasLocal(e.Name) {
		c.byLabel = event.Extend(c.byLabel, e.Label)
		c.byLabel[e.Label] = rules
	}
	return rules
}

// findRule returns the rule for an attribute, or nil if it is not declared.
func (c *Checker) findRule(rules *elementRules, label uint32) *rule {
	if int(label) < len(rules.byLabel) && rules.byLabel[label] != nil {
		return rules.byLabel[label]
	}
	if rules == noRules {
		return nil
	}
	index := rules.element.Type.FindAttribute(c.report.Doc.Names.Text(label))
	if index < 0 {
		return nil
	}
	r := c.ruleAt(rules, index)
	if growth := max(0, int(label)+1-len(rules.byLabel)); c.tableCells+growth <= maxTableCells {
		c.tableCells += growth
		rules.byLabel = event.Extend(rules.byLabel, label)
		rules.byLabel[label] = r
	}
	return r
}

// ruleAt returns the rule for one of the Type.Attributes.
func (c *Checker) ruleAt(rules *elementRules, index int) *rule {
	if rules.byIndex = event.Extend(rules.byIndex, uint32(index)); rules.byIndex[index] == nil {
		a := &rules.element.Type.Attributes[index]
		rules.byIndex[index] = newRule(a, c.ids.NumberAttribute(a.Name))
	}
	return rules.byIndex[index]
}

func newRule(a *grammar.Attribute, number uint32) *rule {
	r := &rule{test: noTest, number: number, decl: a}
	switch t := a.Datatype; {
	case a.Presence == grammar.Fixed:
		if !t.IsReference() && t != grammar.ID && !strings.ContainsAny(a.Default, "&\t\n\r") {
			r.test, r.values = oneOf, []string{a.Default}
		}
	case t == grammar.CDATA:
		r.test = anyText
	case t == grammar.ID || t == grammar.IDREF || t == grammar.IDREFS:
		r.test = idName
	case t == grammar.NMTOKEN || t == grammar.NMTOKENS:
		r.test = nameToken
	case t == grammar.Enumeration || t == grammar.NOTATION:
		r.test, r.values = oneOf, a.Values
		if len(a.Values) > fewValues {
			r.values = slices.Sorted(slices.Values(a.Values))
		}
	}
	return r
}

// accepts reports whether a value is valid with no need to normalise or record it.
func (r *rule) accepts(raw []byte) bool {
	return r.test == oneOf && r.lists(raw) || r.test == nameToken && len(raw) > 0 && syntax.Nmtoken(raw, 0) == len(raw)
}

// lists reports whether value is one of r's.
func (r *rule) lists(value []byte) bool {
	values := r.values
	for len(values) > fewValues {
		if middle := len(values) / 2; string(value) < values[middle] {
			values = values[:middle]
		} else {
			values = values[middle:]
		}
	}
	for _, v := range values {
		if string(value) == v {
			return true
		}
	}
	return false
}
