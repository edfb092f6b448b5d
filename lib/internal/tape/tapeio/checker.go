package tapeio

import "github.com/fcnstools/fcnstools/lib/internal/core/event"

// checker decodes a document's blocks in order, and checks their structure.
type checker struct {
	unpacker
	Structure
}

// block decodes and checks the rest of a block, after its names.
func (c *checker) block(f *fields, text []byte, part *Part, documentOnly bool) error {
	before, err := c.open(f, text)
	if err != nil {
		return err
	}
	if before != c.now {
		return damage("a block does not start where the one before it ended")
	}
	if c.batch.Source, err = c.Block(c.chain); err != nil {
		return err
	}
	for {
		if c.run == runOpen && c.lastChild != 0 {
			c.unpackLongRun(documentOnly)
		}
		if c.unpackFast(documentOnly); len(c.words) == 0 {
			break
		}
		t, err := c.unpack()
		if err == nil {
			err = c.Accept(t)
		}
		if err != nil {
			return err
		}
		if t.Kind == Witness {
			c.doc.Witnesses = append(c.doc.Witnesses, t.Label)
		}
		if documentOnly && t.Kind >= event.FirstTapeKind {
			c.batch.Tokens = c.batch.Tokens[:len(c.batch.Tokens)-1]
		}
	}
	part.Step, part.Batch, part.Depth, part.Elements = Block, &c.batch, before.depth, before.elements
	return c.close()
}

// unpackLongRun takes the Close words of right children in a tight loop, since a run may have millions.
func (c *checker) unpackLongRun(documentOnly bool) {
	words := c.words
	for ; len(words) >= wordSize && len(c.batch.Tokens) < MaxBlock; words = words[wordSize:] {
		word := ClosingWord(le.Uint32(words))
		if word&(closeBit|closeRight) != closeBit|closeRight || !c.isName(uint32(word)>>valueShift) || !c.stack.pop(word) {
			break
		}
		if !documentOnly {
			c.batch.Tokens = append(c.batch.Tokens, word.Token(uint32(c.offset)))
		}
	}
	c.words = words
}
