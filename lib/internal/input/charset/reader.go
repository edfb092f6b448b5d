// Package charset takes the bytes of an XML entity and gives its text in UTF-8, or the reverse. It reads
// byte-order marks and the XML and text declarations, since they decide the encoding.
//
// A byte that cannot be decoded is an error and is never replaced. UTF-8 is passed on unchecked,
// because the scanner checks it in the same pass as the markup.
package charset

import (
	"errors"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
)

const (
	sniffSize = 512       // read at a time until the encoding is known, and so copied once
	blockSize = 128 << 10 // read at a time when the bytes may have to be held

	scratchSize = 16 << 10 // decoded at a time when the text itself is not wanted
)

// ErrIdle is what Read returns, once, before it waits for a source that is not Ready.
var ErrIdle = errors.New("the input has no more bytes for now")

// BadByteError is returned by Read after all the text before an undecodable byte.
// The finding has no place: it belongs where that text ends.
type BadByteError struct{ Finding *diag.Diagnostic }

func (e *BadByteError) Error() string { return e.Finding.Message }

func (e *BadByteError) Unwrap() error { return e.Finding }

// Reader decodes one entity, or with KeepForRewind several in a row. Start precedes Read.
//
// It holds only those raw bytes that could not go straight to the caller:
//
//	raw:  dropped | kept for Rewind | not yet decoded
//	              ^mark             ^next
//
// A second decoder trails the first at mark, to turn decoded offsets back into raw ones.
type Reader struct {
	// Ready, if set, reports whether the source can be read without waiting.
	Ready func() bool
	idle  bool // the latest Read returned ErrIdle

	source io.Reader
	err    error // from source; it takes effect once raw is used up
	pulled int64 // bytes read from source
	raw    []byte
	next   int

	encoding *encoding
	decode   decoder // nil for UTF-8
	split    []byte  // the rest of a character that did not fit the caller's buffer
	splitBuf [utf8.UTFMax]byte

	keep       bool
	mark       int
	markOffset int64
	trail      decoder
	shift      *shift // of trail, in ISO-2022-JP; nil until it has passed an escape sequence
	scratch    []byte
}

// NewReader returns a Reader that has read nothing yet.
func NewReader(r io.Reader) *Reader { return &Reader{source: r, encoding: utf8Encoding} }

// Read delivers the entity as UTF-8, with its declaration and without its byte-order mark.
func (r *Reader) Read(p []byte) (int, error) {
	n, err := r.read(p)
	r.idle = err == ErrIdle
	return n, err
}

// goesIdle reports whether ErrIdle is due before the source is read.
func (r *Reader) goesIdle() bool { return r.Ready != nil && !r.idle && r.err == nil && !r.Ready() }

func (r *Reader) read(p []byte) (int, error) {
	switch {
	case len(p) == 0:
		return 0, nil
	case r.decode == nil:
		return r.readUTF8(p)
	case len(r.split) == 0 && len(p) >= utf8.UTFMax:
		return r.readDecoded(p)
	case len(r.split) == 0:
		n, err := r.readDecoded(r.splitBuf[:])
		if err != nil {
			return 0, err
		}
		r.split = r.splitBuf[:n]
	}
	n := copy(p, r.split)
	r.split = r.split[n:]
	return n, nil
}

// PassesThrough reports whether Read would only copy bytes from a source that has neither ended nor failed.
func (r *Reader) PassesThrough() bool { return r.decode == nil && r.err == nil }

func (r *Reader) readUTF8(p []byte) (int, error) {
	if r.next == len(r.raw) && r.goesIdle() {
		return 0, ErrIdle
	}
	if r.keep && r.next == len(r.raw) {
		r.fill(blockSize)
	}
	n := copy(p, r.raw[r.next:])
	r.next += n
	if n == 0 {
		n = r.pull(p)
	}
	if n == 0 {
		return 0, r.err
	}
	return n, nil
}

// readDecoded needs room for one character, and returns either text or an error.
func (r *Reader) readDecoded(p []byte) (int, error) {
	n := 0
	if _, single := r.encoding.codec.(*singleByte); single && !r.keep && r.next == len(r.raw) {
		if r.goesIdle() {
			return 0, ErrIdle
		}
		n = r.pullASCII(p)
	}
	for {
		written, read, bad := r.decode(p[n:], r.raw[r.next:])
		r.next += read
		switch n += written; {
		case n > 0:
			return n, nil
		case bad:
			return 0, &BadByteError{r.encoding.undecodable(r.raw[r.next:])}
		case r.goesIdle():
			return 0, ErrIdle
		case r.fill(blockSize):
		case r.err == io.EOF && r.next < len(r.raw):
			return 0, &BadByteError{r.encoding.cutShort()}
		default:
			return 0, r.err
		}
	}
}

// pullASCII reads straight into p, returns the length of the ASCII prefix and holds the rest.
func (r *Reader) pullASCII(p []byte) int {
	p = p[:r.pull(p[:min(len(p), 2*blockSize)])]
	n := scan.ASCII(p)
	r.raw, r.next = append(r.raw[:0], p[n:]...), 0
	return n
}

// pull reads from the source, and returns 0 only once r.err is set.
func (r *Reader) pull(p []byte) (n int) {
	const maxEmptyReads = 100
	for tries := 0; n == 0 && r.err == nil; tries++ {
		if tries == maxEmptyReads {
			r.err = io.ErrNoProgress
			break
		}
		n, r.err = r.source.Read(p)
	}
	r.pulled += int64(n)
	return n
}

// fill adds up to size bytes to raw, and reports whether there were any.
func (r *Reader) fill(size int) bool {
	if r.err != nil {
		return false
	}
	if !r.keep {
		r.mark = r.next
	}
	// The bytes move to the front only when that frees as much as it copies, which keeps the cost linear.
	if r.mark >= len(r.raw)-r.mark {
		r.raw = r.raw[:copy(r.raw, r.raw[r.mark:])]
		r.mark, r.next = 0, r.next-r.mark
	}
	held := len(r.raw)
	r.raw = slices.Grow(r.raw, size)
	r.raw = r.raw[:held+r.pull(r.raw[held:held+size])]
	return len(r.raw) > held
}

// use starts decoding in e, after a byte-order mark of the given length.
func (r *Reader) use(e *encoding, bomLength int) {
	r.next += bomLength
	r.mark, r.markOffset = r.next, 0
	r.encoding, r.decode, r.trail, r.shift = e, nil, nil, nil
	if e != utf8Encoding {
		r.decode, r.trail = e.newDecoder(), e.newDecoder()
	}
}
