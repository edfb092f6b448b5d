package parse

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// settlement is a chunk that is being handed to the Sink. That takes one batch, unless an entity
// is expanded on the way.
type settlement struct {
	*parser
	s *stream
	c *lex.Chunk
	// The first token, attribute and byte that have not been emitted.
	token, attr, offset uint32
}

// settle judges what the lexer could not, and emits the chunk, or as much of it as comes before a
// failure or the end of the root.
func (p *parser) settle(s *stream, c *lex.Chunk) error {
	start := s.at
	out := settlement{parser: p, s: s, c: c}
	for _, u := range c.Deferred {
		var err error
		switch c.Tokens[u.Token].Kind {
		case event.End:
			if err = out.endTag(u); err == nil && p.pastRoot(s) {
				return out.emitBefore(u.Token+1, u.Attr)
			}
		case event.Ref:
			if !p.passPlain(c.Tokens[u.Token].Label) {
				err = out.reference(u)
			}
		default:
			err = out.attributes(u)
		}
		if err != nil {
			return err
		}
	}
	for i, opened := range c.Open {
		p.open.push(c.Tokens[opened.Token].Label, c.Starts[i].From(start))
	}
	if err := p.open.shed(); err != nil || len(c.Tokens) == 0 {
		return err
	}
	if out.token > 0 {
		return out.emitBefore(uint32(len(c.Tokens)), uint32(len(c.Attrs)))
	}
	p.job.Stats.Elements += int64(c.Elements())
	return p.emit(s, c.Data[:c.Lexed], c.Tokens, c.Attrs, c.Extent.From(start))
}

// emitBefore makes a batch of the tokens and attributes before the given ones.
func (o *settlement) emitBefore(token, attr uint32) error {
	b := event.Batch{Tokens: o.c.Tokens[o.token:token], Attrs: o.c.Attrs[o.attr:attr], Data: o.c.Data}
	if len(b.Tokens) == 0 {
		return nil
	}
	for i := range b.Tokens {
		if kind := b.Tokens[i].Kind; kind == event.Open || kind == event.Leaf {
			o.job.Stats.Elements++
		}
	}
	end := b.GapStart(len(b.Tokens))
	b.Narrow(o.offset, end, o.s.at)
	o.token, o.attr, o.offset = token, attr, end
	return o.emit(o.s, b.Data, b.Tokens, b.Attrs, scan.Advance(b.At, b.Data))
}

// fail emits all that comes before a token, its gap too, and points a finding at the token.
func (o *settlement) fail(u lex.Deferred, finding *diag.Diagnostic) error {
	t, before := &o.c.Tokens[u.Token], u.Token
	if t.Gap != 0 {
		*t = event.Token{Kind: event.Text, Gap: t.Gap, Start: t.Start, Body: t.Start, End: t.Start}
		before++
	}
	if err := o.emitBefore(before, u.Attr); err != nil {
		return err
	}
	return o.place(o.s, 0, finding)
}

func (o *settlement) endTag(u lex.Deferred) error {
	label := o.c.Tokens[u.Token].Label
	if o.open.depth() == o.s.floor {
		finding := diag.New(diag.Malformed, "tag-mismatch", "end tag "+diag.Tag("/"+o.doc.Names.Text(label))+" has no start tag")
		if o.s.source != nil {
			finding.Note("an element must start and end in the same entity")
		}
		return o.fail(u, finding)
	}
	opener, err := o.open.pop()
	if err != nil || opener.label() == label {
		return err
	}
	name := o.doc.Names.Text(opener.label())
	return o.fail(u, tagMismatch(o.doc.Names.Text(label), name, o.doc.Place(o.s.source, opener.position())))
}

func (o *settlement) reference(u lex.Deferred) error {
	t := &o.c.Tokens[u.Token]
	r, finding := o.resolve(t.Label)
	if finding == nil {
		finding = o.admit(o.s, r, o.pending(t))
	}
	if finding != nil {
		return o.fail(u, finding)
	}
	if !r.expand {
		return nil
	}
	source := &event.Source{Entity: t.Label, File: r.fileLabel, Parent: o.s.source}
	t.Flags |= event.Expanded
	if err := o.emitBefore(u.Token+1, u.Attr); err != nil {
		return err
	}
	source.RefAt = o.s.at
	source.RefAt.Column -= int64(len("&;")) + int64(o.doc.Names.Width(source.Entity))
	return o.expand(o.s, r, source)
}

func (o *settlement) attributes(u lex.Deferred) error {
	t := &o.c.Tokens[u.Token]
	for _, a := range o.c.Attrs[u.Attr:][:t.Attrs] {
		if !a.HasEntity {
			continue
		}
		summary, finding := o.entities.SummariseValue(o.c.Data[a.Start:a.End])
		if finding == nil {
			finding = o.charge(summary.Size, 0, o.pending(t))
		}
		if finding != nil {
			return o.fail(u, finding)
		}
	}
	return nil
}

// pending returns how much input has been read, up to the end of the markup of t, but not emitted.
func (o *settlement) pending(t *event.Token) int64 {
	if !o.s.isInput {
		return 0
	}
	return int64(t.Body - o.offset)
}
