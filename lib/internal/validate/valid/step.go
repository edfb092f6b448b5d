package valid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// step does all that token i calls for. Its attributes are nil if they have passed.
func (v *validator) step(t *event.Token, i int, attrs []event.Attr) {
	if state(t.Gap)&v.state&forbidden != 0 {
		v.mute(i, v.check.BadGap(v.parent(), i, v.textHint(v.point())))
	}
	switch {
	case v.check.Over():
		v.check.Token(i, attrs)
	case t.Kind == event.Open || t.Kind == event.Leaf:
		v.startTag(t, i, attrs)
	case t.Kind == event.End:
		if v.state&incomplete != 0 {
			v.reportMissing(i, v.point())
		}
		v.pop()
	case t.Kind == event.Ref:
		v.reference(t, i)
	default:
		v.check.Token(i, attrs)
	}
}

func (v *validator) point() point { return v.pointOf(v.state) }

func (v *validator) element(p point) *check.Element { return v.check.Element(p.label) }

// parent returns the innermost open element.
func (v *validator) parent() *check.Element { return v.element(v.point()) }

// mute allows some kinds of content until the next tag, or in an EMPTY element everything for good.
// Stray text, like a stray child, may have been meant as a child that is required.
func (v *validator) mute(i int, content syntax.Content) {
	allowed := state(content) | forbidden&^v.state
	if parent := v.parent(); content&syntax.Chars != 0 || parent.Decl.Content == dtd.Empty {
		v.state = v.stateAt(i, skip(v.point(), parent))
	}
	v.state &^= allowed
}

func (v *validator) reference(t *event.Token, i int) {
	content, settled := v.check.Reference(i)
	if settled && t.Label < event.DenseLabels {
		v.labels = check.Extend(v.labels, t.Label)
		v.labels[t.Label].holds = content
	}
	if state(content)&v.state != 0 {
		v.check.BadReference(v.parent(), i, content)
		v.mute(i, content&(syntax.Chars|syntax.Space))
	}
}

func (v *validator) startTag(t *event.Token, i int, attrs []event.Attr) {
	e, resume := v.admit(t, i)
	if len(attrs) == int(t.Attrs) {
		v.check.Attributes(e, i, attrs)
	}
	if !v.check.Judging() {
		return
	}
	start, first := v.enter(i, t.Label, e), point{label: t.Label, at: model.Start}
	if t.Label < event.DenseLabels {
		l := &v.labels[t.Label]
		if l.leastAttributes = 0; e.WantsAttributes() {
			l.leastAttributes = 1
		}
	}
	if t.Kind == event.Open {
		v.push(resume)
		v.state = start
		return
	}
	if state(t.Inner)&start&forbidden != 0 {
		v.check.BadLeaf(e, i, v.textHint(first))
	}
	if start&incomplete != 0 && t.Inner&syntax.Chars == 0 {
		v.reportMissing(i, first)
	}
	v.state = resume
}

// admit returns the element that token i starts, and its parent's state after it.
func (v *validator) admit(t *event.Token, i int) (*check.Element, state) {
	if v.state == outside {
		e := v.check.Root(i)
		if e != nil {
			v.enter(i, t.Label, e)
		}
		return e, outside
	}
	e := v.check.Open(i)
	if next := v.recall(v.state, t.Label); next != unknown {
		return e, next
	}
	v.enter(i, t.Label, e)
	p, silent := v.advance(i, v.point(), t.Label, e)
	next := v.stateAt(i, p)
	if silent {
		v.remember(v.state, t.Label, next)
	}
	return e, next
}

// advance returns the point after a child, which token i starts, and whether that needed no message.
func (v *validator) advance(i int, p point, label uint32, child *check.Element) (next point, silent bool) {
	parent := v.element(p)
	switch {
	case parent.Decl == nil:
		// Names that are foreign to the DTD come in whole subtrees, and the top one has had its message.
		return p, true
	case child.Decl == nil:
	case parent.Particle == nil || p.recovery&hopeless != 0:
		return p, true
	default:
		if at, allowed := v.matchers.At(p.label).Step(p.at, child.Name); allowed {
			return point{p.label, at, p.recovery &^ standIn}, true
		}
	}
	r := v.remedies.Get(fault{at: p, child: label}, func() remedy { return v.recover(p, child) })
	if r.finding != nil {
		v.check.ReportAt(i, r.finding)
	}
	return r.next, r.finding == nil
}
