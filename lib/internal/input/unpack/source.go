package unpack

import (
	"context"
	"io"
)

// source is the input, with the bytes that were read to tell its format put back.
type source struct {
	ctx  context.Context // once it is done, r is left alone
	r    io.Reader
	head []byte
	size int64 // of what Read has given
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
		case empty == maxEmptyReads:
			return nil, io.ErrNoProgress
		}
		var more int
		if more, s.err = s.r.Read(head[n:]); more == 0 {
			empty++
		}
		n += more
	}
}

const maxEmptyReads = 100

func (s *source) Read(p []byte) (n int, err error) {
	if len(s.head) > 0 {
		n = copy(p, s.head)
		s.head, s.size = s.head[n:], s.size+int64(n)
		return n, nil
	}
	if s.err == nil {
		s.err = context.Cause(s.ctx)
	}
	if s.err == nil {
		n, s.err = s.r.Read(p)
		s.size += int64(n)
	}
	return n, s.err
}
