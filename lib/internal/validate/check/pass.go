package check

import (
	"encoding/binary"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// PassAttributes looks ahead from token i, whose attributes begin attrs, for the first tag whose
// attributes must be given to Attributes. It returns the number of that tag, or else of all the
// tokens, and the attributes from there on. It ignores tags that have none. It reports nothing,
// but records the IDs and references of the tags that it passes.
func (c *Checker) PassAttributes(i int, attrs []event.Attr) (int, []event.Attr) {
	tokens, elements := c.batch.Tokens, c.elements.Dense
	for k := 0; k < len(attrs); i++ {
		t := &tokens[i]
		if t.Attrs == 0 {
			continue
		}
		if int(t.Label) >= len(elements) || elements[t.Label] == nil {
			return i, attrs[k:]
		}
		e, first := elements[t.Label], k
		absent, names := len(e.watched), false
		for end := k + int(t.Attrs); k < end; k++ {
			a := &attrs[k]
			if int(a.Label) >= len(e.byLabel) {
				return i, attrs[first:]
			}
			r := e.byLabel[a.Label]
			if r == nil || a.HasEntity {
				return i, attrs[first:]
			}
			if r.test != anyText {
				if !c.passes(r, a) {
					return i, attrs[first:]
				}
				names = names || r.test == idName
			}
			absent -= int(r.watched)
		}
		if absent != 0 {
			return i, attrs[first:]
		}
		if names && c.scope == everything {
			c.recordIDs(e, i, attrs[first:k])
		}
	}
	return len(tokens), nil
}

// recordIDs records the IDs and references of tag i, whose attributes have passed.
func (c *Checker) recordIDs(e *Element, i int, attrs []event.Attr) {
	site := c.site(i)
	for _, a := range attrs {
		if r := e.byLabel[a.Label]; r.test == idName {
			c.recordID(r, c.batch.Data[a.Start:a.End], &site)
		}
	}
}

// passed is a short value that a rule has let through. Most enumerations and name tokens take few
// values, so a table of these spares the search and the scan.
type passed struct {
	head, tail uint64 // the bytes of the value, then zeros, and its length in the last byte
	rule       *rule
}

const (
	passedBits = 9
	passedSize = 16
)

// passes reports whether the value of a is in order as it is written.
func (c *Checker) passes(r *rule, a *event.Attr) bool {
	data, length := c.batch.Data[a.Start:], uint64(a.End-a.Start)
	if r.test == idName {
		return syntax.IsName(data[:length])
	}
	if length >= passedSize || len(data) < passedSize {
		return r.accepts(data[:length])
	}
	key := passed{
		head: binary.LittleEndian.Uint64(data) & (1<<(8*length) - 1),
		tail: binary.LittleEndian.Uint64(data[8:])&(1<<(8*(max(length, 8)-8))-1) | length<<56,
		rule: r,
	}
	const golden = 0x9E3779B97F4A7C15
	slot := &c.passed[(key.head+key.tail+uint64(r.number)<<24)*golden>>(64-passedBits)]
	if *slot != key {
		if !r.accepts(data[:length]) {
			return false
		}
		*slot = key
	}
	return true
}

// accepts reports whether a value is in order with no need to normalise or record it.
func (r *rule) accepts(raw []byte) bool {
	return r.test == oneOf && r.lists(raw) || r.test == nameToken && len(raw) > 0 && syntax.Nmtoken(raw, 0) == len(raw)
}
