package content

import "github.com/fcnstools/fcnstools/lib/internal/core/event"

// Pass takes tokens, whose attributes are known to be valid, for as long as the tables show them to
// be valid. It returns how many it took. It makes no call, so that all stays in registers.
func (s *Stack) Pass(tokens []event.Token) int {
	rows, stack, current, depth := s.rows, s.top, s.state, uint(s.depth)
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
				if int(t.Label) >= len(rows) || rows[t.Label].holds == 0 || state(rows[t.Label].holds)&current != 0 {
					break
				}
			} else if t.Kind == event.Doctype {
				break
			}
			continue
		}
		if int(t.Label) >= len(rows) {
			break
		}
		transitions := rows[t.Label].transitions
		if current.number() >= len(transitions) {
			break
		}
		next, start := transitions[current.number()].next, transitions[current.number()].start
		if next == unknown || t.Attrs < uint32(start>>attributesShift&1) {
			break
		}
		if t.Kind == event.Leaf {
			if (state(t.Inner)|incomplete)&start != 0 {
				break
			}
			current = next
			continue
		}
		if depth >= uint(len(stack)) {
			break
		}
		stack[depth], current = next, start
		depth++
	}
	s.state, s.depth = current, int(depth)
	return i
}
