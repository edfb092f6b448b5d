package dtd

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// attlistDecl reads the body of production 52.
func (p *parser) attlistDecl(at declarationSite) {
	element := p.intern(p.name("an element name")).text
	p.elementName = element
	var e *Element
	for spaced := p.skipSpace(); p.peek() != '>'; spaced = p.skipSpace() {
		if !spaced {
			p.reject(`white space or ">"`, p.attributeEndHint())
		}
		a := p.attributeDef(at.external)
		if e == nil {
			e = p.out.rules.mention(element)
		}
		if e.Attribute(a.Name) == nil { // the first declaration is binding
			e.add(p.allocate(a))
		}
	}
}

// allocate returns a copy of a on the heap. One allocation serves many attributes.
func (p *parser) allocate(a Attribute) *Attribute {
	if len(p.spareAttributes) == 0 {
		p.spareAttributes = make([]Attribute, 39) // just under 4 KiB
	}
	kept := &p.spareAttributes[0]
	*kept, p.spareAttributes = a, p.spareAttributes[1:]
	return kept
}

func (p *parser) attributeDef(external bool) Attribute {
	a := Attribute{External: external, Place: p.placeOf(p.pos)}
	a.Name = p.intern(p.name(`an attribute name or ">"`)).text
	p.needSpace()
	a.Type = p.attributeType(a.Name)
	if a.Type == NOTATION || a.Type == Enumeration {
		a.Values = p.enumeration(a.Type)
	}
	p.needSpace()
	switch {
	case p.keyword("#IMPLIED"):
		a.Presence = Implied
	case p.keyword("#REQUIRED"):
		a.Presence = Required
	case p.keyword("#FIXED"):
		a.Presence = Fixed
		p.needSpace()
		p.defaultValue(&a)
	case p.atQuote():
		a.Presence = Defaulted
		p.defaultValue(&a)
	default:
		p.reject("#REQUIRED, #IMPLIED, #FIXED or a quoted default", p.defaultHint(a.Name))
	}
	return a
}

func (p *parser) attributeType(name string) Type {
	if p.peek() == '(' {
		return Enumeration
	}
	end := p.endOf(syntax.Name(p.text, p.pos))
	for t := range Enumeration {
		if string(p.text[p.pos:end]) == typeNames[t] {
			p.pos = end
			return t
		}
	}
	p.fail(p.pos, p.unexpected("an attribute type", p.typeHint(name)).
		Note("the types are "+diag.List(typeNames[:Enumeration], "and")+", or a list such as (yes | no)"))
	return 0
}

// enumeration reads production 58, after its keyword, or 59.
func (p *parser) enumeration(t Type) []string {
	if t == NOTATION {
		p.needSpace()
	}
	if !p.take("(") {
		p.reject(`"("`, "list the notations, as in NOTATION (gif | png)")
	}
	p.listSerial++
	p.values = p.values[:0]
	for more := true; more; more = p.take("|") {
		p.skipSpace()
		var name []byte
		if t == NOTATION {
			name = p.notationName(true)
		} else {
			name = p.nmtoken("a value without quotes")
		}
		if value, fresh := p.addToList(name, "this list of values"); fresh {
			p.values = append(p.values, value)
		}
		p.skipSpace()
	}
	if !p.take(")") {
		p.reject(`"|" or ")"`, p.valueSeparatorHint())
	}
	return slices.Clone(p.values)
}

// defaultValue reads and normalises the default of a.
func (p *parser) defaultValue(a *Attribute) {
	start, end := p.literal("a quoted value")
	raw, quote := p.text[start:end], start-1
	s, failure := p.entities.SummariseValue(raw)
	if failure != nil {
		p.fail(start+p.entities.faultIn(raw), failure)
	}
	p.countExpansion(quote, s.Size-int64(len(raw)))
	p.checkDeclared(quote, raw, s)
	p.scratch = p.entities.expand(p.scratch[:0], raw, p.fromFile)
	if a.Type != CDATA {
		p.scratch = collapse(p.scratch)
	}
	a.Default = string(p.scratch)
	if a.Partial = len(s.Undeclared) > 0; !a.Partial && p.wouldRecord(quote) {
		p.checkDefault(quote, a)
	}
}

// checkDeclared applies Entity Declared to a default value. XML has both a well-formedness and a validity
// constraint of that name. Which one applies to the document's own text is known only at the end of the
// DOCTYPE, so the first violation there is kept in earlyReference.
func (p *parser) checkDeclared(offset int, raw []byte, s Summary) {
	if s.Origin == DeclaredExternally && p.inDocument() && p.doc.Standalone {
		p.fail(offset, diag.New(diag.Malformed, "entity-undeclared",
			"this default uses an entity that is declared in a parameter entity, but the document is standalone").
			WithHint(`remove standalone="yes"`))
	}
	if s.Origin == RedeclaredInternally {
		p.breaksStandalone(offset, "this default")
	}
	first := offset + 1
	for _, name := range s.Undeclared {
		p.staleSummaries = true
		if p.out.full(true) && (p.earlyReference != nil || !p.inDocument()) {
			return
		}
		if i := bytes.Index(raw, []byte("&"+name+";")); i >= 0 {
			offset = max(offset, first+i)
		}
		hint := cmp.Or(characterHint(name), "declare it before the ATTLIST that uses it")
		d := undeclared("entity", name).WithHint(hint).At(p.placeOf(offset))
		if p.inDocument() && p.earlyReference == nil {
			p.earlyReference = d
		}
		if p.findings.firstReport("&" + name + " " + d.Place.String()) {
			p.out.record(finding{d, true})
		}
	}
}

// checkDefault applies ID Attribute Default and Attribute Default Value Syntactically Correct.
func (p *parser) checkDefault(offset int, a *Attribute) {
	if a.Type == ID {
		p.invalid(offset, "dtd-id-default",
			"ID attribute "+diag.Quote(a.Name)+" has a default, but must be #IMPLIED or #REQUIRED")
	} else if wanted := a.violatedForm([]byte(a.Default)); wanted != "" {
		p.invalid(offset, "dtd-default",
			"default "+diag.Quote(a.Default)+" of attribute "+diag.Quote(a.Name)+" is not "+wanted)
	}
}

// violatedForm returns the form that the type of a requires, such as "a name", if the normalised value does not
// have it. Otherwise it returns "".
func (a *Attribute) violatedForm(value []byte) string {
	switch a.Type {
	case IDREF, ENTITY:
		return unless(syntax.IsName(value), "a name")
	case IDREFS, ENTITIES:
		return unless(all(value, syntax.IsName), "a list of names")
	case NMTOKEN:
		return unless(isNmtoken(value), "a name token")
	case NMTOKENS:
		return unless(all(value, isNmtoken), "a list of name tokens")
	case NOTATION, Enumeration:
		if !slices.Contains(a.Values, string(value)) {
			return "among its values: " + listValues(a.Values)
		}
	}
	return ""
}

func unless(ok bool, wanted string) string {
	if ok {
		return ""
	}
	return wanted
}

func isNmtoken(text []byte) bool { return len(text) > 0 && syntax.Nmtoken(text, 0) == len(text) }

func all(list []byte, ok func([]byte) bool) bool {
	for item := range bytes.SplitSeq(list, []byte(" ")) {
		if !ok(item) {
			return false
		}
	}
	return true
}

func listValues(values []string) string {
	quoted := make([]string, len(values))
	for i, value := range values {
		quoted[i] = diag.Quote(value)
	}
	return diag.List(quoted, "and")
}
