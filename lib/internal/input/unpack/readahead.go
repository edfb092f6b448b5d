package unpack

import (
	"context"
	"io"
	"time"
)

const (
	aheadBlocks    = 8
	aheadBlockSize = 64 << 10
	// blockedAfter is how long a read of the input may take before it counts as blocked.
	blockedAfter = 100 * time.Millisecond
)

// readAhead reads in a goroutine of its own, until the reader fails or the context is done.
// A fixed set of blocks circulates, so neither channel ever blocks a sender.
type readAhead struct {
	ctx     context.Context
	full    chan block
	free    chan []byte
	stopped chan struct{}
	current block
	offset  int
}

type block struct {
	data []byte
	err  error
}

func startReadAhead(ctx context.Context, r io.Reader) *readAhead {
	a := &readAhead{ctx: ctx, full: make(chan block, aheadBlocks), free: make(chan []byte, aheadBlocks), stopped: make(chan struct{})}
	for range aheadBlocks {
		a.free <- nil // made when first needed
	}
	go a.run(r)
	return a
}

func (a *readAhead) run(r io.Reader) {
	defer close(a.stopped)
	for a.ctx.Err() == nil {
		select {
		case <-a.ctx.Done():
		case data := <-a.free:
			if data == nil {
				data = make([]byte, aheadBlockSize)
			}
			n, err := r.Read(data[:aheadBlockSize])
			if a.full <- (block{data[:n], err}); err != nil {
				return
			}
		}
	}
}

func (a *readAhead) Read(p []byte) (int, error) {
	for a.offset == len(a.current.data) {
		if a.current.err != nil {
			return 0, a.current.err
		}
		if a.current.data != nil {
			a.free <- a.current.data
		}
		a.offset = 0
		select {
		case a.current = <-a.full:
		case <-a.ctx.Done():
			a.current = block{err: context.Cause(a.ctx)}
		}
	}
	n := copy(p, a.current.data[a.offset:])
	a.offset += n
	return n, nil
}

// wait lets a read that is under way finish, so that a file or a buffer is no longer in use.
// It gives up on a read that is blocked, which may last as long as the writer of a pipe likes.
func (a *readAhead) wait() {
	select {
	case <-a.stopped:
	case <-time.After(blockedAfter):
	}
}
