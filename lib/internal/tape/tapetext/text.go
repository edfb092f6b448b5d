package tapetext

import (
	"bytes"
	"cmp"
	"strconv"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// textPrinter writes the text form.
type textPrinter struct {
	output
	names *event.Names
	named int // the names that have had their line
}

func (p *textPrinter) print(part *tapeio.Part) error {
	switch part.Step {
	case tapeio.BeginTape:
		p.add(tapeLine)
		p.fields(part.Kind.String(), formVersion)
	case tapeio.BeginDocument:
		doc := part.Document
		p.names, p.named = doc.Names, 0
		p.add(documentLine)
		p.fields(doc.Name, doc.Base, doc.Encoding, choose(bomWords, doc.BOM), choose(standaloneWords, doc.Standalone))
	case tapeio.Block:
		p.block(part)
	case tapeio.RecordBlock:
		p.records(part)
	case tapeio.EndDocument, tapeio.Abort:
		if part.Failure == nil {
			p.add(endDocumentLine)
		} else {
			p.failure(part.Failure)
		}
	case tapeio.EndTape:
		p.add(endTapeLine)
		p.fields(choose(moreWords, part.More))
	}
	p.add("\n")
	return p.err
}

func (p *textPrinter) fields(texts ...string) {
	for _, text := range texts {
		p.text = appendEscaped(append(p.text, '\t'), text)
	}
}

func (p *textPrinter) numbers(numbers ...int64) {
	for _, n := range numbers {
		p.text = strconv.AppendInt(append(p.text, '\t'), n, 10)
	}
}

func (p *textPrinter) failure(d *diag.Diagnostic) {
	p.add(abortLine)
	p.numbers(int64(d.Status))
	p.fields(d.Code, d.Message, d.Path, d.Hint)
	p.numbers(int64(len(d.Notes)))
	p.fields(d.Notes...)
	for place := d.Place; ; place = place.Via.From {
		p.fields(place.File)
		p.numbers(place.Line, place.Column)
		if place.Via == nil {
			return
		}
		p.fields(place.Via.What)
	}
}

func (p *textPrinter) newNames() {
	for ; p.named < p.names.Len(); p.named++ {
		p.add("\n", nameLine)
		p.fields(p.names.Text(uint32(p.named)))
	}
}

// chain writes the entities that s stands in, outermost first.
func (p *textPrinter) chain(s *event.Source) {
	if s == nil {
		return
	}
	p.chain(s.Parent)
	p.fields(p.names.Text(s.Entity))
	if s.File == event.NoFile {
		p.fields(none)
	} else {
		p.fields(fileMark + p.names.Text(s.File))
	}
	p.numbers(s.RefAt.Line, s.RefAt.Column)
}

// fileMark starts the path of an external entity, which could itself be "-".
const fileMark = "file="

// row holds the first seven fields of an item's line. Absent numbers are negative.
type row struct {
	word, name, side string
	depth, position  int64
	before, within   syntax.Content
}

func (p *textPrinter) row(r *row) {
	p.add("\n", r.word)
	p.fields(r.name)
	p.text = append(append(p.text, '\t'), r.side...)
	for _, n := range [...]int64{r.depth, r.position} {
		if p.text = append(p.text, '\t'); n < 0 {
			p.text = append(p.text, none...)
		} else {
			p.number(n)
		}
	}
	p.add("\t", summaries[r.before], "\t", summaries[r.within])
}

func (p *textPrinter) block(part *tapeio.Part) {
	b := part.Batch
	p.add(blockLine)
	p.numbers(b.At.Line, b.At.Column)
	p.chain(b.Source)
	p.newNames()
	for i, place := range part.Coordinates() {
		t := &b.Tokens[i]
		r := row{itemWord(t.Kind, t.Flags), p.nameField(t), none, cmp.Or(place.Depth, -1), cmp.Or(place.Position, -1), t.Gap, t.Inner}
		if hasSide(t.Kind, part.Kind) {
			r.side = side(t.Flags)
		}
		if t.Kind == tapeio.Close {
			r.before = tapeio.LeadOf(t.Flags)
		}
		p.row(&r)
		for _, text := range [...][]byte{b.Data[b.GapStart(i):t.Start], b.Data[t.Start:t.Body], b.Data[t.Body:t.End]} {
			p.text = appendEscaped(append(p.text, '\t'), text)
		}
		p.text = bytes.TrimRight(p.text, "\t")
	}
}

func hasSide(token event.Kind, tape tapeio.Kind) bool {
	return token == tapeio.Close || (token == event.Open || token == event.Leaf) && tape != tapeio.Tokens
}

func side(flags event.Flags) string { return choose(sideWords, flags&event.Right != 0) }

func (p *textPrinter) nameField(t *event.Token) string {
	switch {
	case t.Kind == event.Text || t.Kind == event.Doctype || t.Kind == tapeio.Separator:
		return none
	case t.Kind == tapeio.Annotation || t.Flags&event.Nameless != 0:
		return strconv.FormatUint(uint64(t.Label), 10)
	}
	return p.names.Text(t.Label)
}

func (p *textPrinter) records(part *tapeio.Part) {
	p.add(recordsLine)
	p.numbers(part.Run)
	p.newNames()
	for _, r := range part.Records {
		name := p.nameField(&event.Token{Kind: r.Kind, Label: r.Label})
		p.row(&row{itemWord(r.Kind, 0), name, side(r.Flags), r.Depth, r.Position, tapeio.LeadOf(r.Flags), r.Content})
	}
}
