package namespaces

// This file checks one start tag in full. Binder.Pass takes those that need no such check.

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/xml/namespace"
)

// tag is the start tag being checked. Its attributes are numbered: first those written, then the defaults.
type tag struct {
	token    int
	written  []event.Attr
	defaults []namespace.Default
}

// startTag checks token i. Declarations come first, since a slip in one explains what else is wrong.
func (f *filter) startTag(i int, written []event.Attr) *diag.Diagnostic {
	if !f.sawRoot {
		if d := f.startRoot(); d != nil {
			return d
		}
	}
	element := f.report.Batch.Tokens[i].Label
	if d := f.binder.Push(element, written); d != nil {
		return d
	}
	t := tag{i, written, f.binder.Defaults(element)}
	d := f.checkDeclarations(t)
	if name := f.binder.Element(element); d == nil && name.Prefix == "xmlns" {
		d = reservedElement(f.report.Name(i))
	} else if d == nil && name.Namespace == namespace.Unbound && !f.mayBeUnbound(name) {
		d = f.unbound(name, diag.Tag(f.report.Name(i)), t)
	}
	if d == nil {
		d = f.checkAttributes(t)
	}
	return cmp.Or(f.binder.Err(), d)
}

func (f *filter) mayBeUnbound(name namespace.Name) bool {
	return name.Prefix != "" && f.options.MayBeUnbound != nil && f.options.MayBeUnbound(name.Prefix)
}

func (f *filter) checkDeclarations(t tag) *diag.Diagnostic {
	for _, declared := range f.binder.Declared() {
		if declared.Namespace == namespace.Unknown {
			f.warn(f.report.Place(t.token), "the value of "+diag.Quote(declared.Name)+" has an undeclared entity, so it is not checked", nil)
		} else if d := f.badDeclaration(declared); d != nil {
			k := 0
			for f.text(t, k) != declared.Name {
				k++
			}
			return f.atAttribute(t, k, d)
		}
	}
	return nil
}

// hashedName is an attribute that has a prefix, with the hash of its expanded name.
type hashedName struct {
	hash   uint64
	number int
}

func (f *filter) checkAttributes(t tag) *diag.Diagnostic {
	f.prefixed = f.prefixed[:0]
	isWritten := f.binder.Attributes.Among(t.written)
	for k := range len(t.written) + len(t.defaults) {
		if k >= len(t.written) {
			if isWritten(f.text(t, k)) {
				continue
			}
		} else if a := t.written[k]; a.HasEntity {
			if d := checkReferences(f.report.Batch.Data[a.Start:a.End]); d != nil {
				return f.atAttribute(t, k, d)
			}
		}
		switch name := f.name(t, k); name.Namespace {
		case namespace.None, namespace.XMLNS, namespace.Unknown:
		case namespace.Unbound:
			if !f.mayBeUnbound(name) {
				return f.atAttribute(t, k, f.unbound(name, f.describe(t, k), t))
			}
		default:
			f.prefixed = append(f.prefixed, hashedName{number: k})
		}
	}
	if len(f.prefixed) < 2 {
		return nil
	}
	return f.checkUnique(t)
}

// expandedName is what two attributes of a tag may not share.
type expandedName struct {
	namespace namespace.Key
	local     string
}

var seed = maphash.MakeSeed()

// checkUnique finds the first attribute that repeats an expanded name. It sorts hashes, since a tag may
// have a hundred thousand attributes.
func (f *filter) checkUnique(t tag) *diag.Diagnostic {
	expanded := func(k int) expandedName {
		name := f.name(t, k)
		return expandedName{f.binder.Key(name.Namespace), name.Local}
	}
	for j := range f.prefixed {
		f.prefixed[j].hash = maphash.Comparable(seed, expanded(f.prefixed[j].number))
	}
	slices.SortFunc(f.prefixed, func(a, b hashedName) int { return cmp.Or(cmp.Compare(a.hash, b.hash), a.number-b.number) })
	first, second := -1, -1
	for j, b := range f.prefixed[1:] {
		if a := f.prefixed[j]; a.hash == b.hash && (second < 0 || b.number < second) && expanded(a.number) == expanded(b.number) {
			first, second = a.number, b.number
		}
	}
	if second < 0 {
		return nil
	}
	return f.atAttribute(t, second, f.duplicate(t, first, second))
}

// name returns the name of attribute k.
func (f *filter) name(t tag, k int) namespace.Name {
	if k < len(t.written) {
		return f.binder.Attribute(t.written[k].Label)
	}
	return f.binder.DefaultName(&t.defaults[k-len(t.written)])
}

// text returns the name of attribute k as it is written.
func (f *filter) text(t tag, k int) string {
	if k < len(t.written) {
		return f.report.Doc.Names.Text(t.written[k].Label)
	}
	return t.defaults[k-len(t.written)].Name
}

// atAttribute places d at the name of attribute k, or at the tag if that is a default.
func (f *filter) atAttribute(t tag, k int, d *diag.Diagnostic) *diag.Diagnostic {
	r := f.report
	if k >= len(t.written) {
		declared := t.defaults[k-len(t.written)]
		return d.Note(diag.Quote(declared.Name) + " is not in the tag, but has a default at " + declared.Place.String()).At(r.Place(t.token))
	}
	token, at := &r.Batch.Tokens[t.token], r.Cursor.Token(t.token)
	if !r.Batch.Spelled {
		at.Column += int64(len("<")) + int64(r.Doc.Names.Width(token.Label))
	}
	before := bytes.TrimRight(r.Batch.Data[token.Start:t.written[k].Start-1], "= \t\r\n")
	return d.At(r.Cursor.Place(scan.Advance(at, bytes.TrimSuffix(before, []byte(f.text(t, k))))))
}
