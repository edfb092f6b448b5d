package xinclude

import (
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// flattener is a Sink that turns the result into the batches of one text, as a tape needs them. What has been
// included becomes the document's own text, and positions are those in the flattened text.
//
// A tape gives back the reference to an entity, not its text. So an entity of the including document is
// held back until it ends, and takes the place of its reference if an include element turns up in it.
type flattener struct {
	*recoder
	keepPlaces bool    // see Options
	entity     backlog // the batch that ends in the reference, and those of the entity

	moved    bool          // the input has had an inclusion, so its positions no longer apply
	at       diag.Position // of the next byte of the flattened text, if moved
	refAt    diag.Position // of the latest reference that has been kept
	lastByte byte
	// The place just after the latest batch. Text that comes from elsewhere meets the earlier text at a seam.
	nextSource *event.Source
	nextOffset int64

	batch  event.Batch
	tokens []event.Token
	attrs  []event.Attr
}

func newFlattener(j *job.Job, sink event.Sink) *flattener {
	return &flattener{recoder: &recoder{Sink: sink, held: newBacklog(j)}, entity: newBacklog(j)}
}

// release drops the temporary files, whose content no longer matters.
func (f *flattener) release() { _, _ = f.entity.close(), f.held.close() }

// noteInclusion is called at each include element of the including document.
func (f *flattener) noteInclusion(inEntity bool) error {
	use := f.keep
	if inEntity {
		use = f.inline
	}
	if err := f.entity.drain(use); err != nil {
		return err
	}
	f.moved = true
	shift, err := f.switchToUTF8()
	if f.at.Line == shift.Line {
		f.at.Column += shift.Column
	}
	return err
}

func (f *flattener) Batch(b *event.Batch) error {
	switch {
	case b.Source == nil:
		if err := f.entity.drain(f.keep); err != nil {
			return err
		}
		if endsInExpansion(b) {
			return f.entity.add(b)
		}
	case !f.entity.isEmpty():
		return f.entity.add(b)
	}
	return f.inline(b)
}

func (f *flattener) End(failure *diag.Diagnostic) error {
	if err := f.entity.drain(f.keep); err != nil {
		return err
	}
	return f.recoder.End(failure)
}

func endsInExpansion(b *event.Batch) bool {
	last := &b.Tokens[len(b.Tokens)-1]
	return last.Kind == event.Ref && last.Flags&event.Expanded != 0
}

// keep passes on a batch of an entity that holds no inclusion, or the batch with the reference to it.
func (f *flattener) keep(b *event.Batch) error {
	if b.Source == nil {
		err := f.write(b)
		f.refAt = f.at
		f.refAt.Column -= int64(utf8.RuneCount(b.Data[b.Tokens[len(b.Tokens)-1].Start:]))
		return err
	}
	outermost := b.Source // the backlog's own copy
	for outermost.Parent != nil {
		outermost = outermost.Parent
	}
	if !f.keepPlaces {
		outermost.RefAt = f.refAt
	}
	return f.recoder.Batch(b)
}

// inline makes b a part of the document's own text.
func (f *flattener) inline(b *event.Batch) error {
	if !endsInExpansion(b) {
		return f.write(b)
	}
	short := *b
	short.Tokens = append([]event.Token(nil), b.Tokens...)
	ref := &short.Tokens[len(b.Tokens)-1]
	*ref = event.Token{Kind: event.Text, Gap: ref.Gap, Start: ref.Start, Body: ref.Start, End: ref.Start}
	if short.Data = b.Data[:ref.Start]; ref.Start == b.GapStart(len(b.Tokens)-1) {
		short.Tokens = short.Tokens[:len(b.Tokens)-1]
	}
	if f.moved = true; len(short.Tokens) == 0 {
		return nil
	}
	return f.write(&short)
}

// write appends b to the flattened text.
func (f *flattener) write(b *event.Batch) error {
	isSeam := b.Source != f.nextSource || b.Offset != f.nextOffset || b.Offset == noOffset
	f.nextSource, f.nextOffset = b.Source, b.Offset+int64(len(b.Data))
	f.batch = *b
	if !f.moved || f.at.Line == 0 {
		f.at = b.At
	}
	if spelling := seamEscape(f.lastByte, b.Data[0]); spelling != "" && isSeam && f.moved {
		if err := f.replaceFirstByte(spelling); err != nil || len(f.batch.Tokens) == 0 {
			return err
		}
	}
	return f.append(&f.batch)
}

// seamEscape returns another way to write c if, after last, it would be read as part of "]]>" or of a CR LF.
func seamEscape(last, c byte) string {
	switch string([]byte{last, c}) {
	case "]]":
		return "&#93;"
	case "]>":
		return "&gt;"
	case "\r\n":
		return "\r\n"
	}
	return ""
}

// replaceFirstByte appends spelling, and takes the first byte, which is character data, from f.batch.
func (f *flattener) replaceFirstByte(spelling string) error {
	b, size := &f.batch, uint32(len(spelling))
	text := event.Token{Kind: event.Text, Gap: syntax.ContentOf([]byte(spelling)), Start: size, Body: size, End: size}
	err := f.append(&event.Batch{Tokens: []event.Token{text}, Data: []byte(spelling), Spelled: true, At: b.At, Source: b.Source})

	f.tokens, f.attrs = append(f.tokens[:0], b.Tokens...), append(f.attrs[:0], b.Attrs...)
	b.Tokens, b.Attrs = f.tokens, f.attrs
	b.Narrow(1, uint32(len(b.Data)), scan.Advance(b.At, b.Data[:1]))
	if first := &b.Tokens[0]; first.End == 0 {
		b.Tokens = b.Tokens[1:]
	} else if first.Start == 0 {
		first.Gap = 0
	}
	return err
}

func (f *flattener) append(b *event.Batch) error {
	if b.Inlined = f.keepPlaces; !f.keepPlaces {
		b.Source, b.At = nil, f.at
	}
	f.at, f.lastByte = scan.Advance(f.at, b.Data), b.Data[len(b.Data)-1]
	return f.recoder.Batch(b)
}
