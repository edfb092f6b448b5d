package fcns

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"math"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// source is an input, decompressed.
type source struct {
	io.Reader
	stored             io.ReaderAt                 // the same bytes again, or nil
	verify             func(context.Context) error // reads on to the checksums, if there are any
	isFile, compressed bool
}

// peek returns up to n bytes and leaves them to be read. It stops as soon as they cannot start a tape,
// since the rest may be slow to come. If reading fails, a later Read returns the error.
func (s *source) peek(n int) []byte {
	start := make([]byte, 0, n)
	var err error
	for len(start) < n && err == nil && tapeio.MayResemble(start) {
		var more int
		more, err = io.ReadAtLeast(s.Reader, start[len(start):n], 1)
		start = start[:len(start)+more]
	}
	if err != nil && err != io.EOF {
		s.Reader, s.stored = failedReader{err}, nil
	}
	s.Reader = io.MultiReader(bytes.NewReader(start), s.Reader)
	return start
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

func (c *call) open(in Input, overlap bool) (source, error) {
	if err := c.job.Context.Err(); err != nil {
		return source{}, err
	}
	stored := randomAccess(in.Reader)
	shared := hook.From(c.job.Context)
	r, err := unpack.Open(c.job.Context, in.Reader, unpack.Options{
		Overlap: overlap && c.job.Workers > 1, Window: c.limits[limit.Window],
		Memory: cmp.Or(shared.TotalMemory, c.options.Memory), Reserve: shared.ReserveWindow,
		// Calls beside this one may be waiting for the window, and leave their cores idle.
		OverlapReserved: overlap && shared.TotalMemory > c.options.Memory,
	})
	if err != nil {
		return source{}, failureOf(in, err)
	}
	c.closers = append(c.closers, r)
	isFile := stored != nil
	if r.Compressed {
		stored = nil
	}
	return source{r, stored, r.Verify, isFile, r.Compressed}, nil
}

// randomAccess returns what r has yet to deliver, or nil if r is, say, a pipe.
func randomAccess(r io.Reader) io.ReaderAt {
	file, start, ok := seekable(r)
	if !ok {
		return nil
	}
	return io.NewSectionReader(file, start, math.MaxInt64-start)
}

type seekableFile interface {
	io.ReadSeeker
	io.ReaderAt
}

// seekable returns r as a file, and its offset. A pipe may have the methods, but fails to seek.
func seekable(r io.Reader) (file seekableFile, offset int64, ok bool) {
	if file, ok = r.(seekableFile); !ok {
		return nil, 0, false
	}
	offset, err := file.Seek(0, io.SeekCurrent)
	return file, offset, err == nil
}
