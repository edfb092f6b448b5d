package xinclude

// This file copies tags to the result. A start tag is written anew if its attributes would have other values there.

import (
	"bytes"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

type addedAttribute struct{ name, value string }

// tagChanges is what the DTD of a file does to one kind of element, and that of the result does not.
type tagChanges struct {
	defaults  []*dtd.Attribute
	tokenized map[string]bool // the attributes whose spaces are collapsed
}

var noChanges tagChanges

func (r *reader) changesTo(element uint32) *tagChanges {
	if r.native || r.rules == nil {
		return &noChanges
	}
	if known := r.changes.Get(element); known != nil {
		return known
	}
	own := r.binder.Attributes.Declaration(element)
	if own == nil {
		return &noChanges
	}
	c := &tagChanges{tokenized: map[string]bool{}}
	for _, a := range own.Attributes {
		theirs := declaration(r.top.rules, own.Name, a.Name)
		if theirs != nil && theirs.External && r.doc.Standalone {
			theirs = nil // a standalone document may not rely on it
		}
		if a.Type != dtd.CDATA && (theirs == nil || theirs.Type == dtd.CDATA) {
			c.tokenized[a.Name] = true
		}
		supplied := theirs != nil && attributes.HasDefault(theirs) && theirs.Default == a.Default
		if _, declares := declaredPrefix(a.Name); attributes.HasDefault(a) && !supplied && !declares {
			c.defaults = append(c.defaults, a)
		}
	}
	*r.changes.At(element) = c
	return c
}

// copyStartTag copies an Open, or a whole Leaf.
func (r *reader) copyStartTag(i int, t *event.Token, attrs []event.Attr) error {
	s := &r.scratch
	if s.added = s.added[:0]; r.parent != nil || len(r.includes) > 0 {
		if r.flattener != nil && !r.native {
			if err := r.warnOfUnparsed(t, attrs, i); err != nil {
				return err
			}
		}
		changes := r.changesTo(t.Label)
		if len(changes.defaults) > 0 {
			isWritten := r.binder.Attributes.Among(attrs)
			for _, a := range changes.defaults {
				if !isWritten(a.Name) {
					s.added = append(s.added, addedAttribute{a.Name, a.Default})
				}
			}
		}
		if err := r.fixNamespaces(t, attrs); err != nil {
			return err
		}
		if len(s.added) > 0 || slices.ContainsFunc(attrs, func(a event.Attr) bool { return r.valueChanges(a, changes) }) {
			return r.rewriteStartTag(i, t, attrs, changes)
		}
	}
	if err := r.copyToken(i, t, attrs); err != nil {
		return err
	}
	return r.enterResult(r.batch, s.tokens[len(s.tokens)-1].Label, s.attrs[len(s.attrs)-len(attrs):])
}

// valueChanges reports whether an attribute, as written, would have another value in the result.
func (r *reader) valueChanges(a event.Attr, changes *tagChanges) bool {
	return a.HasEntity && !r.native || len(changes.tokenized) > 0 &&
		bytes.ContainsAny(r.batch.Data[a.Start:a.End], " \t\r\n&") && changes.tokenized[r.own.Names.Text(a.Label)]
}

// rewriteStartTag is copyStartTag with changed values, and with the attributes in scratch.added.
func (r *reader) rewriteStartTag(i int, t *event.Token, attrs []event.Attr, changes *tagChanges) (err error) {
	tag := event.Token{Kind: event.Open, Flags: t.Flags}
	if t.Flags&event.SelfClosed != 0 {
		tag.Kind = event.Leaf
	}
	if tag.Label, err = r.label(t.Label); err != nil {
		return err
	}
	if err := r.spellStartTag(t, attrs, changes); err != nil {
		return err
	}
	s := &r.scratch
	tag.Body, tag.End, tag.Attrs = uint32(len(s.data)), uint32(len(s.data)), uint32(len(s.tagAttrs))
	if err := r.write(tag, s.tagAttrs, s.data, r.batchSource, r.cursor.Token(i)); err != nil {
		return err
	}
	if err := r.enterResult(&s.batch, tag.Label, s.tagAttrs); err != nil || t.Kind == tag.Kind {
		return err
	}
	// The rest of a Leaf is a batch of its own, so that its text keeps its position.
	rest := r.batch.Data[t.Body:t.End]
	size := uint32(len(rest))
	end := event.Token{
		Kind: event.End, Gap: t.Inner, Label: tag.Label, Start: uint32(len(r.batch.InnerText(t, r.own.Names))), Body: size, End: size,
	}
	r.countCopied(size)
	return r.write(end, nil, rest, r.batchSource, r.cursor.InLeaf(i, t.Body))
}

// spellStartTag fills scratch.data and scratch.tagAttrs.
func (r *reader) spellStartTag(t *event.Token, attrs []event.Attr, changes *tagChanges) (err error) {
	s, text, copied := &r.scratch, r.batch.Data, t.Start
	s.data, s.tagAttrs = s.data[:0], s.tagAttrs[:0]
	for _, a := range attrs {
		s.data, copied = append(s.data, text[copied:a.Start]...), a.End
		out := event.Attr{Start: uint32(len(s.data))}
		if out.Label, err = r.label(a.Label); err != nil {
			return err
		}
		if r.valueChanges(a, changes) {
			value, err := r.value(t, a)
			if err != nil {
				return err
			}
			s.data = appendEscaped(s.data, value, &valueEscapes)
		} else {
			s.data, out.HasEntity = append(s.data, text[a.Start:a.End]...), a.HasEntity
		}
		out.End = uint32(len(s.data))
		s.tagAttrs = append(s.tagAttrs, out)
	}
	closer := t.Body - uint32(len(">"))
	if t.Flags&event.SelfClosed != 0 {
		closer--
	}
	s.data = append(s.data, text[copied:closer]...)
	for _, a := range s.added {
		s.data = append(append(append(s.data, ' '), a.name...), `="`...)
		out := event.Attr{Start: uint32(len(s.data))}
		if out.Label, err = r.intern(a.name); err != nil {
			return err
		}
		s.data = appendEscaped(s.data, []byte(a.value), &valueEscapes)
		out.End = uint32(len(s.data))
		s.data, s.tagAttrs = append(s.data, '"'), append(s.tagAttrs, out)
	}
	s.data = append(s.data, text[closer:t.Body]...)
	switch limits := &r.job.Limits; {
	case int64(len(s.data)) > limits[limit.StartTag]:
		return limits.Refuse(limit.StartTag, "this start tag, as it is included,")
	case int64(len(s.tagAttrs)) > limits[limit.Attributes]:
		return limits.Refuse(limit.Attributes, "this start tag, as it is included,")
	}
	r.countCopied(t.Body - t.Start)
	return r.countExpanded(max(int64(len(s.data))-int64(t.Body-t.Start), 0))
}

// copyEndTag copies an End. A Leaf has been copied already.
func (r *reader) copyEndTag(i int, t *event.Token) error {
	if err := r.leaveResult(); err != nil || t.Kind == event.Leaf {
		return err
	}
	return r.copyToken(i, t, nil)
}
