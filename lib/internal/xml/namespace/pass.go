package namespace

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// maxPassedDefaults bounds the work for a tag that Pass takes, which no limit counts.
const maxPassedDefaults = 16

// Pass is the fast path for a user that only looks for violations. It does what Push and Pop would for
// the first tokens, for as long as they change no binding and its tables show that they break no constraint.
// It also stops at each Ref and Doctype, and at a gap that holds markup. It returns how many tokens it took,
// and the attributes of the rest.
func (b *Binder) Pass(tokens []event.Token, attrs []event.Attr) (int, []event.Attr) {
	labels, depth, undoDepth := b.labels, b.depth, int64(0)
	if n := len(b.changes); n > 0 {
		undoDepth = b.changes[n-1].depth
	}
	i, k := 0, 0
	for ; i < len(tokens); i++ {
		t := &tokens[i]
		if t.Gap&syntax.Markup != 0 {
			break
		}
		if t.Kind == event.Open || t.Kind == event.Leaf {
			if int(t.Label) >= len(labels) {
				break
			}
			own, plain := attrs[k:k+int(t.Attrs)], labels[t.Label].flags&plainElement != 0
			for j := range own {
				a := &own[j]
				plain = plain && int(a.Label) < len(labels) && labels[a.Label].flags&plainAttribute != 0 && !a.HasEntity
			}
			if !plain && !b.passes(&labels[t.Label], own) {
				break
			}
			if k += len(own); t.Kind == event.Open {
				depth++
			}
		} else if t.Kind == event.End && depth != undoDepth {
			depth--
		} else if t.Kind != event.Text && t.Kind < event.FirstTapeKind {
			break
		}
	}
	b.depth = depth
	return i, attrs[k:]
}

// passes is the test of Pass for a tag that has prefixes or defaults.
func (b *Binder) passes(element *label, attrs []event.Attr) bool {
	if element.defaults == nil || len(*element.defaults) > maxPassedDefaults || !b.isUsable(element) {
		return false
	}
	var names prefixedNames
	for j := range attrs {
		a := &attrs[j]
		if int(a.Label) >= len(b.labels) || a.HasEntity {
			return false
		}
		l := &b.labels[a.Label]
		if !b.isUsable(l) {
			return false
		}
		names.add(l)
	}
	for j := range *element.defaults {
		d := &(*element.defaults)[j]
		if d.label.flags&declares == 0 && b.isUsable(&d.label) {
			names.add(&d.label)
		} else if d.value <= XMLNS || d.value != b.prefixes.held(d.label.declared) {
			return false
		}
	}
	return !names.mixed || !names.repeated
}

// isUsable reports whether a name is known to be a qualified name that declares nothing, with any prefix bound.
func (b *Binder) isUsable(l *label) bool {
	return l.flags&(known|declares|notQName) == known && (l.prefix == noPrefix || b.prefixes.held(l.prefix) != None)
}

// prefixedNames rules out that two attributes of a tag have one expanded name, for which they would
// need different prefixes and the same local part.
type prefixedNames struct {
	prefix   prefixID // the latest
	locals   uint64   // a bit for the hash of each local part
	mixed    bool     // there are different prefixes
	repeated bool     // two local parts may be the same
}

func (n *prefixedNames) add(l *label) {
	if l.prefix != noPrefix {
		bit := uint64(1) << (l.hash % 64)
		n.mixed, n.repeated = n.mixed || n.prefix != noPrefix && n.prefix != l.prefix, n.repeated || n.locals&bit != 0
		n.prefix, n.locals = l.prefix, n.locals|bit
	}
}
