package xinclude

// This file deals with references to entities. Those of an included file mean nothing in the result, so they
// are replaced. And whatever does not reach the Sink must be checked for well-formedness here.

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

func (r *reader) reference(i int, t *event.Token) error {
	kept := false
	if r.inContent() {
		kept, _ = r.admitText(syntax.Markup) // only characters can be refused
	}
	expanded := t.Flags&event.Expanded != 0
	// A Ref may stay if it means the same in the result, and is inside the root there.
	if kept && r.native && r.acquiredDepth > 0 && (r.parent == nil || !expanded) {
		return r.copyToken(i, t, nil)
	}
	name := r.own.Names.Text(t.Label)
	entity := r.general.Lookup(name)
	switch {
	case r.native && r.parent != nil && !kept:
		return nil // the first reading of the document checks it
	case entity == nil && kept && r.depth > 0 && r.isMerelyInvalid(name):
		return r.copyToken(i, t, nil)
	case entity == nil:
		return r.checkUndeclared(name, kept)
	case expanded:
		return r.checkStandalone(entity.Origin, "&"+diag.Bare(name)+";")
	}
	size, err := r.checkUnexpanded(entity, kept)
	if err != nil || !r.inContent() {
		return err
	}
	if err := r.countExpanded(size); err != nil {
		return err
	}
	x := expander{reader: r, source: &event.Source{File: event.NoFile, RefAt: r.cursor.Token(i), Parent: r.batchSource}}
	if x.source.Entity, err = r.label(t.Label); err != nil {
		return err
	}
	r.scratch.data = r.scratch.data[:0]
	if err := x.expand(entity.Text); err != nil {
		return err
	}
	return x.flush()
}

// checkUnexpanded checks an entity that the parser has not expanded, and returns the size of its text.
func (r *reader) checkUnexpanded(entity *dtd.Entity, needed bool) (int64, error) {
	summary, failure := r.general.Summarise(entity)
	if failure == nil && entity.IsFile {
		_, failure = r.general.Find(entity)
	}
	switch {
	case failure != nil:
		return 0, failure
	case len(summary.Undeclared) > 0:
		if err := r.checkUndeclared(summary.Undeclared[0], needed); err != nil {
			return 0, err
		}
	}
	return summary.Size, r.checkStandalone(summary.Origin, "&"+diag.Bare(entity.Name)+";")
}

// checkValues checks the references in attributes, unless the Sink is sure to get them as they are.
func (r *reader) checkValues(attrs []event.Attr) error {
	for _, a := range attrs {
		if !a.HasEntity || r.native && (r.parent != nil || r.inContent()) {
			continue
		}
		raw := r.batch.Data[a.Start:a.End]
		summary, _ := r.general.SummariseValue(raw) // the parser has reported any failure
		if len(summary.Undeclared) > 0 {
			if err := r.checkUndeclared(summary.Undeclared[0], false); err != nil {
				return err
			}
		}
		if err := r.checkStandalone(summary.Origin, "the value "+diag.Quote(raw)); err != nil {
			return err
		}
	}
	return nil
}

// checkUndeclared fails if the text of an undeclared entity is needed, or the reference is not well-formed.
func (r *reader) checkUndeclared(name string, needed bool) error {
	if needed || r.general.UndeclaredStatus() == diag.Malformed {
		return r.undeclared(name)
	}
	return nil
}

// isMerelyInvalid reports whether a reference to name, which the file does not declare, is a validity error
// both there and in the result. It can then be left for the validator.
func (r *reader) isMerelyInvalid(name string) bool {
	result := r.top.general
	return r.general.UndeclaredStatus() == diag.Invalid && result.Lookup(name) == nil && result.UndeclaredStatus() == diag.Invalid
}

// undeclared is the failure of a document that cannot do without the text of an undeclared entity.
func (r *reader) undeclared(name string) error {
	d := r.general.Undeclared(name)
	if d.Status == diag.Invalid {
		d.Status = diag.Malformed
	}
	if !r.native && r.top.general.Lookup(name) != nil {
		d.Note("the including document declares it, but an included file has only the entities of its own DOCTYPE").
			WithHint("give this file a DOCTYPE that declares it too")
	}
	return d
}

// checkStandalone applies the well-formedness constraint Entity Declared to a standalone file.
func (r *reader) checkStandalone(origin dtd.Origin, user string) error {
	if origin != dtd.DeclaredExternally || !r.own.Standalone || r.given != nil {
		return nil
	}
	return malformed("standalone", `the file says standalone="yes", but `+user+" depends on an external declaration").
		WithHint(`change it to standalone="no"`)
}

// expander writes the text of an entity that holds no markup. It gathers that in scratch.data.
type expander struct {
	*reader
	source *event.Source
}

// replacementEscapes leaves the references in an entity's text as they are.
var replacementEscapes = escapes{'>': "&gt;", '\r': "&#13;"}

func (x expander) expand(text []byte) error {
	for len(text) > 0 {
		length := bytes.IndexByte(text, '&')
		if length < 0 {
			length = len(text)
		}
		if length == 0 {
			ref, _ := syntax.ReadReference(text, 0)
			if length = ref.End; ref.Name != nil {
				// An undeclared entity gets this far only in text that is not kept.
				if inner := x.general.Lookup(string(ref.Name)); inner != nil {
					if err := x.expand(inner.Text); err != nil {
						return err
					}
				}
				text = text[length:]
				continue
			}
		}
		x.scratch.data, text = appendEscaped(x.scratch.data, text[:length], &replacementEscapes), text[length:]
		if len(x.scratch.data) >= textPiece {
			if err := x.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (x expander) flush() error {
	text := x.scratch.data
	if x.scratch.data = text[:0]; len(text) == 0 {
		return nil
	}
	return x.writeText(text, syntax.ContentOf(text), x.source, diag.Position{Line: 1, Column: 1})
}
