package tapeio

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// maxCount bounds every line, column, depth and position, so that sums of them cannot overflow.
const maxCount = 1 << 60

// fields reads a frame's body. Past its end, or after a value out of range, it sets bad and
// yields zeros, so a caller need only check once.
type fields struct {
	rest []byte
	bad  bool
}

func (f *fields) take(n uint32) []byte {
	if f.bad || uint64(n) > uint64(len(f.rest)) {
		f.bad = true
		return nil
	}
	taken := f.rest[:n]
	f.rest = f.rest[n:]
	return taken
}

func (f *fields) word() uint32 {
	if data := f.take(4); data != nil {
		return le.Uint32(data)
	}
	return 0
}

// below reads a word that must be less than limit.
func (f *fields) below(limit uint32) uint32 {
	value := f.word()
	if value >= limit {
		f.bad = true
		return 0
	}
	return value
}

func (f *fields) count() int64 {
	low, high := f.word(), f.below(maxCount>>32)
	return int64(high)<<32 | int64(low)
}

func (f *fields) bytes() []byte { return f.take(f.word()) }

func (f *fields) text() string { return string(f.bytes()) }

func (f *fields) position() diag.Position { return diag.Position{Line: f.count(), Column: f.count()} }

// done reports whether the body had no bad field and has been read to its end.
func (f *fields) done() bool { return !f.bad && len(f.rest) == 0 }

func appendCount(out []byte, n int64) []byte { return le.AppendUint64(out, uint64(n)) }

func appendText(out []byte, text string) []byte {
	return append(le.AppendUint32(out, uint32(len(text))), text...)
}

func appendPosition(out []byte, at diag.Position) []byte {
	return appendCount(appendCount(out, at.Line), at.Column)
}

const (
	documentBOM = 1 << iota
	documentStandalone
	documentFlagLimit
)

func appendDocument(out []byte, doc *event.Document) []byte {
	out = le.AppendUint32(out, bit(doc.BOM)*documentBOM|bit(doc.Standalone)*documentStandalone)
	return appendText(appendText(appendText(out, doc.Name), doc.Base), doc.Encoding)
}

func (f *fields) document() *event.Document {
	flags := f.below(documentFlagLimit)
	return &event.Document{
		BOM: flags&documentBOM != 0, Standalone: flags&documentStandalone != 0,
		Name: f.text(), Base: f.text(), Encoding: f.text(),
	}
}

// DetailBits bounds the number of a failure's notes, and of the links of its include chain.
const DetailBits = 15

func appendFailure(out []byte, d *diag.Diagnostic) []byte {
	out = le.AppendUint32(out, uint32(d.Status))
	for _, text := range [...]string{d.Code, d.Message, d.Path, d.Hint} {
		out = appendText(out, text)
	}
	out = le.AppendUint32(out, uint32(len(d.Notes)))
	for _, note := range d.Notes {
		out = appendText(out, note)
	}
	for place := d.Place; ; place = place.Via.From {
		out = le.AppendUint32(appendPosition(appendText(out, place.File), place.Position), bit(place.Via != nil))
		if place.Via == nil {
			return out
		}
		out = appendText(out, place.Via.What)
	}
}

func (f *fields) failure() *diag.Diagnostic {
	d := &diag.Diagnostic{
		Status: diag.Status(f.below(uint32(diag.Malformed) + 1)),
		Code:   f.text(), Message: f.text(), Path: f.text(), Hint: f.text(), Upstream: true,
	}
	for range f.below(1 << DetailBits) {
		d.Note(f.text())
	}
	place := &d.Place
	for range 1 << DetailBits {
		place.File, place.Position = f.text(), f.position()
		if f.below(2) == 0 {
			f.bad = f.bad || d.Status == diag.OK
			return d
		}
		place.Via = &diag.Inclusion{What: f.text()}
		place = &place.Via.From
	}
	f.bad = true
	return d
}
