package xpath

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/chardata"
)

// node is an element, an attribute or a text node. Nodes are numbered in document order from 0, which is the
// record. An element's attributes come first among its children.
type node struct {
	end      int64 // the number after its last descendant; 0 while it is open
	depth    int64
	from, to int64 // its string-value, in Tree.values for an attribute and otherwise in Tree.text
	label    uint32
	class    uint32
	kind     nodeKind
	isLabel  bool // label is one of the document, and not an index of Tree.defaultNames
}

// openElement is an element of the record whose end has not come.
type openElement struct {
	node         int64 // valid only in the first Tree.made
	state        int32
	label, class uint32
}

// Tree holds as much of one record as a Query can look at: the nodes that its steps select, their ancestors, and
// the text that it may use. It takes tokens in the order Begin, SetDTD, then Start for each batch, and for each
// record BeginRecord and Tokens.
type Tree struct {
	// SpellUnresolved gives a reference to an unknown entity as it is written. Otherwise its use is an error.
	SpellUnresolved bool

	job        *job.Job
	automaton  *automaton
	attributes *attributes.Reader
	decoder    chardata.Decoder

	// Of the document:
	doc            *event.Document
	classByLabel   []uint32 // plus 1, or 0 if it is not known yet
	defaultNames   []string
	defaultClasses map[string]defaultName

	batch  *event.Batch
	cursor event.Cursor
	token  int // the one that is being taken, if it may hold an unresolved entity

	// Of the record:
	nodes         *spill.Array[node]
	text, values  *spill.Array[byte]
	open          *spill.Array[openElement]
	current       *state // of the innermost open element; nil before the record's start tag
	made          int64  // how many of the open elements are nodes
	skipped       int64  // how many elements are open in a subtree of which nothing is needed
	openText      int64  // the text node that may go on, or 0
	hasUnresolved bool
	failure       *diag.Diagnostic

	evaluator
}

type defaultName struct{ index, class uint32 }

// NewTree returns a Tree for q.
func NewTree(j *job.Job, q *Query) *Tree {
	t := &Tree{
		job: j, automaton: newAutomaton(q), attributes: attributes.NewReader(&j.Limits),
		nodes: spill.NewArray[node](j, j.StackShare()), open: spill.NewArray[openElement](j, j.Memory.Buffer(budget.Minimum)),
		text: spill.NewArray[byte](j, j.StackShare()), values: spill.NewArray[byte](j, j.StackShare()),
	}
	t.decoder.Out, t.decoder.Admit = textOutput{t}, func(size int64) bool {
		t.fail(t.attributes.CountEntity(size))
		return t.failure == nil
	}
	t.evaluator = evaluator{scratch: spill.NewArray[byte](j, j.StackShare()), cursors: make([]cursor, q.nodeSets)}
	return t
}

// Begin starts a document.
func (t *Tree) Begin(doc *event.Document) {
	t.doc, t.classByLabel, t.defaultNames, t.defaultClasses = doc, t.classByLabel[:0], nil, nil
	t.attributes.Begin(doc)
	for _, s := range t.automaton.states {
		s.keptBy = s.keptBy[:0]
	}
}

// SetDTD precedes the first record of a document.
func (t *Tree) SetDTD(d attributes.DTD) {
	t.attributes.SetDTD(d)
	t.decoder.Entities = d.Entities
}

// Start makes b the current batch.
func (t *Tree) Start(b *event.Batch) {
	t.batch = b
	t.cursor.Reset(t.doc, b)
	t.attributes.Start(b)
}

// Ancestor ignores an element around the records, since no path leads there.
func (t *Tree) Ancestor(int64, uint32, []event.Attr) {}

// BeginRecord empties t.
func (t *Tree) BeginRecord() {
	t.nodes.Truncate(0)
	t.text.Truncate(0)
	t.values.Truncate(0)
	t.open.Truncate(0)
	t.decoder.Reset()
	t.current, t.made, t.skipped, t.openText, t.hasUnresolved, t.failure, t.work = nil, 0, 0, 0, false, nil, 0
}

// Tokens takes the tokens of the record from index first up to end, which have the given attributes.
func (t *Tree) Tokens(first, end int, attrs []event.Attr) {
	b, k := t.batch, 0
	tokens := b.Tokens[:end]
	if t.current == nil && first < end {
		k = int(tokens[first].Attrs)
		t.element(first, t.automaton.record, t.class(tokens[first].Label), attrs[:k])
		first++
	}
	for i := first; i < len(tokens); i++ {
		if t.skipped > 0 {
			var passed int
			i, passed, t.skipped = event.SkipElements(tokens, i, t.skipped)
			k += passed
		}
		if t.current.idle {
			i, k = t.passIdle(tokens, i, k)
		}
		if i == len(tokens) {
			return
		}
		token, current := &tokens[i], t.current
		if current.takesText {
			t.gap(i)
		}
		switch token.Kind {
		case event.Open, event.Leaf:
			class := t.class(token.Label)
			var child *state
			if int(class) < len(current.next) {
				child = current.next[class]
			}
			if child == nil {
				child = t.automaton.addChild(current, class)
			}
			if child == current && token.Label < event.DenseLabels {
				current.keptBy = event.Extend(current.keptBy, token.Label)
				current.keptBy[token.Label] = true
			}
			switch k += int(token.Attrs); {
			case !child.idle:
				t.element(i, child, class, attrs[k-int(token.Attrs):k])
			case token.Kind == event.Leaf:
			case child.dead:
				t.skipped = 1
			default:
				t.push(child, token.Label, class)
			}
		case event.End:
			t.pop()
		}
	}
}

// passIdle is the fast path for a search such as .//a, in which most elements leave the state as it is. It takes
// tokens from index i, with attribute k, and pushes only the elements that are still open where it stops.
func (t *Tree) passIdle(tokens []event.Token, i, k int) (int, int) {
	var opened [32]uint32 // labels
	keptBy, depth := t.current.keptBy, uint64(0)
	for ; i < len(tokens); i++ {
		token := &tokens[i]
		if (int(token.Label) >= len(keptBy) || !keptBy[token.Label]) && (token.Kind == event.Open || token.Kind == event.Leaf) {
			break
		}
		after := depth + uint64(token.Kind.Nesting())
		if after >= uint64(len(opened)) {
			break // too deep, or the end of an element that was open before
		}
		opened[depth%uint64(len(opened))], depth, k = token.Label, after, k+int(token.Attrs)
	}
	for _, label := range opened[:depth] {
		t.push(t.current, label, t.class(label))
	}
	return i, k
}

func (t *Tree) class(label uint32) uint32 {
	if int(label) < len(t.classByLabel) && t.classByLabel[label] != 0 {
		return t.classByLabel[label] - 1
	}
	return t.newClass(label)
}

func (t *Tree) newClass(label uint32) uint32 {
	class := t.automaton.class(t.doc.Names.Text(label))
	if label < event.DenseLabels {
		t.classByLabel = event.Extend(t.classByLabel, label)
		t.classByLabel[label] = class + 1
	}
	return class
}

// element takes the start tag that is token i, and all of a Leaf.
func (t *Tree) element(i int, s *state, class uint32, attrs []event.Attr) {
	token := &t.batch.Tokens[i]
	t.token = i
	if t.push(s, token.Label, class); s.selected {
		t.makeNodes()
	}
	if s.attributes {
		t.addAttributes(token.Label, attrs)
	}
	if token.Kind == event.Leaf {
		if s.takesText {
			t.decoder.Decode(t.batch.InnerText(token, t.doc.Names), t.batch.InFile())
			t.endText()
		}
		t.pop()
	}
}

func (t *Tree) push(s *state, label, class uint32) {
	t.open.Push(openElement{state: s.id, label: label, class: class})
	t.current = s
}

func (t *Tree) pop() {
	depth := t.open.Len() - 1
	if depth < t.made {
		n := t.nodes.At(t.open.At(depth).node)
		n.end, n.to, t.made = t.nodes.Len(), t.text.Len(), depth
	}
	if t.open.Truncate(depth); depth > 0 {
		t.current = t.automaton.states[t.open.At(depth-1).state]
	}
}

// makeNodes makes a node of each open element that is none yet.
func (t *Tree) makeNodes() {
	for ; t.made < t.open.Len(); t.made++ {
		e := t.open.At(t.made)
		e.node = t.nodes.Len()
		t.nodes.Push(node{depth: t.made, from: t.text.Len(), label: e.label, class: e.class, isLabel: true})
	}
}

// addChild adds a node with no children to the innermost open element, and returns its number.
func (t *Tree) addChild(n node) int64 {
	t.makeNodes()
	n.depth, n.end = t.made, t.nodes.Len()+1
	t.nodes.Push(n)
	return n.end - 1
}

// Err returns the failure, if there has been one, of taking or evaluating the record.
func (t *Tree) Err() error {
	err := cmp.Or(t.nodes.Err(), t.open.Err(), t.text.Err(), t.values.Err(), t.scratch.Err(), t.err)
	for i := 0; i < len(t.cursors) && err == nil; i++ {
		if levels := t.cursors[i].levels; levels != nil {
			err = levels.Err()
		}
	}
	if err != nil || t.failure == nil {
		return err
	}
	return t.failure
}

// Close releases the temporary files.
func (t *Tree) Close() error {
	err := cmp.Or(t.nodes.Close(), t.open.Close(), t.text.Close(), t.values.Close(), t.scratch.Close())
	for _, c := range t.cursors {
		if c.levels != nil {
			err = cmp.Or(err, c.levels.Close())
		}
	}
	return err
}
