package tapeio

import "github.com/fcnstools/fcnstools/lib/internal/event"

// checker decodes a document's blocks in order, and holds them to the grammar.
type checker struct {
	unpacker
	Grammar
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
	if c.batch.Source, err = c.Block(c.chain); err != nil {
		return err
	}
	for c.skim(skipCloses); len(c.words) > 0; c.skim(skipCloses) {
		t, err := c.unpack()
		if err == nil {
			err = c.Accept(t)
		}
		if err != nil {
			return err
		}
		if skipCloses && (t.Kind == event.Close || t.Kind == event.Mention) {
			c.batch.Tokens = c.batch.Tokens[:len(c.batch.Tokens)-1]
		}
	}
	part.Step, part.Batch, part.Depth, part.Elements = Block, &c.batch, before.depth, before.elements
	return c.close()
}
