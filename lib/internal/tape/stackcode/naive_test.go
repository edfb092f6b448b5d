package stackcode_test

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// naiveEncoder follows the definition of the encoding, and shares no code with the real encoder.
// It keeps all children of each open element in memory, and hands their closing tags on as tokens.
type naiveEncoder struct {
	event.Sink
	doc  *event.Document
	open []parent // the first stands above the root
}

type parent struct {
	children []child
	latest   text // since the latest child or the start tag
}

type child struct {
	label  uint32
	before text
}

// text is what stands between two tags.
type text struct {
	content  syntax.Content
	entities []uint32
}

func (e *naiveEncoder) Begin(doc *event.Document) error {
	e.doc, e.open = doc, make([]parent, 1)
	return e.Sink.Begin(doc)
}

func (e *naiveEncoder) Batch(b *event.Batch) error {
	encoded := *b
	encoded.Tokens = nil
	for i, t := range b.Tokens {
		p := &e.open[len(e.open)-1]
		if len(e.open) > 1 {
			p.latest.add(t)
		}
		switch t.Kind {
		case event.Open, event.Leaf:
			p.children, p.latest = append(p.children, child{t.Label, p.latest}), text{}
			if t.Kind == event.Open {
				e.open = append(e.open, parent{})
			}
		case event.End:
			encoded.Tokens = append(encoded.Tokens, p.run(b.GapStart(i))...)
			e.open = e.open[:len(e.open)-1]
		}
		encoded.Tokens = append(encoded.Tokens, t)
		if len(e.open) == 1 && (t.Kind == event.End || t.Kind == event.Leaf) {
			encoded.Tokens = append(encoded.Tokens, e.open[0].run(t.End)...)
		}
	}
	return e.passOn(&encoded)
}

func (x *text) add(t event.Token) {
	if x.content |= t.Gap; t.Kind != event.Ref {
		return
	}
	if x.content |= syntax.Markup; t.Flags&event.Expanded == 0 && !slices.Contains(x.entities, t.Label) {
		x.entities = append(x.entities, t.Label)
	}
}

// run returns the closing tags of the children of p, as tokens at the given offset.
func (p *parent) run(offset uint32) (tokens []event.Token) {
	put := func(t event.Token) {
		t.Start, t.Body, t.End = offset, offset, offset
		tokens = append(tokens, t)
	}
	for i, c := range slices.Backward(p.children) {
		closing := event.Token{Kind: tapeio.Close, Label: c.label, Flags: tapeio.Lead(c.before.content), Inner: c.before.content}
		entities := c.before.entities
		if i == len(p.children)-1 {
			closing.Inner, entities = closing.Inner|p.latest.content, slices.Concat(p.latest.entities, entities)
		}
		if i > 0 {
			closing.Flags |= event.Right
		}
		for _, entity := range entities {
			put(event.Token{Kind: tapeio.Mention, Label: entity})
		}
		put(closing)
	}
	return tokens
}

// passOn cuts b wherever a batch would get more than MaxRun tokens of runs.
func (e *naiveEncoder) passOn(b *event.Batch) error {
	var slicer event.Slicer
	slicer.Reset(e.doc, b)
	first, closing := 0, 0
	for i, t := range b.Tokens {
		if t.Kind != tapeio.Close && t.Kind != tapeio.Mention {
			continue
		}
		if closing++; closing > tapeio.MaxRun {
			if err := e.Sink.Batch(slicer.Slice(first, i)); err != nil {
				return err
			}
			first, closing = i, 1
		}
	}
	return e.Sink.Batch(slicer.Slice(first, len(b.Tokens)))
}
