package unpack

import (
	"io"
	"sync"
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
	closed  chan struct{}
	close   func()
	current block
	offset  int
}

type block struct {
	data []byte
	err  error
}

func startReadAhead(r io.ReadCloser) *readAhead {
	a := &readAhead{full: make(chan block, aheadBlocks), free: make(chan []byte, aheadBlocks), closed: make(chan struct{})}
	a.close = sync.OnceFunc(func() { close(a.closed) })
	for range aheadBlocks {
		a.free <- nil // made when first needed
	}
	go a.run(r)
	return a
}

func (a *readAhead) run(r io.ReadCloser) {
	defer r.Close()
	for {
		select {
		case <-a.closed:
			return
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
		case <-a.closed:
			a.current = block{err: io.ErrClosedPipe}
		}
	}
	n := copy(p, a.current.data[a.offset:])
	a.offset += n
	return n, nil
}

// Close may be called while a Read waits, and ends it.
func (a *readAhead) Close() error {
	a.close()
	return nil
}
