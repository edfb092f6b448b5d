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
	counter childCounter
	refusal *diag.Diagnostic // of a third child
	sibling uint32           // the label of the latest tag
	closed  bool             // in the backward pass: that tag was a start tag, and so closed an element
}

func (t *binaryTree) begin() { t.refusal, t.closed = nil, false }

func (t *binaryTree) forward(alg *algorithm, b *event.Batch) error {
	if err := alg.check.Batch(b); err != nil || t.refusal != nil {
		return err
	}
	tallies, err := t.counter.count(b.Tokens, alg.check)
	if err != nil {
		return err
	}
	if third := len(tallies); third < len(b.Tokens) {
		t.refusal = thirdChild(alg.doc.Names.Text(b.Tokens[third].Label)).At(alg.check.Report.Place(third))
	} else if alg.check.Report.Validating() {
		alg.rules.prepare()
		t.readForward(alg, b.Tokens, tallies)
	}
	return nil
}

func thirdChild(name string) *diag.Diagnostic {
	return diag.New(diag.Failed, "not-binary", diag.Tag(name)+" is a third child, so the document is not a binary tree").
		WithHint("validate any tree with xml2fcns FILE | fcnsvalid, which has the same algorithms")
}

func (t *binaryTree) readForward(alg *algorithm, tokens []event.Token, tallies []tally) {
	for i := range tokens {
		switch token := &tokens[i]; token.Kind {
		case event.Open:
			t.start(alg, token.Label, tallies[i])
			alg.now.depth++
			alg.open(token.Label, i, alg.now.tags)
		case event.Leaf:
			t.start(alg, token.Label, tallies[i])
			if content := (summary{holds: token.Inner | childless}); !alg.rules.allow(token.Label, content) {
				alg.checkSlowly(token.Label, content, alg.now.tags, startTag(i))
			}
			alg.now.tags++
			t.sibling = token.Label
		case event.End:
			t.end(alg, token.Label, i, tallies[i])
			alg.now = point{alg.now.tags + 1, alg.now.depth - 1}
			t.sibling = token.Label
		}
	}
}

func (t *binaryTree) start(alg *algorithm, label uint32, m tally) {
	alg.rules.fill(label)
	if m.children() == 2 {
		alg.junction(summary{parents: parentsOf(&alg.rules, t.sibling, label)}, alg.now, site{})
	}
	alg.now.tags++
}

func (t *binaryTree) end(alg *algorithm, label uint32, i int, m tally) {
	switch m.children() {
	case 0:
		alg.junction(summary{holds: m.holds() | childless}, alg.now, site{})
	case 1:
		alg.junction(summary{parentsOf(&alg.rules, t.sibling), m.holds()}, alg.now, site{})
	default:
		// With two children the junction comes before some of the text, so the text is checked here. Only an
		// EMPTY element refuses markup; it is left out, since its children have made it a fault already.
		if r := alg.rules.fill(label); m.holds()&^r.allows != 0 && r.allows&syntax.Markup != 0 {
			alg.faults.add(fault{alg.now.tags, label, m.holds() &^ r.allows, endTag(i)})
		}
	}
	if alg.now.depth == alg.backlog.due {
		alg.close(label, endTag(i))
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
// them may come from checking an element against only two of its children.
func (t *binaryTree) finish(alg *algorithm) error {
	if t.refusal != nil {
		alg.check.Report.Report(t.refusal)
	}
	return t.close()
}

// backward checks only elements with two children, and meets the second child first.
func (t *binaryTree) backward(alg *algorithm, tokens []event.Token) {
	for i := len(tokens) - 1; i >= 0; i-- {
		token := &tokens[i]
		if token.Kind == event.End || token.Kind == event.Leaf {
			if t.closed {
				alg.junction(summary{parents: parentsOf(&alg.rules, token.Label, t.sibling)}, alg.now, site{})
			}
			alg.now, t.closed = point{alg.now.tags + 1, alg.now.depth + 1}, false
		}
		if token.Kind == event.Open || token.Kind == event.Leaf {
			if alg.now.depth == alg.backlog.due {
				alg.close(token.Label, startTag(i))
			}
			alg.now, t.closed, t.sibling = point{alg.now.tags + 1, alg.now.depth - 1}, true, token.Label
		}
	}
}

func (t *binaryTree) close() error { return t.counter.close() }
