package xpath

// This file adds text and attributes to a Tree.

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/chardata"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// gap takes the text before token i, and the token itself if it is a reference.
func (t *Tree) gap(i int) {
	b := t.batch
	token := &b.Tokens[i]
	t.token = i
	t.decoder.Decode(b.Data[b.GapStart(i):token.Start], b.InFile())
	switch token.Kind {
	case event.Open, event.Leaf, event.End:
		t.endText()
	case event.Ref:
		if token.Flags&event.Expanded == 0 {
			t.decoder.Entity(t.doc.Names.Text(token.Label))
		}
	}
}

func (t *Tree) endText() {
	if t.openText != 0 {
		t.nodes.At(t.openText).to, t.openText = t.text.Len(), 0
	}
}

// textOutput is the chardata.Output of a Tree.
type textOutput struct{ *Tree }

func (t textOutput) Text(text []byte) {
	if t.current.textNodes && t.openText == 0 {
		t.openText = t.addChild(node{kind: textNode, from: t.text.Len()})
	}
	t.text.Append(text)
}

func (t textOutput) Break() { t.endText() }

func (t textOutput) Unresolved(name string) { t.Text(t.unresolved(name)) }

// unresolvedMark starts what stands in a value for an unknown entity. XML has no such character.
const unresolvedMark = 0

// unresolved returns what stands for a reference in the current token. Whether the value is used, and so is an
// error, shows only later. So the name and the place are stored in it.
func (t *Tree) unresolved(name string) []byte {
	if t.SpellUnresolved {
		return []byte("&" + name + ";")
	}
	t.hasUnresolved = true
	at := t.cursor.Place(t.cursor.Token(t.token))
	return fmt.Appendf([]byte{unresolvedMark}, "%q %q %d %d\n", name, at.File, at.Line, at.Column)
}

// checkResolved fails if s holds an unknown entity.
func (t *Tree) checkResolved(s Text) {
	from := s.from
	for piece := range s.Pieces() {
		t.spend(int64(len(piece)) / bytesPerStep)
		if i := bytes.IndexByte(piece, unresolvedMark); i >= 0 {
			var name string
			var at diag.Place
			stored := &textReader{Text{s.store, from + int64(i) + 1, s.to}}
			_, _ = fmt.Fscanf(stored, "%q %q %d %d", &name, &at.File, &at.Line, &at.Column) // only a temporary file can fail
			t.fail(chardata.UnresolvedError(name).At(at))
			return
		}
		from += int64(len(piece))
	}
}

func (t *Tree) fail(d *diag.Diagnostic) { t.failure = cmp.Or(t.failure, d) }

// addAttributes adds those attributes of the innermost open element that a step may select. To XPath, a namespace
// declaration is no attribute.
func (t *Tree) addAttributes(element uint32, written []event.Attr) {
	declared := t.attributes.Declaration(element)
	for _, a := range written {
		class := t.class(a.Label)
		if !t.automaton.selectsAttribute(t.current, class) || attributes.DeclaresNamespace(t.doc.Names.Text(a.Label)) {
			continue
		}
		value, failure := t.attributes.Written(declared, a)
		t.fail(failure)
		if value.Undeclared != "" {
			value.Value = slices.Concat(value.Value, t.unresolved(value.Undeclared))
		}
		t.addAttribute(node{label: a.Label, class: class, isLabel: true}, value.Value)
	}
	if declared != nil {
		t.addDefaults(declared, written)
	}
}

func (t *Tree) addDefaults(declared *dtd.Element, written []event.Attr) {
	var isWritten func(string) bool
	for _, a := range declared.Attributes {
		if !attributes.HasDefault(a) || attributes.DeclaresNamespace(a.Name) {
			continue
		}
		name := t.defaultName(a.Name)
		if !t.automaton.selectsAttribute(t.current, name.class) {
			continue
		}
		if isWritten == nil {
			isWritten = t.attributes.Among(written)
		}
		if !isWritten(a.Name) && t.failure == nil {
			t.fail(t.attributes.CountDefault(a))
			value := []byte(a.Default)
			if a.Partial {
				value = append(value, t.unresolved("")...)
			}
			t.addAttribute(node{label: name.index, class: name.class}, value)
		}
	}
}

// defaultName numbers the name of a default, which the document's own table may lack.
func (t *Tree) defaultName(name string) defaultName {
	found, known := t.defaultClasses[name]
	if !known {
		if t.defaultClasses == nil {
			t.defaultClasses = map[string]defaultName{}
		}
		found = defaultName{uint32(len(t.defaultNames)), t.automaton.class(name)}
		t.defaultNames, t.defaultClasses[name] = append(t.defaultNames, name), found
	}
	return found
}

func (t *Tree) addAttribute(n node, value []byte) {
	n.kind, n.from = attributeNode, t.values.Len()
	t.values.Append(value)
	n.to = t.values.Len()
	t.addChild(n)
}
