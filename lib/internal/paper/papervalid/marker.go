package papervalid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
)

// marker supplies what the paper takes as given, and what an FCNS stream has from its encoder: that
// the tree is binary, which child is which, and what text an element holds. No sublinear space is
// enough to find a third child, so like the matching of tags this takes a spilling stack, of one
// byte a level. It knows no names and no rules, and is not counted among the algorithm's items.
type marker struct {
	open  []mark // the ancestors of top
	cold  *spill.Stack[mark]
	top   mark // the innermost open element
	marks []mark
}

// mark sums up an element so far: its number of children, above the kinds of content that it holds.
type mark uint8

const oneChild = mark(syntax.AnyContent + 1)

func (m mark) children() mark        { return m / oneChild }
func (m mark) holds() syntax.Content { return syntax.Content(m % oneChild) }

func newMarker(j *job.Job) marker { return marker{cold: spill.NewStack[mark](j)} }

// mark returns for each Open and Leaf the mark of its parent, with itself counted, and for each End
// that of its element. It stops short at a third child.
func (m *marker) mark(tokens []event.Token, c *check.Checker) (marks []mark, err error) {
	m.marks = m.marks[:0]
	for i := range tokens {
		t := &tokens[i]
		m.top |= mark(t.Gap)
		switch t.Kind {
		case event.Ref:
			m.top |= mark(c.Entities.Content(t.Label))
		case event.Open, event.Leaf:
			if m.top += oneChild; m.top.children() > 2 {
				return m.marks, nil
			}
		}
		m.marks = append(m.marks, m.top)
		switch t.Kind {
		case event.Open:
			m.open, m.top = append(m.open, m.top), 0
		case event.End:
			if len(m.open) == 0 {
				if m.open, err = m.cold.Reload(m.open); err != nil {
					return nil, err
				}
			}
			m.open, m.top = m.open[:len(m.open)-1], m.open[len(m.open)-1]
		}
	}
	m.open, err = m.cold.Spill(m.open)
	return m.marks, err
}

func (m *marker) close() error {
	m.open, m.top = m.open[:0], 0
	return m.cold.Close()
}
