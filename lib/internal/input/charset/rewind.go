package charset

// This file lets a Reader go back, for an input that holds several documents.

import (
	"bytes"
	"io"
)

// KeepForRewind makes r retain raw bytes until Forget, so that the next document of the same
// input may have another encoding. It precedes the first Start.
func (r *Reader) KeepForRewind() { r.keep, r.scratch = true, make([]byte, scratchSize) }

// Forget promises that no Rewind will go before offset, which counts the bytes that Read has
// delivered since Start. Without KeepForRewind it does nothing.
func (r *Reader) Forget(offset int64) {
	if !r.keep || offset <= r.markOffset {
		return
	}
	if r.trail == nil {
		r.mark += int(offset - r.markOffset)
		r.markOffset = offset
		return
	}
	for r.markOffset < offset {
		room := min(offset-r.markOffset, int64(len(r.scratch)))
		written, read, _ := r.follow(r.scratch[:room], r.raw[r.mark:r.next])
		r.mark += read
		r.markOffset += int64(written)
		if written == 0 {
			return // offset is inside a character
		}
	}
}

// follow runs the trailing decoder, and keeps the escape sequence that last changed its state.
func (r *Reader) follow(dst, src []byte) (written, read int, bad bool) {
	written, read, bad = r.trail(dst, src)
	if r.shifts() {
		if i := bytes.LastIndexByte(src[:read], escape); i >= 0 {
			r.shift = shiftAt(src[i:read])
		}
	}
	return written, read, bad
}

// Rewind makes the next Read, or Start, begin at offset, which is counted as for Forget.
func (r *Reader) Rewind(offset int64) {
	r.Forget(offset)
	r.next, r.split, r.idle = r.mark, nil, false
	if r.shifts() {
		r.decode = r.decoderAtMark()
	}
}

// SourceOffset returns how many bytes of the source come before the next that Read or Start will take.
func (r *Reader) SourceOffset() int64 { return r.pulled - int64(len(r.raw)-r.next) }

// decoderAtMark returns a new decoder in the state of the trailing one, or nil for UTF-8.
func (r *Reader) decoderAtMark() decoder {
	if r.trail == nil {
		return nil
	}
	return r.encoding.decoderAfter(r.shift)
}

// Fork returns a Reader of the text from offset on, counted as for Forget, and leaves r where it is.
// rest must give what the source of r has yet to give. The fork is valid until r is next used.
func (r *Reader) Fork(offset int64, rest io.Reader, ready func() bool) *Reader {
	r.Forget(offset)
	kept := bytes.NewReader(r.raw[r.mark:])
	fork := &Reader{
		source: io.MultiReader(kept, rest), encoding: r.encoding, decode: r.decoderAtMark(), trail: r.decoderAtMark(),
		markOffset: r.markOffset, shift: r.shift, scratch: r.scratch,
	}
	if ready != nil {
		fork.Ready = func() bool { return kept.Len() > 0 || ready() }
	}
	return fork
}

// MisreadsASCII reports whether the encoding in use may read a declaration in ASCII as other characters.
func (r *Reader) MisreadsASCII() bool { return r.encoding.unitSize() > 1 || r.shifts() }

func (r *Reader) shifts() bool {
	_, shifts := r.encoding.codec.(iso2022JP)
	return shifts
}

// SkipShifts skips the escape sequences with which a document in ISO-2022-JP may end. They stand
// for no character, so a Rewind to the end of its text stops before them.
func (r *Reader) SkipShifts() {
	for r.shifts() && bytes.Equal(r.peek(1), []byte{escape}) {
		s := shiftAt(r.peek(len(shiftExtra.escape)))
		if s == nil {
			return
		}
		r.next += len(s.escape)
		r.mark = r.next
	}
}
