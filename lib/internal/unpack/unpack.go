// Package unpack undoes gzip, zstd and bzip2 compression, which it tells by content.
package unpack

import (
	"bytes"
	"io"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
)

// Open returns the content of r, decompressed if need be. With overlap, decompression runs ahead
// in a goroutine. Damage shows as a *diag.Diagnostic from Read, after the data before it; errors
// of r pass through unchanged. Close leaves r open and does not wait for a Read of r to return.
func Open(r io.Reader, overlap bool) (rc io.ReadCloser, compressed bool, err error) {
	in := &source{r: r}
	f, err := in.sniff()
	switch {
	case err != nil:
		return nil, false, err
	case f == nil:
		return in, false, nil
	case f.open == nil:
		return nil, false, diag.New(diag.Failed, "compression-unsupported", "the input is "+f.name+" data, which is not supported").
			WithHint("unpack it first, as with " + f.command + " FILE, and pipe the result in; gzip, zstd and bzip2 are read directly")
	}
	rc = &decompressor{format: f, in: in}
	if overlap {
		rc = startReadAhead(rc)
	}
	return rc, true, nil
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
