package tapeio

import (
	"io"
)

// readAhead is the least that a read asks for. Beyond it, a read stops at the head of the next
// frame, so that a large frame is read into its place and never moved.
const readAhead = 16 << 10

// inputBuffer buffers the input of a Reader.
type inputBuffer struct {
	from   io.Reader
	buffer []byte
	unread []byte // a part of buffer
	offset int64  // of unread in the input
	err    error
}

// peek returns the next n bytes. With fewer, it also returns why. The buffer grows only as fast as
// bytes arrive, so a false size costs no memory.
func (s *inputBuffer) peek(n int) ([]byte, error) {
	const emptyReads = 100
	if len(s.unread) < n && cap(s.unread) < cap(s.buffer) {
		s.unread = s.buffer[:copy(s.buffer, s.unread)]
	}
	for idle := 0; len(s.unread) < n; {
		if s.err != nil {
			return s.unread, s.err
		}
		have, want := len(s.unread), max(n+headSize, readAhead)
		if have == len(s.buffer) {
			s.buffer = make([]byte, min(want+want/4, max(4*have, 16*readAhead)))
			copy(s.buffer, s.unread)
		}
		var got int
		got, s.err = s.from.Read(s.buffer[have:min(want, len(s.buffer))])
		s.unread = s.buffer[:have+got]
		if idle++; got > 0 {
			idle = 0
		} else if idle == emptyReads && s.err == nil {
			s.err = io.ErrNoProgress
		}
	}
	return s.unread[:n], nil
}

// skip passes n bytes that peek has returned. They stay in place until the next peek.
func (s *inputBuffer) skip(n int) {
	s.unread = s.unread[n:]
	s.offset += int64(n)
}
