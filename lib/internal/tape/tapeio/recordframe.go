package tapeio

import (
	"bytes"
	"cmp"
	"hash/crc32"
	"slices"
)

// A sort may put the record with the highest label first, and then one frame has to define all the
// names of the document. So a frame of records is written and read in pieces.

// longRecordFrame is the size of a body above which it is not read whole.
const longRecordFrame = 256 << 10

// openRecordFrame starts a frame whose body is its new names and then rest more bytes. It returns the
// function that ends the frame.
func (w *Writer) openRecordFrame(rest int) (closeFrame func() error) {
	h := head{typ: frameRecords, sequence: w.frames, body: uint32(wordSize + rest)}
	for label := w.declared; label < w.defined; label++ {
		h.body += uint32(wordSize + len(w.doc.Names.Text(label)))
	}
	w.openFrame()
	h.put(w.out[w.start:])
	sum, summed := uint32(0), len(w.out)
	w.out = le.AppendUint32(w.out, w.defined-w.declared)
	for ; w.declared < w.defined; w.declared++ {
		if w.out = appendText(w.out, w.doc.Names.Text(w.declared)); len(w.out) >= minWrite {
			sum, summed = crc32.Update(sum, castagnoli, w.out[summed:]), 0
			_ = w.flush() // the Writer keeps the error
		}
	}
	return func() error {
		w.out = h.appendTail(w.out, checksum(nil), crc32.Update(sum, castagnoli, w.out[summed:]))
		if w.frames++; len(w.out) >= minWrite {
			_ = w.flush()
		}
		return cmp.Or(w.err, w.doc.Names.Err())
	}
}

// isLongRecordFrame reports whether h starts a frame for readLongRecordFrame.
func (r *Reader) isLongRecordFrame(h head) bool {
	return h.typ == frameRecords && h.text == 0 && h.body > longRecordFrame && r.document != nil && r.tape.HasRecords()
}

// readLongRecordFrame defines the names before it has seen their checksum. That is safe, since an
// error ends the reading.
func (r *Reader) readLongRecordFrame(h head) error {
	r.in.skip(headSize)
	body := bodyReader{Reader: r, left: h.body}
	for names := body.word(); names > 0 && body.failure == nil; names-- {
		if name := body.take(body.word()); body.failure == nil {
			body.failure = r.checker.defineName(name)
		}
	}
	rest := fields{rest: slices.Clone(body.take(body.left))}
	if body.failure != nil {
		return body.failure
	}
	tail, err := r.need(tailSize)
	if err != nil {
		return err
	}
	if !bytes.Equal(tail, h.appendTail(nil, checksum(nil), body.sum)) {
		return errChecksum
	}
	r.in.skip(tailSize)
	r.frames++
	r.part = Part{Kind: r.tape, Document: r.document}
	if err := r.checker.unpackRecords(&rest, &r.part); err != nil {
		return err
	}
	r.count(r.tape.Elements(r.part.Records))
	return nil
}

// bodyReader takes the body of a frame from the input, field by field.
type bodyReader struct {
	*Reader
	left    uint32
	sum     uint32
	failure error
}

// take returns the next n bytes, which last until the next call, or nil after a failure.
func (b *bodyReader) take(n uint32) (data []byte) {
	if b.failure == nil && n > b.left {
		b.failure = errFields
	}
	if b.failure == nil {
		data, b.failure = b.need(int(n))
	}
	if b.failure != nil {
		return nil
	}
	b.in.skip(len(data))
	b.left, b.sum = b.left-n, crc32.Update(b.sum, castagnoli, data)
	return data
}

func (b *bodyReader) word() uint32 {
	if data := b.take(wordSize); data != nil {
		return le.Uint32(data)
	}
	return 0
}
