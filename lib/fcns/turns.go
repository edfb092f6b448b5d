package fcns

import (
	"io"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// turnCounter counts the turns on the inputs of a call. Unlike temporary files, those are read by
// several goroutines.
type turnCounter struct {
	mu    sync.Mutex
	stats job.Stats
}

func (c *turnCounter) total() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stats.Turns
}

// countTurns returns r with its turns counted. A pipe cannot turn, and comes back as it is.
func (c *call) countTurns(r io.Reader) io.Reader {
	file, start, ok := seekable(r)
	if !ok {
		return r
	}
	return &countedFile{file: file, counter: &c.inputTurns, start: start, offset: start}
}

type countedFile struct {
	file    seekableFile
	counter *turnCounter
	head    job.Head
	start   int64 // the offset of the file when the call began
	offset  int64 // of the next Read
}

func (f *countedFile) Read(p []byte) (int, error) {
	n, err := f.file.Read(p)
	f.count(f.offset, n)
	f.offset += int64(n)
	return n, err
}

func (f *countedFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.file.ReadAt(p, offset)
	f.count(offset, n)
	return n, err
}

func (f *countedFile) Seek(offset int64, whence int) (int64, error) {
	offset, err := f.file.Seek(offset, whence)
	if err == nil {
		f.offset = offset
	}
	return offset, err
}

func (f *countedFile) count(offset int64, n int) {
	f.counter.mu.Lock()
	defer f.counter.mu.Unlock()
	f.counter.stats.CountRead(&f.head, offset-f.start, n)
}
