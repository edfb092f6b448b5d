package tapeio

import "github.com/fcnstools/fcnstools/lib/internal/core/event"

// progress is how far a document has come. Each block starts by stating it.
type progress struct {
	depth, elements int64
	sibling         bool // the latest tag ended an element, so the next to open is a right child
}

func appendProgress(out []byte, s progress) []byte {
	return le.AppendUint32(appendCount(appendCount(out, s.depth), s.elements), bit(s.sibling))
}

func (f *fields) progress() progress {
	return progress{depth: f.count(), elements: f.count(), sibling: f.below(2) == 1}
}

// right returns the flag of the next element to open.
func (s *progress) right() event.Flags { return event.Flags(bit(s.sibling)) * event.Right }

// setSideAndPass sets Right on an opening tag that is no first child, on the kinds of tape that show it, and moves s past t.
func (s *progress) setSideAndPass(t *event.Token, kind Kind) {
	if kind != Tokens && (t.Kind == event.Open || t.Kind == event.Leaf) {
		t.Flags |= s.right()
	}
	s.pass(t.Kind)
}

// pass moves s past a token.
func (s *progress) pass(kind event.Kind) {
	switch kind {
	case event.Open:
		s.depth++
		s.elements++
		s.sibling = false
	case event.Leaf:
		s.elements++
		s.sibling = true
	case event.End:
		s.depth--
		s.sibling = true
	}
}
