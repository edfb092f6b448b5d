package tapeio

import (
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/guardpage"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// Guards moves all that the kernels read and write beside guard pages, before each block. A list
// gets no more room than its kernel asks for.
type Guards struct {
	data, tokens, attrs, text, words, stack *guardpage.Region
}

func NewGuards(t testing.TB, side guardpage.Side) *Guards {
	region := func() *guardpage.Region { return guardpage.New(t, 8<<20, side) }
	return &Guards{region(), region(), region(), region(), region(), region()}
}

func exactly[T any](r *guardpage.Region, s []T) []T { return guardpage.Place(r, s, len(s)) }

// Writing returns a filter in front of sink, which is w or writes to w.
func (g *Guards) Writing(sink event.Sink, w *Writer) event.Sink { return guardedSink{sink, g, w} }

type guardedSink struct {
	event.Sink
	*Guards
	w *Writer
}

func (s guardedSink) Batch(original *event.Batch) error {
	b := *original
	b.Data, b.Tokens, b.Attrs = exactly(s.data, b.Data), exactly(s.tokens, b.Tokens), exactly(s.attrs, b.Attrs)
	tokens := kernelTokens(&b)
	s.w.out = guardpage.Place(s.text, s.w.out, len(s.w.out)+headSize+len(b.Data))
	s.w.words = guardpage.Place[byte](s.words, nil, (2*tokens+len(b.Attrs)+MaxRun)*wordSize)
	return s.Sink.Batch(&b)
}

// Next is r.Next for a tape of blocks whose checksums are right.
func (g *Guards) Next(r *Reader) (*Part, error) {
	start, err := r.in.peek(headSize)
	if err != nil || r.document == nil {
		return r.Next()
	}
	h, _ := parseHead(start)
	if h.typ != frameBlock {
		return r.Next()
	}
	data, _ := r.in.peek(int(h.size()))
	f, _ := unseal(data, h)
	words := g.placeBlock(&f, &r.checker.unpacker)
	r.checker.stack.top = guardpage.Place(g.stack, r.checker.stack.top, len(r.checker.stack.top)+words)
	r.part = Part{Kind: r.tape, Document: r.document}
	if err := r.decode(&f); err != nil {
		return nil, describe(err, r.name, r.in.offset)
	}
	r.in.skip(len(data))
	r.frames++
	return &r.part, nil
}

// Previous is b.Previous. It decodes the block a second time, beside the guards.
func (g *Guards) Previous(b *Backward) (*Part, error) {
	if _, err := b.Previous(); err != nil {
		return nil, err
	}
	data := b.buffer[wordSize:]
	h, _ := parseHead(data)
	f, _ := unseal(data, h)
	g.placeBlock(&f, &b.unpacker)
	return &b.part, b.decode(&f)
}

// placeBlock moves f and the lists of u, and returns the number of words in f.
func (g *Guards) placeBlock(f *frame, u *unpacker) int {
	body := fields{rest: f.body}
	for names := body.word(); names > 0 && !body.bad; names-- {
		body.bytes()
	}
	body.progress()
	body.position()
	for links := body.word(); links > 0 && !body.bad; links-- {
		body.word()
		body.word()
		body.position()
	}
	words := len(body.rest) / wordSize
	f.text, f.body = exactly(g.text, f.text), exactly(g.words, f.body)
	u.batch.Tokens, u.batch.Attrs = guardpage.Place[event.Token](g.tokens, nil, words), guardpage.Place[event.Attr](g.attrs, nil, words)
	return words
}
