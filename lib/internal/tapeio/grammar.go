package tapeio

import (
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// checker is an unpacker that meets a document's blocks in order, and holds them to the grammar:
// one root, tags that nest, entities that hold whole elements, and for each group of siblings the
// very run of closing tags that their opening tags and gaps call for.
type checker struct {
	unpacker
	stretch   Stretch
	ledger    ledger // the closing tags that are due; on a token tape, the open elements
	run       runState
	lastChild Closer // the first Close of the run, until its End shows what followed that child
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

const errRun = flaw("the closing tags do not match the opening tags")

func (c *checker) begin(kind Kind, doc *event.Document, memory int) {
	*c = checker{unpacker: c.unpacker, ledger: c.ledger}
	c.unpacker.begin(kind, doc)
	c.ledger.reset(max(memory/2/wordSize, 1))
}

// block decodes and checks the rest of a block, after its names.
func (c *checker) block(f *fields, text []byte, part *Part, skipCloses bool) error {
	before, err := c.open(f, text)
	if err != nil {
		return err
	}
	if before != c.now {
		return flaw("a block does not start where the one before it ended")
	}
	if err := c.followChain(); err != nil {
		return err
	}
	for c.skim(skipCloses); len(c.words) > 0; c.skim(skipCloses) {
		t, err := c.unpack()
		if err == nil {
			err = c.accept(t)
		}
		if err != nil {
			return err
		}
		c.now.pass(t.Kind)
		if skipCloses && (t.Kind == event.Close || t.Kind == event.Mention) {
			c.batch.Tokens = c.batch.Tokens[:len(c.batch.Tokens)-1]
		}
	}
	c.ledger.sink()
	part.Step, part.Batch, part.Depth, part.Elements = Block, &c.batch, before.depth, before.elements
	return c.close()
}

// followChain enters the entity that has just been referred to, or leaves those that have ended.
func (c *checker) followChain() error {
	kept := min(len(c.chain), len(c.entities))
	entering := len(c.chain) > kept
	for i, e := range c.entities {
		if i >= kept && (e.depth != c.now.depth || c.run != runNone) {
			return flaw("an element starts in an entity and does not end there")
		}
		if s := e.source; i < kept && c.chain[i] != (event.Source{Entity: s.Entity, File: s.File, RefAt: s.RefAt}) {
			return errChain
		}
	}
	if entering && (len(c.chain) > kept+1 || !c.expanding || c.chain[kept].Entity != c.expanded) {
		return errChain
	}
	c.entities, c.expanding = c.entities[:kept], false
	c.link(c.innermost().source, kept)
	if entering {
		c.entities = append(c.entities, openEntity{c.batch.Source, c.now.depth})
	}
	c.floor = c.innermost().depth
	return nil
}

const errChain = flaw("a block is in an entity that no reference has opened")

func (c *checker) innermost() openEntity {
	if len(c.entities) == 0 {
		return openEntity{}
	}
	return c.entities[len(c.entities)-1]
}

// accept checks a token against all that came before it.
func (c *checker) accept(t *event.Token) error {
	switch t.Kind {
	case event.Close, event.Mention:
		return c.acceptCloser(t)
	case event.Separator:
		if c.kind != Opening || c.run != runNone || !c.now.sibling {
			return flaw("a separator is out of place")
		}
		c.run = runDone
		return nil
	case event.Separator + 1:
		if c.kind != Annotated {
			return flaw("an annotation is out of place")
		}
		return nil
	case event.End:
		return c.acceptEnd(t)
	}
	if c.now.depth == 0 {
		return c.acceptOutside(t)
	}
	if c.run != runNone {
		return errRun
	}
	c.stretch.Note(t)
	switch t.Kind {
	case event.Open, event.Leaf:
		c.push(t)
	case event.Ref:
		c.expanding, c.expanded = t.Flags&event.Expanded != 0, t.Label
		if c.expanding && len(c.words) > 0 {
			return flaw("an expanded reference does not end its block")
		}
	case event.Doctype, event.Witness:
		return errProlog
	}
	return nil
}

const errProlog = flaw("a document type declaration is out of place")

// acceptOutside checks the root's opening tag and what stands before and after the root.
func (c *checker) acceptOutside(t *event.Token) error {
	afterRoot := c.now.elements > 0
	if t.Gap&syntax.Chars != 0 || t.Kind == event.Ref {
		return flaw("there is text outside the root element")
	}
	switch t.Kind {
	case event.Text:
		if afterRoot && !c.closed() {
			return errRun
		}
	case event.Open, event.Leaf:
		if afterRoot {
			return flaw("a document has a second root element")
		}
		c.push(t)
	default:
		c.witnesses += int(bit(t.Kind == event.Witness))
		if afterRoot || c.doctype || c.witnesses > len(c.names) {
			return errProlog
		}
		c.doctype = t.Kind == event.Doctype
	}
	return nil
}

// closed reports whether the latest group of siblings has had its run or separator, if it needs one.
func (c *checker) closed() bool { return c.kind == Tokens || c.run == runDone }

func (c *checker) push(t *event.Token) {
	if c.kind.HasRuns() {
		c.ledger.top = c.stretch.PushElement(c.ledger.top, t.Label, c.now.right())
	} else if c.kind == Tokens && t.Kind == event.Open {
		c.ledger.top = append(c.ledger.top, Closer(t.Label))
	}
}

func (c *checker) acceptCloser(t *event.Token) error {
	if !c.kind.HasRuns() || c.run == runDone || !c.now.sibling {
		return flaw("a closing tag is out of place")
	}
	if c.run == runNone {
		c.run, c.lastChild = runOpen, 0
		c.ledger.top = c.stretch.PushMentions(c.ledger.top)
	}
	entry := Closer(markWord(markMention, t.Label))
	if t.Kind == event.Close {
		lead := LeadOf(t.Flags)
		entry = closeWord(t.Label, t.Flags, lead, t.Inner)
		if c.lastChild == 0 && c.now.depth > 0 {
			c.lastChild, entry = entry, closeWord(t.Label, t.Flags, lead, lead)
		}
	}
	if entry.EndsRun() {
		c.run = runDone
	}
	if !c.ledger.pop(entry) {
		return errRun
	}
	return nil
}

func (c *checker) acceptEnd(t *event.Token) error {
	if c.now.depth <= c.floor {
		return flaw("an end tag has no start tag")
	}
	c.stretch.Note(t)
	switch {
	case c.kind == Tokens:
		if !c.ledger.pop(Closer(t.Label)) {
			return flaw("the end tags do not match the start tags")
		}
	case c.now.sibling && !c.closed():
		return errRun
	case c.now.sibling && c.kind.HasRuns() && c.lastChild.inner() != c.lastChild.lead()|c.stretch.Content:
		return flaw("a closing tag misstates the text around its element")
	}
	c.run = runNone
	c.stretch.Reset()
	return nil
}

// whole checks that the document may end here.
func (c *checker) whole() error {
	switch {
	case c.kind.HasRecords():
		return nil
	case c.now.elements == 0:
		return flaw("a document has no root element")
	case c.now.depth > 0:
		return flaw("a document ends inside an element")
	case !c.closed() || !c.ledger.empty():
		return errRun
	}
	return nil
}
