package attribute

import (
	"encoding/binary"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Pass looks ahead from token i, whose attributes begin attrs, for the first tag whose attributes
// must go to Check. It returns the index of that tag, or else the number of tokens, and the attributes
// from there on. It ignores tags that have none, and records the IDs and references of the others.
func (c *Checker) Pass(i int, attrs []event.Attr) (int, []event.Attr) {
	tokens, elements := c.report.Batch.Tokens, c.byLabel
	for k := 0; k < len(attrs); i++ {
		t := &tokens[i]
		if t.Attrs == 0 {
			continue
		}
		if int(t.Label) >= len(elements) || elements[t.Label] == nil {
			return i, attrs[k:]
		}
		rules, first := elements[t.Label], k
		absent, hasIDs := len(rules.needed), false
		for end := k + int(t.Attrs); k < end; k++ {
			a := &attrs[k]
			if int(a.Label) >= len(rules.byLabel) {
				return i, attrs[first:]
			}
			r := rules.byLabel[a.Label]
			if r == nil || a.HasEntity {
				return i, attrs[first:]
			}
			if r.test != anyText {
				if !c.passes(r, a) {
					return i, attrs[first:]
				}
				hasIDs = hasIDs || r.test == idName
			}
			absent -= int(r.needed)
		}
		if absent != 0 {
			return i, attrs[first:]
		}
		if hasIDs && c.report.Validating() {
			c.recordIDs(rules, i, attrs[first:k])
		}
	}
	return len(tokens), nil
}

// PassesWithout reports whether a start tag with this label and no attributes is known to need no Check: one
// like it has had that, and the element has no needed attributes.
func (c *Checker) PassesWithout(label uint32) bool {
	return int(label) < len(c.byLabel) && c.byLabel[label] != nil && len(c.byLabel[label].needed) == 0
}

// recordIDs records the IDs and references of tag i, whose attributes have passed.
func (c *Checker) recordIDs(rules *elementRules, i int, attrs []event.Attr) {
	site := c.ids.Site(i)
	for _, a := range attrs {
		if r := rules.byLabel[a.Label]; r.test == idName {
			c.recordID(r, c.report.Batch.Data[a.Start:a.End], site)
		}
	}
}

// acceptedValue is a short value that a rule has accepted. Most enumerations and name tokens take few
// values, so a hash table of these spares the search and the scan.
type acceptedValue struct {
	head, tail uint64 // the bytes of the value, then zeros, and its length in the last byte
	rule       *rule
}

const (
	acceptedBits = 9
	acceptedSize = 16 // bytes in head and tail
)

// passes reports whether the value of a is valid as it is written.
func (c *Checker) passes(r *rule, a *event.Attr) bool {
	data, length := c.report.Batch.Data[a.Start:], uint64(a.End-a.Start)
	if r.test == idName {
		return syntax.IsName(data[:length]) && !c.hasColon(data[:length])
	}
	if length >= acceptedSize || len(data) < acceptedSize {
		return r.accepts(data[:length])
	}
	key := acceptedValue{
		head: binary.LittleEndian.Uint64(data) & (1<<(8*length) - 1),
		tail: binary.LittleEndian.Uint64(data[8:])&(1<<(8*(max(length, 8)-8))-1) | length<<56,
		rule: r,
	}
	const goldenRatio = 0x9E3779B97F4A7C15 // Fibonacci hashing
	slot := &c.accepted[(key.head+key.tail+uint64(r.number)<<24)*goldenRatio>>(64-acceptedBits)]
	if *slot != key {
		if !r.accepts(data[:length]) {
			return false
		}
		*slot = key
	}
	return true
}
