package papervalid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/paper/automata"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// encoded reads an FCNS stream, whose tags are the Open, Leaf and Close tokens. The End token of an
// element marks its junction, and the closing tags of its children stand in a run just before it:
//
//	v ... /v3 /v2 /v1 End ... /v
//
// Forwards, A1 reads that run. Backwards, A2 does.
type encoded struct {
	// The run being read, which may span batches.
	state    *automata.State // nil for the start state
	holds    syntax.Content
	junction point // backwards: the End before the run
}

func (e *encoded) begin() { *e = encoded{} }

// forward does the work of check.Batch too, which saves a sweep over the tokens.
func (e *encoded) forward(alg *algorithm, b *event.Batch) error {
	if !alg.check.Report.Validating() {
		err := alg.check.Batch(b)
		if alg.check.Report.Validating() { // from the root on, which is in b
			alg.rules.prepare()
			e.readForward(alg, b.Tokens, 0, func(int) {})
		}
		return err
	}
	alg.check.Start(b)
	alg.rules.prepare()
	checkToken := func(i int) { alg.check.Token(i, nil) }
	for read, next, attrs := 0, 0, b.Attrs; read < len(b.Tokens); {
		stop, rest := alg.check.Attributes.Pass(next, attrs)
		e.readForward(alg, b.Tokens[:stop], read, checkToken)
		if read, next = stop, stop+1; stop < len(b.Tokens) {
			count := b.Tokens[stop].Attrs
			alg.check.Token(stop, rest[:count])
			attrs = rest[count:]
		}
	}
	return alg.check.Rest(len(b.Tokens))
}

// readForward reads the tokens from number first on. It gives checkToken the references, and the
// tags without attributes that package check has to see.
func (e *encoded) readForward(alg *algorithm, tokens []event.Token, first int, checkToken func(i int)) {
	dense, a1 := alg.rules.byLabel.Dense, alg.rules.a1
	now, state, holds := alg.now, resume(a1, e.state), e.holds
	for i := first; i < len(tokens); i++ {
		switch t := &tokens[i]; t.Kind {
		case tapeio.Close:
			if now.depth == alg.backlog.due {
				alg.close(t.Label, site{})
			}
			state = state.Step(alg.rules.symbol(dense, t.Label))
			now, holds = point{now.tags + 1, now.depth - 1}, holds&^childless|t.Inner
		case event.Leaf, event.Open:
			var r *rule
			if int(t.Label) < len(dense) {
				r = &dense[t.Label]
			} else {
				r = alg.rules.fillSparse(t.Label)
			}
			if r.allows&needsNoAttributes == 0 && (t.Attrs == 0 || r.allows == 0) {
				if t.Attrs == 0 {
					checkToken(i)
				}
				alg.rules.opened(t.Label)
			}
			now, holds = point{now.tags + 1, now.depth + 1}, 0
			if t.Kind == event.Open {
				holds = childless
				alg.open(t.Label, i, now.tags)
			} else if (t.Inner|childless)&^r.allows != 0 {
				alg.checkSlowly(t.Label, summary{holds: t.Inner | childless}, now.tags, startTag(i))
			}
		case event.End:
			alg.junction(summary{state.Parents, holds | t.Gap}, now, endTag(i))
			state, holds = a1.Start, 0
		case event.Ref:
			checkToken(i)
			fallthrough
		case tapeio.Mention:
			holds |= t.Gap | alg.check.Entities.Content(t.Label)
		default:
			holds |= t.Gap
		}
	}
	alg.now, e.state, e.holds = now, state, holds
}

// resume returns the state in which a left off, where nil stands for its start.
func resume(a *automata.Automaton, s *automata.State) *automata.State {
	if s == nil {
		return a.Start
	}
	return s
}

func (e *encoded) finish(*algorithm) error {
	e.state, e.holds = nil, 0
	return nil
}

// backward leaves out the elements with no children, which the forward pass has checked.
func (e *encoded) backward(alg *algorithm, tokens []event.Token) {
	dense, a2 := alg.rules.byLabel.Dense, alg.rules.a2
	now, state, holds := alg.now, resume(a2, e.state), e.holds
	for i := len(tokens) - 1; i >= 0; i-- {
		switch t := &tokens[i]; t.Kind {
		case tapeio.Close:
			state = state.Step(alg.rules.symbol(dense, t.Label))
			now, holds = point{now.tags + 1, now.depth + 1}, holds|t.Inner
		case tapeio.Mention:
			holds |= alg.check.Entities.Content(t.Label)
		case event.Leaf, event.End:
			// This is the last child, so a run is complete. The root's closing tag follows no End.
			if state != a2.Start && e.junction.depth > 0 {
				alg.junction(summary{state.Parents, holds}, e.junction, site{})
			}
			state, holds = a2.Start, 0
			if t.Kind == event.End {
				e.junction = now
			} else {
				now = point{now.tags + 1, now.depth - 1}
			}
		case event.Open:
			if now.depth == alg.backlog.due {
				alg.close(t.Label, startTag(i))
			}
			now = point{now.tags + 1, now.depth - 1}
		}
	}
	alg.now, e.state, e.holds = now, state, holds
}

func (e *encoded) close() error { return nil }
