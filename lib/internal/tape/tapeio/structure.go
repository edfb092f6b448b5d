package tapeio

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Structure checks the order of a document's tokens: there is one root, tags nest, entities hold whole
// elements, and each group of siblings has exactly the run of closing tags that its opening tags and text
// call for. It uses no disk. In return, a wrong tag far down its stack is refused late, though by End
// at the latest. Its errors say what is wrong and not where.
type Structure struct {
	memory    budget.Share // for the stack
	kind      Kind
	table     *event.Names
	now       progress
	between   BetweenTags
	stack     checkedStack // the pending closing tags; on a token tape, the open elements
	run       runState
	lastChild ClosingWord // the first Close of the run, until its End shows what followed that child
	witnesses int
	doctype   bool

	entities  []openEntity
	floor     int64  // no End may take the depth below it
	expanding bool   // the latest token is an Expanded Ref
	expanded  uint32 // its label
}

// runState follows a run of closing tags, or the Separator that stands for one on an opening tape.
type runState uint8

const (
	runNone runState = iota
	runOpen
	runDone // only the parent's End may follow
)

type openEntity struct {
	source *event.Source
	depth  int64
}

const errRun = damage("the closing tags do not match the opening tags")

// Begin starts a document.
func (g *Structure) Begin(j *job.Job, kind Kind, doc *event.Document) {
	g.Release()
	*g = Structure{memory: j.StackShare(), kind: kind, table: doc.Names, stack: g.stack}
	g.stack.reset(max(g.memory.Take()/2/wordSize, 1))
}

// Release gives the memory of the latest document back to the job's budget.
func (g *Structure) Release() { g.memory.Release() }

// Block starts a block in the given entities, outermost first and with no Parent. It enters the one
// that has just been referred to, or leaves those that have ended, and returns the block's Source.
func (g *Structure) Block(chain []event.Source) (*event.Source, error) {
	const errChain = damage("a block is in an entity that no reference has opened")
	g.stack.compact()
	kept := min(len(chain), len(g.entities))
	for i, e := range g.entities {
		if i >= kept && (e.depth != g.now.depth || g.run != runNone) {
			return nil, damage("an element starts in an entity and does not end there")
		}
		if s := e.source; i < kept && chain[i] != (event.Source{Entity: s.Entity, File: s.File, RefAt: s.RefAt}) {
			return nil, errChain
		}
	}
	g.entities = g.entities[:kept]
	if len(chain) > kept {
		if len(chain) > kept+1 || !g.expanding || chain[kept].Entity != g.expanded {
			return nil, errChain
		}
		g.entities = append(g.entities, openEntity{link(g.innermost().source, chain[kept:]), g.now.depth})
	}
	g.floor, g.expanding = g.innermost().depth, false
	return g.innermost().source, nil
}

// Progress returns how many elements are open, and how many have been opened.
func (g *Structure) Progress() (depth, elements int64) { return g.now.depth, g.now.elements }

func (g *Structure) innermost() openEntity {
	if len(g.entities) == 0 {
		return openEntity{}
	}
	return g.entities[len(g.entities)-1]
}

// link copies chain, makes parent the Parent of its first entity, and returns its last.
func link(parent *event.Source, chain []event.Source) *event.Source {
	for _, s := range chain {
		s.Parent = parent
		parent = &s
	}
	return parent
}

// Accept checks a token against all that came before it. It sets Right on an Open or a Leaf that is
// no first child, unless the tape is of kind Tokens.
func (g *Structure) Accept(t *event.Token) error {
	if g.expanding {
		return damage("an expanded reference does not end its block")
	}
	err := g.check(t)
	g.now.setSideAndPass(t, g.kind)
	return err
}

func (g *Structure) check(t *event.Token) error {
	switch t.Kind {
	case Close, Mention:
		return g.acceptRunToken(t)
	case Separator:
		if g.kind != Opening || g.run != runNone || !g.now.sibling {
			return damage("a separator is out of place")
		}
		g.run = runDone
		return nil
	case Annotation:
		if g.kind != Annotated {
			return damage("an annotation is out of place")
		}
		return nil
	case event.End:
		return g.acceptEnd(t)
	}
	if g.now.depth == 0 {
		return g.acceptOutside(t)
	}
	if g.run != runNone {
		return errRun
	}
	g.between.Note(t)
	switch t.Kind {
	case event.Open, event.Leaf:
		g.push(t)
	case event.Ref:
		g.expanding, g.expanded = t.Flags&event.Expanded != 0, t.Label
	case event.Doctype, Witness:
		return errProlog
	}
	return nil
}

const errProlog = damage("a document type declaration is out of place")

// acceptOutside checks the root's opening tag and what stands before and after the root.
func (g *Structure) acceptOutside(t *event.Token) error {
	afterRoot := g.now.elements > 0
	if t.Gap&syntax.Chars != 0 || t.Kind == event.Ref {
		return damage("there is text outside the root element")
	}
	switch t.Kind {
	case event.Text:
		if afterRoot && !g.closed() {
			return errRun
		}
	case event.Open, event.Leaf:
		if afterRoot {
			return damage("a document has a second root element")
		}
		g.push(t)
	default:
		g.witnesses += int(bit(t.Kind == Witness))
		if afterRoot || g.doctype || g.witnesses > g.table.Len() {
			return errProlog
		}
		g.doctype = t.Kind == event.Doctype
	}
	return nil
}

// closed reports whether the latest group of siblings has had its run or separator, if it needs one.
func (g *Structure) closed() bool { return g.kind == Tokens || g.run == runDone }

func (g *Structure) push(t *event.Token) {
	if g.kind.HasRuns() {
		g.stack.top = g.between.PushElement(g.stack.top, t.Label, g.now.right())
		return
	}
	if g.between.Reset(); g.kind == Tokens && t.Kind == event.Open {
		g.stack.top = append(g.stack.top, ClosingWord(t.Label<<valueShift))
	}
}

func (g *Structure) acceptRunToken(t *event.Token) error {
	if !g.kind.HasRuns() || g.run == runDone || !g.now.sibling {
		return damage("a closing tag is out of place")
	}
	if g.run == runNone {
		g.run, g.lastChild = runOpen, 0
		g.stack.top = g.between.PushMentions(g.stack.top)
	}
	entry := ClosingWord(markWord(markMention, t.Label))
	if t.Kind == Close {
		lead := LeadOf(t.Flags)
		entry = closeWord(t.Label, t.Flags, lead, t.Inner)
		if g.lastChild == 0 && g.now.depth > 0 {
			g.lastChild, entry = entry, closeWord(t.Label, t.Flags, lead, lead)
		}
	}
	if entry.EndsRun() {
		g.run = runDone
	}
	if !g.stack.pop(entry) {
		return errRun
	}
	return nil
}

func (g *Structure) acceptEnd(t *event.Token) error {
	if g.now.depth <= g.floor {
		return damage("an end tag has no start tag")
	}
	g.between.Note(t)
	switch {
	case g.kind == Tokens:
		if !g.stack.pop(ClosingWord(t.Label << valueShift)) {
			return damage("the end tags do not match the start tags")
		}
	case g.now.sibling && !g.closed():
		return errRun
	case g.now.sibling && g.kind.HasRuns() && g.lastChild.inner() != g.lastChild.lead()|g.between.Content:
		return damage("a closing tag misstates the text around its element")
	}
	g.run = runNone
	g.between.Reset()
	return nil
}

// End checks that the document may end here.
func (g *Structure) End() error {
	switch repeats := g.table.Repeats(); {
	case g.table.Err() != nil:
		return g.table.Err()
	case repeats:
		return errRepeated
	case g.kind.HasRecords():
		return nil
	case g.now.elements == 0:
		return damage("a document has no root element")
	case g.now.depth > 0:
		return damage("a document ends inside an element")
	case !g.closed() || !g.stack.empty():
		return errRun
	}
	return nil
}
