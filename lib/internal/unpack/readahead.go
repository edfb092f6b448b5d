package unpack

import (
	"io"
	"sync/atomic"
)

const (
	aheadBlocks    = 8
	aheadBlockSize = 64 << 10
)

// readAhead reads in a goroutine of its own, which alone touches the reader and in the end closes it.
// A fixed set of blocks goes round, so neither channel ever blocks a sender.
type readAhead struct {
	full    chan block
	free    chan []byte
	closed  atomic.Bool
	current block
	offset  int
}

type block struct {
	data []byte
	err  error
}

func startReadAhead(r io.ReadCloser) *readAhead {
	a := &readAhead{full: make(chan block, aheadBlocks), free: make(chan []byte, aheadBlocks)}
	for range aheadBlocks {
		a.free <- nil // made when first needed
	}
	go a.run(r)
	return a
}

func (a *readAhead) run(r io.ReadCloser) {
	defer close(a.full)
	defer r.Close()
	for data := range a.free {
		if a.closed.Load() {
			return
		}
		if data == nil {
			data = make([]byte, aheadBlockSize)
		}
		n, err := r.Read(data[:aheadBlockSize])
		if a.full <- (block{data[:n], err}); err != nil {
			return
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
		a.current, a.offset = <-a.full, 0
	}
	n := copy(p, a.current.data[a.offset:])
	a.offset += n
	return n, nil
}

// Close waits for a read that is under way, so that the input is its owner's again.
func (a *readAhead) Close() error {
	if !a.closed.Swap(true) {
		close(a.free)
	}
	for range a.full {
	}
	a.current, a.offset = block{err: io.ErrClosedPipe}, 0
	return nil
}
