package archive

import (
	"bufio"
	"context"
	"io"
)

// tarInput reads a tar in order, from a stream or from a file, in which it skips without reading.
type tarInput struct {
	ctx    context.Context
	in     *bufio.Reader
	file   io.ReaderAt // nil for a stream
	offset int64
	err    error // the first from in, io.EOF too
}

func streamInput(ctx context.Context, r io.Reader) *tarInput {
	return &tarInput{ctx: ctx, in: bufio.NewReaderSize(r, bufferSize)}
}

// fileInput has a small buffer, since it serves to read headers.
func fileInput(ctx context.Context, file io.ReaderAt, offset int64) *tarInput {
	return &tarInput{ctx: ctx, in: bufio.NewReaderSize(from(file, offset), 8*blockSize), file: file, offset: offset}
}

func (t *tarInput) Read(p []byte) (n int, err error) {
	if t.err == nil {
		t.err = t.ctx.Err()
	}
	if t.err == nil {
		n, t.err = t.in.Read(p)
		t.offset += int64(n)
	}
	return n, t.err
}

// skipTo moves forward to offset, or fails with io.EOF if the data ends before it.
func (t *tarInput) skipTo(offset int64) error {
	if t.file != nil && offset-t.offset > int64(t.in.Buffered()) {
		t.offset = offset - 1 // reading the last byte shows that it is there
		t.in.Reset(from(t.file, t.offset))
	}
	for t.offset < offset {
		if t.err == nil {
			t.err = t.ctx.Err()
		}
		if t.err != nil {
			return t.err
		}
		var n int
		n, t.err = t.in.Discard(int(min(offset-t.offset, bufferSize)))
		t.offset += int64(n)
	}
	return nil
}

// streamed is the data of the member at which a stream stands. It ends when the stream moves on.
type streamed struct {
	in  *tarInput
	at  int64
	end int64
}

func (s *streamed) Read(p []byte) (int, error) {
	switch {
	case s.at == s.end:
		return 0, io.EOF
	case s.at != s.in.offset:
		return 0, memberError(errDiscarded)
	}
	n, err := s.in.Read(p[:min(int64(len(p)), s.end-s.at)])
	if s.at += int64(n); err != nil && s.at < s.end {
		return n, memberError(err)
	}
	return n, nil
}
