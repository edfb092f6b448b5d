package papervalid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/paper/automata"
)

// binaryTree reads a document's own tags. The junction of an element with two children is where
// the first ends and the second starts. With fewer, it is just before the element's end tag.
type binaryTree struct {
	marker  marker
	refusal *diag.Diagnostic // of a third child
	sibling uint32           // the label of the latest tag
	closed  bool             // backwards: that tag was a start tag, which there closes an element
}

func (t *binaryTree) begin() { t.refusal, t.closed = nil, false }

func (t *binaryTree) forward(c *core, b *event.Batch) error {
	if err := c.check.Batch(b); err != nil || t.refusal != nil {
		return err
	}
	marks, err := t.marker.mark(b.Tokens, c.check)
	if err != nil {
		return err
	}
	if third := len(marks); third < len(b.Tokens) {
		t.refusal = thirdChild(c.doc.Names.Text(b.Tokens[third].Label)).At(c.check.Report.Place(third))
	} else if c.check.Report.Validating() {
		c.rules.prepare()
		t.readForward(c, b.Tokens, marks)
	}
	return nil
}

func thirdChild(name string) *diag.Diagnostic {
	return diag.New(diag.Failed, "not-binary", diag.Tag(name)+" is a third child, so the document is not a binary tree").
		WithHint("validate any tree with xml2fcns FILE | fcnsvalid, which has the same algorithms")
}

func (t *binaryTree) readForward(c *core, tokens []event.Token, marks []mark) {
	for i := range tokens {
		switch token := &tokens[i]; token.Kind {
		case event.Open:
			t.start(c, token.Label, marks[i])
			c.now.depth++
			c.open(token.Label, i, c.now.tags)
		case event.Leaf:
			t.start(c, token.Label, marks[i])
			if b := (brood{holds: token.Inner | childless}); !c.rules.allow(token.Label, b) {
				c.blame(token.Label, b, c.now.tags, startTag(i))
			}
			c.now.tags++
			t.sibling = token.Label
		case event.End:
			t.end(c, token.Label, i, marks[i])
			c.now = point{c.now.tags + 1, c.now.depth - 1}
			t.sibling = token.Label
		}
	}
}

func (t *binaryTree) start(c *core, label uint32, m mark) {
	c.rules.learn(label)
	if m.children() == 2 {
		c.junction(brood{parents: parentsOf(&c.rules, t.sibling, label)}, c.now, site{})
	}
	c.now.tags++
}

func (t *binaryTree) end(c *core, label uint32, i int, m mark) {
	switch m.children() {
	case 0:
		c.junction(brood{holds: m.holds() | childless}, c.now, site{})
	case 1:
		c.junction(brood{parentsOf(&c.rules, t.sibling), m.holds()}, c.now, site{})
	default:
		// The junction came too early to know all the text. An EMPTY element, the only kind to refuse
		// markup, has been blamed for its children already.
		if r := c.rules.learn(label); m.holds()&^r.allows != 0 && r.allows&syntax.Markup != 0 {
			c.faults.add(fault{c.now.tags, label, m.holds() &^ r.allows, endTag(i)})
		}
	}
	if c.now.depth == c.backlog.due {
		c.close(label, endTag(i))
	}
}

// parentsOf returns the elements that may have the given children, first to last.
func parentsOf(r *rules, children ...uint32) automata.Parents {
	state := r.a2.Start
	for _, label := range children {
		state = state.Step(r.symbol(r.byLabel.Dense, label))
	}
	return state.Parents
}

// finish reports a third child. That is fatal, so the faults found until then are dropped: any of
// them may be an element judged by two of its children alone.
func (t *binaryTree) finish(c *core) error {
	if t.refusal != nil {
		c.check.Report.Report(t.refusal)
	}
	return t.close()
}

// backward judges only elements with two children, and meets the second child first.
func (t *binaryTree) backward(c *core, tokens []event.Token) {
	for i := len(tokens) - 1; i >= 0; i-- {
		token := &tokens[i]
		if token.Kind == event.End || token.Kind == event.Leaf {
			if t.closed {
				c.junction(brood{parents: parentsOf(&c.rules, token.Label, t.sibling)}, c.now, site{})
			}
			c.now, t.closed = point{c.now.tags + 1, c.now.depth + 1}, false
		}
		if token.Kind == event.Open || token.Kind == event.Leaf {
			if c.now.depth == c.backlog.due {
				c.close(token.Label, startTag(i))
			}
			c.now, t.closed, t.sibling = point{c.now.tags + 1, c.now.depth - 1}, true, token.Label
		}
	}
}

func (t *binaryTree) close() error { return t.marker.close() }
