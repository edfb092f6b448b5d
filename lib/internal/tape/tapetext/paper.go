package tapetext

import (
	"iter"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// tag is a token or record that the paper's notation shows.
type tag struct {
	kind  event.Kind // Open, Close, End or Separator
	label uint32
	flags event.Flags
}

// tags yields the tags of a part. A Leaf is an Open, followed on a token tape by its End.
func tags(part *tapeio.Part) iter.Seq[tag] {
	return func(yield func(tag) bool) {
		show := func(t tag) bool {
			switch t.kind {
			case event.Leaf:
				return yield(tag{event.Open, t.label, t.flags}) && (part.Kind != tapeio.Tokens || yield(tag{event.End, t.label, 0}))
			case event.Open, tapeio.Close, event.End, tapeio.Separator:
				return t.flags&event.Nameless != 0 || yield(t)
			}
			return true
		}
		for _, r := range part.Records {
			if !show(tag{r.Kind, r.Label, r.Flags}) {
				return
			}
		}
		if part.Batch == nil {
			return
		}
		for _, t := range part.Batch.Tokens {
			if !show(tag{t.Kind, t.Label, t.Flags}) {
				return
			}
		}
	}
}

// spell writes t as the paper does, with its side if it has one and sided is set.
func (o *output) spell(t tag, names *event.Names, sided bool) {
	switch t.kind {
	case tapeio.Separator:
		o.add("|")
		return
	case tapeio.Close, event.End:
		o.add("/")
	}
	if o.add(names.Text(t.label)); sided && t.kind != event.End {
		o.add("_", side(t.flags))
	}
}

// paperPrinter writes each document as one line of tags.
type paperPrinter struct {
	output
	dummies  bool
	started  bool
	previous tag
}

func (p *paperPrinter) print(part *tapeio.Part) error {
	switch part.Step {
	case tapeio.BeginDocument:
		if p.started = false; p.dummies && !part.Kind.HasRuns() {
			return diag.New(diag.Failed, "tape-kind", "the input is "+part.Kind.Title()+", and only an FCNS stream has dummies").
				WithHint("leave out --dummies, or make the stream with xml2fcns")
		}
	case tapeio.EndDocument:
		p.add("\n")
	}
	for t := range tags(part) {
		if p.started {
			p.add(" ")
			if p.dummies && lacksChild(p.previous, t) {
				p.add("⊥ /⊥ ")
			}
		}
		p.spell(t, part.Document.Names, !p.dummies && part.Kind != tapeio.Tokens)
		p.started, p.previous = true, t
	}
	return p.err
}

// lacksChild reports whether two consecutive tags show that a node has one child only: a right child
// that opens just after its parent, or a left child that closes just before it.
func lacksChild(first, second tag) bool {
	if first.kind != second.kind {
		return false
	}
	if first.kind == event.Open {
		return second.flags&event.Right != 0
	}
	return first.flags&event.Right == 0
}
