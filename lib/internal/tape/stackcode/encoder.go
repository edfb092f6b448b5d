// Package stackcode makes and undoes the FCNS encoding in one pass each way, with a stack that spills to disk.
//
// The encoder takes tokens in document order and writes an FCNS stream. The decoder takes the tokens of
// such a stream and writes XML. Together they return the bytes that went into the parser. Neither holds more
// than one stack's share of memory, and what they write does not depend on the size of that share.
package stackcode

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// NewEncoder returns a Sink that takes tokens in document order and writes their FCNS encoding to out.
// It takes a Writer, and not any Sink, because it is much faster to pack closing tags than to make tokens of them.
func NewEncoder(j *job.Job, out *tapeio.Writer) event.Sink {
	return &encoder{Sink: out, job: j, packer: tapeio.NewPacker(out), spilled: spill.NewStack[tapeio.ClosingWord](j)}
}

// encoder pushes an element's closing tag when it meets the opening tag. At an end tag it pops the
// closing tags of that element's children, which come out last child first, as the encoding wants them:
//
//	<r><a/><b/></r>  gives  r a b /b /a /r
type encoder struct {
	event.Sink
	job     *job.Job
	packer  *tapeio.Packer
	between tapeio.BetweenTags   // what has come since the latest tag
	top     []tapeio.ClosingWord // of the stack of pending closing tags
	spilled *spill.Stack[tapeio.ClosingWord]
}

func (e *encoder) Batch(b *event.Batch) (err error) {
	if len(b.Tokens) == 0 {
		return nil
	}
	e.packer.Begin(b)
	for {
		e.top = e.spilled.Grow(e.top, len(e.packer.Rest()), tapeio.MaxBlock)
		if e.top = e.packer.PackFast(e.top, &e.between); len(e.packer.Rest()) == 0 {
			break
		}
		if err := e.encode(&e.packer.Rest()[0]); err != nil {
			e.packer.Drop()
			return err
		}
	}
	if err := e.packer.End(); err != nil {
		return err
	}
	e.job.Stats.Hold(len(e.top))
	e.top, err = e.spilled.Spill(e.top)
	return err
}

// encode packs the next token, and any run that goes with it. PackFast does the same for common tokens.
func (e *encoder) encode(t *event.Token) error {
	depth, right := e.packer.Progress()
	if depth > 0 {
		e.between.Note(t)
	}
	switch {
	case t.Kind == event.Open || t.Kind == event.Leaf:
		e.top = e.between.PushElement(e.top, t.Label, right)
	case t.Kind == event.End && right == 0: // of an element with no child
		e.between.Reset()
	case t.Kind == event.End:
		if err := e.popRun(); err != nil {
			return err
		}
	}
	if err := e.packer.PackToken(); err != nil {
		return err
	}
	if endsRoot := t.Kind == event.End && depth == 1 || t.Kind == event.Leaf && depth == 0; endsRoot {
		return e.popRun()
	}
	return nil
}

// popRun packs the closing tags of the latest group of siblings.
func (e *encoder) popRun() (err error) {
	e.top = e.between.PushMentions(e.top)
	e.job.Stats.Hold(len(e.top))
	afterLastChild := e.between.Content
	e.between.Reset()
	for {
		if len(e.top) == 0 {
			if e.top, err = e.spilled.Reload(e.top); err != nil {
				return err
			}
		}
		start := len(e.top) - 1
		for start > 0 && !e.top[start].EndsRun() {
			start--
		}
		part := e.top[start:] // all of the run, unless the rest is on disk
		e.top = e.top[:start]
		for i, word := range slices.Backward(part) {
			if word.IsClose() {
				part[i], afterLastChild = word.WithTextAfter(afterLastChild), 0
				break
			}
		}
		if err := e.packer.PackRun(part); err != nil || part[0].EndsRun() {
			return err
		}
	}
}

func (e *encoder) End(failure *diag.Diagnostic) error {
	if err := e.emptyStack(); err != nil {
		return err
	}
	return e.Sink.End(failure)
}

func (e *encoder) Close() error { return cmp.Or(e.emptyStack(), e.Sink.Close()) }

func (e *encoder) emptyStack() error {
	e.top = e.top[:0]
	e.between.Reset()
	return e.spilled.Close()
}
