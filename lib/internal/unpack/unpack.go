// Package unpack undoes gzip, zstd and bzip2 compression, which it tells by content.
package unpack

import (
	"bytes"
	"context"
	"io"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
)

// Options say how to decompress. Both may be left out.
type Options struct {
	Overlap bool // decompression runs ahead, in a goroutine
	Window  int  // bytes of zstd history that may be held; 8 MiB are allowed in any case
}

// Reader delivers the content of an input. Damage shows as a *diag.Diagnostic from Read, after the
// data before it and from then on; errors of the input pass through unchanged. Close leaves the
// input open, and no longer in use.
type Reader struct {
	io.ReadCloser
	Compressed bool
	Windowed   bool // it may hold Options.Window bytes
}

// Open returns the content of r, decompressed if need be.
func Open(r io.Reader, o Options) (Reader, error) {
	in := &source{r: r}
	f, err := in.sniff()
	switch {
	case err != nil:
		return Reader{}, err
	case f == nil:
		return Reader{ReadCloser: in}, nil
	case f.open == nil:
		return Reader{}, diag.New(diag.Failed, "compression-unsupported", "the input is "+f.name+" data, which is not supported").
			WithHint("unpack it first, as with " + f.command + " FILE, and pipe the result in; gzip, zstd and bzip2 are read directly")
	}
	out := Reader{ReadCloser: &decompressor{format: f, options: o, in: in}, Compressed: true, Windowed: f.name == "zstd"}
	if o.Overlap {
		out.ReadCloser = startReadAhead(out.ReadCloser)
	}
	return out, nil
}

// Verify reads on to the last checksum of compressed input, and returns any damage on the way.
// Until then, what was read may be garbage.
func (r Reader) Verify(ctx context.Context) error {
	if !r.Compressed {
		return nil
	}
	rest := make([]byte, aheadBlockSize)
	for ctx.Err() == nil {
		if _, err := r.Read(rest); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// source is the input, with the bytes that were read to tell its format put back.
type source struct {
	r    io.Reader
	head []byte
	err  error // the first from r
}

// sniff returns the format, or nil for plain data. It reads no more than it needs to tell.
func (s *source) sniff() (*format, error) {
	var head [longestMagic]byte
	for n, empty := 0, 0; ; {
		s.head = head[:n]
		f, undecided := match(s.head)
		switch {
		case !undecided || s.err == io.EOF:
			return f, nil
		case s.err != nil:
			return nil, s.err
		case empty == mostEmptyReads:
			return nil, io.ErrNoProgress
		}
		var more int
		if more, s.err = s.r.Read(head[n:]); more == 0 {
			empty++
		}
		n += more
	}
}

const mostEmptyReads = 100

// match returns the format whose magic number starts head, or says that more bytes may show one.
func match(head []byte) (f *format, undecided bool) {
	if len(head) > 0 && head[0]&0xF0 == 0x50 {
		// The sixteen skippable frames of zstd differ in these four bits.
		head = append([]byte{0x50}, head[1:]...)
	}
	for i := range formats {
		if bytes.HasPrefix(head, []byte(formats[i].magic)) {
			return &formats[i], false
		}
		undecided = undecided || strings.HasPrefix(formats[i].magic, string(head))
	}
	return nil, undecided
}

func (s *source) Read(p []byte) (n int, err error) {
	if len(s.head) > 0 {
		n = copy(p, s.head)
		s.head = s.head[n:]
		return n, nil
	}
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

func (s *source) Close() error { return nil }
