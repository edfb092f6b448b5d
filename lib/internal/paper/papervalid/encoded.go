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
func (e *encoded) forward(c *core, b *event.Batch) error {
	if !c.check.Report.Validating() {
		err := c.check.Batch(b)
		if c.check.Report.Validating() { // from the root on, which is in b
			c.rules.prepare()
			e.readForward(c, b.Tokens, 0, func(int) {})
		}
		return err
	}
	c.check.Start(b)
	c.rules.prepare()
	checkBare := func(i int) { c.check.Token(i, nil) }
	for read, next, attrs := 0, 0, b.Attrs; read < len(b.Tokens); {
		doubtful, rest := c.check.Attributes.Pass(next, attrs)
		e.readForward(c, b.Tokens[:doubtful], read, checkBare)
		if read, next = doubtful, doubtful+1; doubtful < len(b.Tokens) {
			count := b.Tokens[doubtful].Attrs
			c.check.Token(doubtful, rest[:count])
			attrs = rest[count:]
		}
	}
	return c.check.Rest(len(b.Tokens))
}

// readForward reads the tokens from number first on. It gives checkBare those with no attributes
// that package check has to see.
func (e *encoded) readForward(c *core, tokens []event.Token, first int, checkBare func(i int)) {
	dense, a1 := c.rules.byLabel.Dense, c.rules.a1
	now, state, holds := c.now, resume(a1, e.state), e.holds
	for i := first; i < len(tokens); i++ {
		switch t := &tokens[i]; t.Kind {
		case tapeio.Close:
			if now.depth == c.backlog.due {
				c.close(t.Label, site{})
			}
			state = state.Step(c.rules.symbol(dense, t.Label))
			now, holds = point{now.tags + 1, now.depth - 1}, holds&^childless|t.Inner
		case event.Leaf, event.Open:
			var r *rule
			if int(t.Label) < len(dense) {
				r = &dense[t.Label]
			} else {
				r = c.rules.learnLater(t.Label)
			}
			if r.allows&bare == 0 && (t.Attrs == 0 || r.allows == 0) {
				if t.Attrs == 0 {
					checkBare(i)
				}
				c.rules.opened(t.Label)
			}
			now, holds = point{now.tags + 1, now.depth + 1}, 0
			if t.Kind == event.Open {
				holds = childless
				c.open(t.Label, i, now.tags)
			} else if (t.Inner|childless)&^r.allows != 0 {
				c.blame(t.Label, brood{holds: t.Inner | childless}, now.tags, startTag(i))
			}
		case event.End:
			c.junction(brood{state.Parents, holds | t.Gap}, now, endTag(i))
			state, holds = a1.Start, 0
		case event.Ref:
			checkBare(i)
			fallthrough
		case tapeio.Mention:
			holds |= t.Gap | c.check.Entities.Content(t.Label)
		default:
			holds |= t.Gap
		}
	}
	c.now, e.state, e.holds = now, state, holds
}

// resume returns the state in which a left off, where nil stands for its start.
func resume(a *automata.Automaton, s *automata.State) *automata.State {
	if s == nil {
		return a.Start
	}
	return s
}

func (e *encoded) finish(*core) error {
	e.state, e.holds = nil, 0
	return nil
}

// backward leaves out the elements with no children, which the forward pass has judged.
func (e *encoded) backward(c *core, tokens []event.Token) {
	dense, a2 := c.rules.byLabel.Dense, c.rules.a2
	now, state, holds := c.now, resume(a2, e.state), e.holds
	for i := len(tokens) - 1; i >= 0; i-- {
		switch t := &tokens[i]; t.Kind {
		case tapeio.Close:
			state = state.Step(c.rules.symbol(dense, t.Label))
			now, holds = point{now.tags + 1, now.depth + 1}, holds|t.Inner
		case tapeio.Mention:
			holds |= c.check.Entities.Content(t.Label)
		case event.Leaf, event.End:
			// This is the last child, so a run is complete. The root's closing tag follows no End.
			if state != a2.Start && e.junction.depth > 0 {
				c.junction(brood{state.Parents, holds}, e.junction, site{})
			}
			state, holds = a2.Start, 0
			if t.Kind == event.End {
				e.junction = now
			} else {
				now = point{now.tags + 1, now.depth - 1}
			}
		case event.Open:
			if now.depth == c.backlog.due {
				c.close(t.Label, startTag(i))
			}
			now = point{now.tags + 1, now.depth - 1}
		}
	}
	c.now, e.state, e.holds = now, state, holds
}

func (e *encoded) close() error { return nil }
