package papervalid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
)

// childCounter works out three things that the paper takes as given: that the tree is binary, whether
// a child is the first or the second, and what text an element holds. To find a third child takes
// linear space, so it has a spilling stack of one byte a level, as the matching of tags has. It knows
// no names and no rules, and is not counted among the algorithm's items.
type childCounter struct {
	open    []tally // the ancestors of top
	spilled *spill.Stack[tally]
	top     tally // the innermost open element
	tallies []tally
}

// tally sums up an element so far: its number of children, above the kinds of content that it holds.
type tally uint8

const oneChild = tally(syntax.AnyContent + 1)

func (t tally) children() tally       { return t / oneChild }
func (t tally) holds() syntax.Content { return syntax.Content(t % oneChild) }

func newChildCounter(j *job.Job) childCounter { return childCounter{spilled: spill.NewStack[tally](j)} }

// count returns for each Open and Leaf the tally of its parent, with itself counted, and for each End
// that of its element. It stops short at a third child.
func (c *childCounter) count(tokens []event.Token, checker *check.Checker) (tallies []tally, err error) {
	c.tallies = c.tallies[:0]
	for i := range tokens {
		t := &tokens[i]
		c.top |= tally(t.Gap)
		switch t.Kind {
		case event.Ref:
			c.top |= tally(checker.Entities.Content(t.Label))
		case event.Open, event.Leaf:
			if c.top += oneChild; c.top.children() > 2 {
				return c.tallies, nil
			}
		}
		c.tallies = append(c.tallies, c.top)
		switch t.Kind {
		case event.Open:
			c.open, c.top = append(c.open, c.top), 0
		case event.End:
			if len(c.open) == 0 {
				if c.open, err = c.spilled.Reload(c.open); err != nil {
					return nil, err
				}
			}
			c.open, c.top = c.open[:len(c.open)-1], c.open[len(c.open)-1]
		}
	}
	c.open, err = c.spilled.Spill(c.open)
	return c.tallies, err
}

func (c *childCounter) close() error {
	c.open, c.top = c.open[:0], 0
	return c.spilled.Close()
}
