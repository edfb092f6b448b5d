// Package live takes a pipe or a socket, and tells whether reading it would mean waiting for its writer.
// The answer depends on timing, so it may decide when a message appears, but never what it says.
package live

import (
	"io"
	"syscall"
	"time"
)

// idleAfter is how long a writer may be silent before it counts as idle. A busy writer never is, so
// the reader goes on filling whole buffers.
const idleAfter = 10 * time.Millisecond

// Probe returns a function that reports whether r has bytes to give, or has ended. It returns nil
// if the system cannot be asked about r.
func Probe(r io.Reader) func() bool {
	conn, ok := r.(syscall.Conn)
	if !ok || !canPoll {
		return nil
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil
	}
	ready := true
	ask := func(descriptor uintptr) { ready = poll(descriptor, idleAfter) }
	return func() bool { return raw.Control(ask) != nil || ready }
}

// Guesser is for a reader that Probe cannot ask about. It takes a short read as a sign that the next would wait.
type Guesser struct {
	io.Reader
	short bool
}

func (g *Guesser) Read(p []byte) (int, error) {
	n, err := g.Reader.Read(p)
	g.short = n < len(p)
	return n, err
}

// Ready reports whether the latest read got all that it asked for.
func (g *Guesser) Ready() bool { return !g.short }
