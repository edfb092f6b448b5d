package parse

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// chunkEmitter passes one chunk to the Sink. The chunk is a single batch, unless an entity must be expanded in
// the middle of it.
type chunkEmitter struct {
	*parser
	s *stream
	c *lex.Chunk
	// The first token, attribute and byte that have not been emitted.
	token, attr, offset uint32
}

// emitChunk checks the tokens that the lexer deferred, and emits the chunk. It stops early at a failure or at
// the end of the root.
func (p *parser) emitChunk(s *stream, c *lex.Chunk) error {
	start := s.at
	e := chunkEmitter{parser: p, s: s, c: c}
	for _, d := range c.Deferred {
		var err error
		switch c.Tokens[d.Token].Kind {
		case event.End:
			if err = e.endTag(d); err == nil && p.pastRoot(s) {
				return e.emitBefore(d.Token+1, d.Attr)
			}
		case event.Ref:
			if !p.countPlainReference(c.Tokens[d.Token].Label) {
				err = e.reference(d)
			}
		default:
			err = e.attributes(d)
		}
		if err != nil {
			return err
		}
	}
	for i, opened := range c.Open {
		p.open.push(c.Tokens[opened.Token].Label, c.Starts[i].From(start))
	}
	if err := p.open.spillExcess(); err != nil || len(c.Tokens) == 0 {
		return err
	}
	if e.token > 0 {
		return e.emitBefore(uint32(len(c.Tokens)), uint32(len(c.Attrs)))
	}
	p.job.Stats.Elements += int64(c.Elements())
	return p.emit(s, c.Data[:c.Lexed], c.Tokens, c.Attrs, c.Extent.From(start))
}

// emitBefore makes a batch of the tokens and attributes before the given ones.
func (e *chunkEmitter) emitBefore(token, attr uint32) error {
	b := event.Batch{Tokens: e.c.Tokens[e.token:token], Attrs: e.c.Attrs[e.attr:attr], Data: e.c.Data}
	if len(b.Tokens) == 0 {
		return nil
	}
	for i := range b.Tokens {
		if kind := b.Tokens[i].Kind; kind == event.Open || kind == event.Leaf {
			e.job.Stats.Elements++
		}
	}
	end := b.GapStart(len(b.Tokens))
	b.Narrow(e.offset, end, e.s.at)
	e.token, e.attr, e.offset = token, attr, end
	return e.emit(e.s, b.Data, b.Tokens, b.Attrs, scan.Advance(b.At, b.Data))
}

// fail emits everything before a token, including its gap, and returns the finding with the place of the token.
func (e *chunkEmitter) fail(d lex.Deferred, finding *diag.Diagnostic) error {
	t, before := &e.c.Tokens[d.Token], d.Token
	if t.Gap != 0 {
		*t = event.Token{Kind: event.Text, Gap: t.Gap, Start: t.Start, Body: t.Start, End: t.Start}
		before++
	}
	if err := e.emitBefore(before, d.Attr); err != nil {
		return err
	}
	return e.place(e.s, 0, finding)
}

func (e *chunkEmitter) endTag(d lex.Deferred) error {
	label := e.c.Tokens[d.Token].Label
	if e.open.depth() == e.s.baseDepth {
		finding := diag.New(diag.Malformed, "tag-mismatch",
			"end tag "+diag.Tag("/"+e.doc.Names.Text(label))+" has no start tag")
		if e.s.source != nil {
			finding.Note("an element must start and end in the same entity")
		}
		return e.fail(d, finding)
	}
	opener, err := e.open.pop()
	if err != nil || opener.label() == label {
		return err
	}
	name := e.doc.Names.Text(opener.label())
	return e.fail(d, tagMismatch(e.doc.Names.Text(label), name, e.doc.Place(e.s.source, opener.position())))
}

func (e *chunkEmitter) reference(d lex.Deferred) error {
	t := &e.c.Tokens[d.Token]
	r, finding := e.resolve(t.Label)
	if finding == nil {
		finding = e.checkReference(e.s, r, e.pendingInput(t))
	}
	if finding != nil {
		return e.fail(d, finding)
	}
	if !r.expand {
		return nil
	}
	source := &event.Source{Entity: t.Label, File: r.fileLabel, Parent: e.s.source}
	t.Flags |= event.Expanded
	if err := e.emitBefore(d.Token+1, d.Attr); err != nil {
		return err
	}
	source.RefAt = e.s.at
	source.RefAt.Column -= int64(len("&;")) + int64(e.doc.Names.Width(source.Entity))
	depth := e.open.depth()
	err := e.expand(e.s, r, source)
	if err != nil && e.recovery != nil {
		e.open.truncate(depth) // so that the stack shows which elements of the document were open at the fault
	}
	return err
}

func (e *chunkEmitter) attributes(d lex.Deferred) error {
	t := &e.c.Tokens[d.Token]
	for _, a := range e.c.Attrs[d.Attr:][:t.Attrs] {
		if !a.HasEntity {
			continue
		}
		summary, finding := e.entities.SummariseValue(e.c.Data[a.Start:a.End])
		if finding == nil {
			finding = e.countExpansion(summary.Size, 0, e.pendingInput(t))
		}
		if finding != nil {
			return e.fail(d, finding)
		}
	}
	return nil
}

// pendingInput returns how much input has been read, up to the end of the markup of t, but not emitted.
func (e *chunkEmitter) pendingInput(t *event.Token) int64 {
	if !e.s.isInput {
		return 0
	}
	return int64(t.Body - e.offset)
}

// emit passes the next bytes of s to the Sink as one batch, and moves s to the position after them.
func (p *parser) emit(s *stream, data []byte, tokens []event.Token, attrs []event.Attr, after diag.Position) error {
	if err := p.job.Context.Err(); err != nil {
		return err
	}
	if p.options.Multi && s.isInput && s.offset+int64(len(data)) > p.job.Limits[limit.Document] {
		return p.job.Limits.Refuse(limit.Document, "the document that starts here").At(p.doc.Place(nil, p.doc.Start))
	}
	p.batch = event.Batch{
		Tokens: tokens, Attrs: attrs, Data: data, Spelled: true, At: s.at, Source: s.source, Offset: s.inputOffset(),
	}
	if err := p.sink.Batch(&p.batch); err != nil {
		if fault, ok := err.(*SinkFault); ok {
			p.consume(s, fault.Taken, scan.Advance(s.at, data[:fault.Taken]))
			return fault.Finding
		}
		return sinkError{err}
	}
	p.consume(s, len(data), after)
	return nil
}

func (p *parser) consume(s *stream, n int, after diag.Position) {
	s.text, s.offset, s.at = s.text[n:], s.offset+int64(n), after
	if s.isInput {
		p.input += int64(n)
	}
}

// emitText emits the first n bytes of the text as Text tokens that hold the given content.
func (p *parser) emitText(s *stream, n int, content syntax.Content) error {
	for n > 0 {
		data := firstPiece(s.text[:n], scan.Block)
		end := uint32(len(data))
		p.oneToken[0] = event.Token{Kind: event.Text, Gap: content, Start: end, Body: end, End: end}
		if err := p.emit(s, data, p.oneToken[:], nil, scan.Advance(s.at, data)); err != nil {
			return err
		}
		n -= len(data)
	}
	return nil
}
