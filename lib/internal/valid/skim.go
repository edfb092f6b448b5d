package valid

import "github.com/fcnstools/fcnstools/lib/internal/event"

// skim passes the tokens of b from number i on, whose first attribute is number attr, for as long
// as the tables show that all is well. It returns the same two numbers for the token at which it
// stopped, which it has not touched.
func (v *validator) skim(b *event.Batch, i, attr int) (int, int) {
	tokens, current, depth := b.Tokens, v.state, v.depth
loop:
	for ; i < len(tokens); i++ {
		t := &tokens[i]
		if state(t.Gap)&current&forbidden != 0 {
			break
		}
		switch t.Kind {
		case event.Open, event.Leaf:
			if int(t.Label) >= len(v.labels) {
				break loop
			}
			l := &v.labels[t.Label]
			if current.number() >= len(l.next) {
				break loop
			}
			next := l.next[current.number()]
			if next == unknown {
				break loop
			}
			parents := depth
			if t.Kind == event.Leaf {
				if (state(t.Inner)&forbidden|incomplete)&l.start != 0 {
					break loop
				}
				current = next
			} else {
				if uint(depth) >= uint(len(v.stack)) {
					break loop
				}
				v.stack[depth] = frame{t.Label, next}
				current = l.start
				depth++
			}
			if t.Attrs|l.wantsAttributes != 0 {
				v.depth = parents // for the path in a message
				attr += int(t.Attrs)
				if !v.check.Attributes(l.element, i, b.Attrs[attr-int(t.Attrs):attr]) {
					i++
					break loop
				}
			}
		case event.End:
			if current&incomplete != 0 || uint(depth-1) >= uint(len(v.stack)) {
				break loop
			}
			depth--
			current = v.stack[depth].resume
		case event.Ref:
			if int(t.Label) >= len(v.labels) {
				break loop
			}
			if holds := v.labels[t.Label].holds; holds == 0 || state(holds)&current != 0 {
				break loop
			}
		case event.Doctype, event.Witness:
			break loop
		}
	}
	v.state, v.depth = current, depth
	return i, attr
}
