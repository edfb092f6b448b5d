package content

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
)

func (s *Stack) position() position { return s.positionOf(s.state) }

// parent returns the innermost open element.
func (s *Stack) parent() *element.Element { return s.element(s.position()) }

// InRoot reports whether any element is open.
func (s *Stack) InRoot() bool { return s.state != outside }

// Gap checks the text before token i.
func (s *Stack) Gap(i int) {
	if state(s.report.Batch.Tokens[i].Gap)&s.state&forbidden != 0 {
		s.allow(i, s.text.BadGap(s.parent(), i, s.textHint(s.position())))
	}
}

// Reference checks that the entity of token i may stand here, given the kinds of content that it holds.
// If passes is set, Pass may take further references to it.
func (s *Stack) Reference(i int, holds syntax.Content, passes bool) {
	if label := s.report.Batch.Tokens[i].Label; passes && label < event.DenseLabels {
		s.rows = event.Extend(s.rows, label)
		s.rows[label].holds = holds
	}
	if state(holds)&s.state != 0 {
		s.text.BadReference(s.parent(), i, holds)
		s.allow(i, holds&(syntax.Chars|syntax.Space))
	}
}

// allow lets content that has had its message go on until the next tag. In an element that must be
// empty, it allows everything up to its end. Misplaced text counts as a skipped child, since it may
// be what is left of a required one.
func (s *Stack) allow(i int, content syntax.Content) {
	allowed := state(content) | forbidden&^s.state
	if parent := s.parent(); content&syntax.Chars != 0 || parent.MustBeEmpty() {
		s.state = s.stateAt(i, skip(s.position(), parent))
	}
	s.state &^= allowed
}

// Child is an element whose start tag has been matched, but that has not been entered yet.
type Child struct {
	Element *element.Element
	transition
	needsMessage bool // so the transition may not be stored
}

// Root is Child for the root e, which token i starts.
func (s *Stack) Root(i int, e *element.Element) Child {
	return Child{Element: e, transition: transition{next: outside, start: s.startState(i, e)}}
}

// Child matches the start tag that is token i against the content model of its parent.
func (s *Stack) Child(i int) Child {
	if known := s.lookUp(s.state, s.report.Batch.Tokens[i].Label); known.next != unknown {
		return Child{Element: s.element(s.positionOf(known.start)), transition: known}
	}
	p, ref := s.position(), model.Global
	if s.element(p).Particle != nil {
		ref = s.matcher(p).Ref(p.at, s.report.Name(i))
	}
	child := Child{Element: s.elements.Open(i, ref)}
	child.start = s.startState(i, child.Element)
	p, child.needsMessage = s.advance(i, p, child.Element)
	child.next = s.stateAt(i, p)
	return child
}

// advance returns the position after a child, which token i starts, and whether it has reported it.
func (s *Stack) advance(i int, p position, child *element.Element) (next position, reported bool) {
	parent := s.element(p)
	switch {
	case !parent.Declared():
		// Undeclared elements come in whole subtrees, and the top one has had its message.
		return p, false
	case !child.Declared():
	case parent.Particle == nil || p.errors&notEmpty != 0:
		return p, false
	default:
		if at, allowed := s.matcher(p).Step(p.at, child.Name); allowed {
			return p.movedTo(at, p.errors&^skippedChild), false
		}
	}
	r := s.recoveries.Get(mismatch{at: p, child: child.Label}, func() recovery { return s.recover(p, child) })
	if r.finding != nil {
		s.report.At(i, r.finding)
	}
	return r.next, r.finding != nil
}

// Enter opens a child, or checks the content of one that token i holds whole. NeedsAttributes keeps
// Pass from taking a tag like it that has no attributes.
func (s *Stack) Enter(i int, child Child, needsAttributes bool) {
	if child.start &^= 1 << attributesShift; needsAttributes {
		child.start |= 1 << attributesShift
	}
	if s.InRoot() && !child.needsMessage {
		s.store(s.state, child.Element.Label, child.transition)
	}
	t := &s.report.Batch.Tokens[i]
	if t.Kind == event.Open {
		s.push(child.next)
		s.state = child.start
		return
	}
	first := firstPosition(child.Element)
	if state(t.Inner)&child.start&forbidden != 0 {
		s.text.BadLeaf(child.Element, i, s.textHint(first))
	}
	if child.start&incomplete != 0 && t.Inner&syntax.Chars == 0 {
		s.reportMissing(i, first)
	}
	s.state = child.next
}

// EndTag closes the innermost open element with token i.
func (s *Stack) EndTag(i int) {
	if s.state&incomplete != 0 {
		s.reportMissing(i, s.position())
	}
	s.pop()
}
