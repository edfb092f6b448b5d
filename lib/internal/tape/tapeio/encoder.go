package tapeio

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// Pending is the stack of the FCNS encoding: the closing tags that opening tags have made due.
// An end tag releases those of its element's children.
type Pending struct {
	job     *job.Job
	stretch BetweenTags
	top     []ClosingWord
	cold    *spill.Stack[ClosingWord]
	trail   ClosingWord // to be added to the next Close
}

// NewPending returns an empty stack.
func NewPending(j *job.Job) *Pending { return &Pending{job: j, cold: spill.NewStack[ClosingWord](j)} }

// Note takes in a token of a document, before which depth elements are open. If it is an Open or a
// Leaf, right is its flag. If it is the End of an element with children, Release must follow.
func (p *Pending) Note(t *event.Token, depth int64, right event.Flags) {
	if depth > 0 {
		p.stretch.Note(t)
	}
	if t.Kind == event.Open || t.Kind == event.Leaf {
		p.top = p.stretch.PushElement(p.top, t.Label, right)
	} else if t.Kind == event.End && right == 0 {
		p.stretch.Reset()
	}
}

// Release starts the run of the latest group of siblings.
func (p *Pending) Release() {
	p.top = p.stretch.PushMentions(p.top)
	p.trail = ClosingWord(0).WithTrail(p.stretch.Content)
	p.stretch.Reset()
	p.job.Stats.Hold(len(p.top))
}

// Pop returns the next token of the run. It must not be called past the one that EndsRun.
func (p *Pending) Pop() (c ClosingWord, err error) {
	if len(p.top) == 0 {
		if p.top, err = p.cold.Reload(p.top); err != nil {
			return 0, err
		}
	}
	c, p.top = p.top[len(p.top)-1], p.top[:len(p.top)-1]
	if c.IsClose() {
		c, p.trail = c|p.trail, 0
	}
	return c, nil
}

// Shed keeps the stack within its memory. Call it once per batch.
func (p *Pending) Shed() (err error) {
	p.job.Stats.Hold(len(p.top))
	p.top, err = p.cold.Spill(p.top)
	return err
}

// Close empties the stack and releases its file.
func (p *Pending) Close() error {
	p.top = p.top[:0]
	p.stretch.Reset()
	return p.cold.Close()
}

// Encoder encodes tokens in document order straight into the blocks of an FCNS stream. It writes
// the same bytes as an encoder that hands its Close tokens to the Writer, without making them.
type Encoder struct {
	*Writer
	pending *Pending
	closers int // since the batch began, or was last cut for their number
}

// NewEncoder returns a Sink that encodes into w.
func NewEncoder(w *Writer) *Encoder { return &Encoder{Writer: w, pending: NewPending(w.job)} }

// Batch encodes and writes b.
func (e *Encoder) Batch(b *event.Batch) error {
	if len(b.Tokens) == 0 {
		return e.err
	}
	e.openBatch(b)
	e.closers = 0
	for e.skim(e); e.next < len(b.Tokens); e.skim(e) {
		if err := e.encode(&b.Tokens[e.next]); err != nil {
			e.out = e.out[:e.start]
			return err
		}
	}
	if err := e.closeBlock(); err != nil {
		return err
	}
	return e.pending.Shed()
}

func (e *Encoder) encode(t *event.Token) error {
	e.pending.Note(t, e.now.depth, e.now.right())
	if t.Kind == event.End && e.now.sibling {
		if err := e.release(); err != nil {
			return err
		}
	}
	if err := e.pack(); err != nil {
		return err
	}
	if e.now.depth == 0 && (t.Kind == event.End || t.Kind == event.Leaf) {
		return e.release()
	}
	return nil
}

func (e *Encoder) release() error {
	for e.pending.Release(); ; {
		c, err := e.pending.Pop()
		if err == nil && e.closers == MaxRun {
			e.closers, err = 0, e.cut()
		}
		if err == nil {
			err = e.makeRoom()
		}
		if err != nil {
			return err
		}
		e.put(uint32(c))
		e.records++
		e.closers++
		if c.EndsRun() {
			return nil
		}
		e.putRightChildren()
	}
}

// putRightChildren goes on through a long run, for as long as no entry needs a second look.
func (e *Encoder) putRightChildren() {
	p := e.pending
	if p.trail != 0 {
		return
	}
	top, words := p.top, e.words
	for room := min(MaxRun-e.closers, MaxBlock-e.records, len(top)); room > 0 && !top[len(top)-1].EndsRun(); room-- {
		top, words = top[:len(top)-1], le.AppendUint32(words, uint32(top[len(top)-1]))
	}
	e.records += len(p.top) - len(top)
	e.closers += len(p.top) - len(top)
	p.top, e.words = top, words
}

// End ends the document and releases the stack's file.
func (e *Encoder) End(failure *diag.Diagnostic) error {
	if err := e.Close(); err != nil {
		return err
	}
	return e.Writer.End(failure)
}

// Close releases the stack's file. It does not close the Writer.
func (e *Encoder) Close() error { return e.pending.Close() }
