package valid

import "github.com/fcnstools/fcnstools/lib/internal/core/event"

// skim passes tokens, whose attributes are known to be in order, for as long as the tables show
// that all is well. It returns how many it passed. It makes no call, so all stays in registers.
func (v *validator) skim(tokens []event.Token) int {
	labels, stack, current, depth := v.labels, v.stack, v.state, uint(v.depth)
	i := 0
	for ; i < len(tokens); i++ {
		t := &tokens[i]
		if state(t.Gap)&current != 0 {
			break
		}
		if t.Kind == event.End {
			if current&incomplete != 0 || depth-1 >= uint(len(stack)) {
				break
			}
			depth--
			current = stack[depth]
			continue
		}
		if t.Kind != event.Leaf && t.Kind != event.Open {
			if t.Kind == event.Ref {
				if int(t.Label) >= len(labels) || labels[t.Label].holds == 0 || state(labels[t.Label].holds)&current != 0 {
					break
				}
			} else if t.Kind == event.Doctype {
				break
			}
			continue
		}
		if int(t.Label) >= len(labels) {
			break
		}
		l := &labels[t.Label]
		if current.number() >= len(l.next) || t.Attrs < uint32(l.leastAttributes) {
			break
		}
		next := l.next[current.number()]
		if next == unknown {
			break
		}
		if t.Kind == event.Leaf {
			if (state(t.Inner)|incomplete)&l.start != 0 {
				break
			}
			current = next
			continue
		}
		if depth >= uint(len(stack)) {
			break
		}
		stack[depth], current = next, l.start
		depth++
	}
	v.state, v.depth = current, int(depth)
	return i
}
