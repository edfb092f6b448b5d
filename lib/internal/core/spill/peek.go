package spill

import (
	"bytes"
	"io"
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// PeekReader is a reader in which one can look ahead any distance. The bytes that have been looked at are
// read again from the input itself or, if that is a pipe, from a temporary file: the spool.
type PeekReader struct {
	job    *job.Job
	source io.Reader
	stored io.ReaderAt // the same bytes as source, or nil
	spool  *File       // what has been looked at, if stored is nil
	offset int64       // of the next byte that Read gives, in stored or else in spool
	err    error       // that follows the spool

	// Once a write to the spool has failed, a Lookahead stops at the end of the spool, but Read goes on.
	failure   error
	unspooled []byte // that could not be written to it
}

// NewPeekReader returns a PeekReader over source. stored holds the same bytes, or is nil.
func NewPeekReader(j *job.Job, source io.Reader, stored io.ReaderAt) *PeekReader {
	b := &PeekReader{job: j, source: source, stored: stored}
	b.spool = b.newSpool()
	return b
}

func (b *PeekReader) newSpool() *File { return NewBufferedFile(b.job, b.job.StackShare()) }

// Buffered reports whether Read has bytes to give without asking the source.
func (b *PeekReader) Buffered() bool { return b.offset < b.spool.Size() }

func (b *PeekReader) Read(p []byte) (n int, err error) {
	switch {
	case b.Buffered():
		n, err = b.readSpool(p, b.offset)
		if b.offset += int64(n); err == nil && !b.Buffered() {
			b.offset, err = 0, b.spool.Reset()
		}
		return n, err
	case len(b.unspooled) > 0:
		n = copy(p, b.unspooled)
		b.unspooled = b.unspooled[n:]
		return n, nil
	case b.err == nil:
		n, b.err = b.source.Read(p)
	}
	if b.stored != nil {
		b.offset += int64(n)
	}
	return n, b.err
}

func (b *PeekReader) readSpool(p []byte, offset int64) (int, error) {
	return b.spool.ReadAt(p[:min(int64(len(p)), b.spool.Size()-offset)], offset)
}

// SpoolFailure returns the error that has cut a Lookahead short, if there is one.
func (b *PeekReader) SpoolFailure() error { return b.failure }

// Close releases the temporary file.
func (b *PeekReader) Close() error { return b.spool.Close() }

// Lookahead reads the bytes that its PeekReader has yet to return. It is valid until the PeekReader is next used.
type Lookahead struct {
	reader *PeekReader
	stored io.Reader // or nil
	offset int64     // in the spool
}

// Lookahead returns a reader that starts where the next Read would.
func (b *PeekReader) Lookahead() *Lookahead {
	if b.stored != nil {
		return &Lookahead{reader: b, stored: io.NewSectionReader(b.stored, b.offset, math.MaxInt64-b.offset)}
	}
	// A spool that is never read to its end would keep growing. So its unread part moves to a new file,
	// but only when that frees at least as much as it copies, which keeps the cost linear.
	if left := b.spool.Size() - b.offset; b.offset > max(left, maxBuffer) && b.failure == nil {
		fresh := b.newSpool()
		if _, b.failure = io.Copy(fresh, io.NewSectionReader(b.spool, b.offset, left)); b.failure == nil {
			b.spool, fresh, b.offset = fresh, b.spool, 0
		}
		_ = fresh.Close() // its content no longer matters
	}
	if len(b.unspooled) == 0 {
		b.failure = nil // a shorter look may fit in memory
	}
	return &Lookahead{reader: b, offset: b.offset}
}

// Buffered reports whether Read has bytes to give without asking the source.
func (l *Lookahead) Buffered() bool { return l.offset < l.reader.spool.Size() }

func (l *Lookahead) Read(p []byte) (n int, err error) {
	b := l.reader
	switch {
	case l.stored != nil:
		return l.stored.Read(p)
	case l.Buffered():
		n, err = b.readSpool(p, l.offset)
	case b.failure != nil:
		return 0, b.failure
	case b.err != nil:
		return 0, b.err
	default:
		n, b.err = b.source.Read(p)
		if _, b.failure = b.spool.Write(p[:n]); b.failure != nil {
			b.unspooled = bytes.Clone(p[:n])
			return 0, b.failure
		}
		err = b.err
	}
	l.offset += int64(n)
	return n, err
}
