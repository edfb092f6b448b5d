package tapeio

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

const recordSize = 24

// recordKinds lists the kinds of Record in the order of their numbers on a tape.
var recordKinds = [...]event.Kind{Close, Mention, Separator, event.End}

// IsRecordKind reports whether a Record may be of the given kind.
func IsRecordKind(kind event.Kind) bool { return slices.Contains(recordKinds[:], kind) }

// Elements returns how many elements the records of a tape of kind k stand for.
func (k Kind) Elements(records []Record) (n int64) {
	counted := Close
	if k == Decoding {
		counted = event.End
	}
	for i := range records {
		n += int64(bit(records[i].Kind == counted))
	}
	return n
}

// Records writes part of a document on a closing or decoding tape. Readers get run back as Part.Run.
func (w *Writer) Records(records []Record, run int64) error {
	for block := range slices.Chunk(records, MaxRecordBlock) {
		for i := range block {
			if block[i].Kind != Separator {
				w.use(block[i].Label)
			}
		}
		closeFrame := w.openRecordFrame(2*wordSize + len(block)*recordSize)
		w.out = appendCount(w.out, run)
		for i := range block {
			r := &block[i]
			w.out = append(w.out, byte(slices.Index(recordKinds[:], r.Kind)), byte(r.Flags), byte(r.Content), 0)
			w.out = appendCount(appendCount(le.AppendUint32(w.out, r.Label), r.Depth), r.Position)
		}
		if err := closeFrame(); err != nil {
			return err
		}
	}
	return w.err
}

// unpackRecords decodes the rest of a frame of Records, after its names.
func (u *unpacker) unpackRecords(f *fields, part *Part) error {
	part.Step, part.Run = RecordBlock, f.count()
	count := len(f.rest) / recordSize
	if f.bad || count == 0 || count > MaxRecordBlock || len(f.rest)%recordSize != 0 {
		return damage("a block of records has a wrong size")
	}
	u.records = slices.Grow(u.records[:0], count)[:count]
	for i := range u.records {
		data := f.rest[i*recordSize:][:recordSize]
		depth, position := le.Uint64(data[8:]), le.Uint64(data[16:])
		if int(data[0]) >= len(recordKinds) || data[2] > byte(syntax.AnyContent) || data[3] != 0 ||
			event.Flags(data[1])&^(event.Right|Lead(syntax.AnyContent)) != 0 || depth|position >= maxCount {
			return damage("a record has a field out of range")
		}
		r := &u.records[i]
		*r = Record{
			Kind: recordKinds[data[0]], Flags: event.Flags(data[1]), Content: syntax.Content(data[2]),
			Label: le.Uint32(data[4:]), Depth: int64(depth), Position: int64(position),
		}
		if r.Kind == Separator && r.Label != 0 || r.Kind != Separator && !u.isName(r.Label) {
			return errLabel
		}
	}
	part.Records = u.records
	return nil
}
