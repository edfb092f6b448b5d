package tapeio

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// readAhead is the least that a read asks for. Beyond it, a read stops at the head of the next
// frame, so that a large frame is read into its place and never moved.
const readAhead = 16 << 10

// source buffers the input of a Reader.
type source struct {
	from   io.Reader
	buffer []byte
	unread []byte // a part of buffer
	offset int64  // of unread in the input
	err    error
}

// peek returns the next n bytes. With fewer, it also returns why. The buffer grows only as fast as
// bytes arrive, so a false size costs no memory.
func (s *source) peek(n int) ([]byte, error) {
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
func (s *source) skip(n int) {
	s.unread = s.unread[n:]
	s.offset += int64(n)
}

// admit refuses a frame that no writer could have made under the same limits.
func admit(h head, limits *limit.Set) error {
	const (
		slack     = 4 << 20
		attrBytes = longAttrWords * wordSize
	)
	if int64(h.text) > max(limits[limit.StartTag], limits[limit.DTDSize])+slack {
		return limits.Refuse(limit.StartTag, "a block of the tape")
	}
	names := limits[limit.Names]*(limit.NameBytes+wordSize) + limits[limit.NameLength]
	if int64(h.body) > names+limits[limit.Attributes]*attrBytes+MaxBlock*(longWords*wordSize+attrBytes)+slack {
		return limits.Refuse(limit.Attributes, "a block of the tape")
	}
	return nil
}
