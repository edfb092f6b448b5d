package archive

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

const (
	spoolMemory = 1 << 20 // a shorter stream never reaches the disk
	bufferSize  = 64 << 10
)

var errDiscarded = errors.New("the input is a stream, and cannot be read again")

// Spool makes a stream readable again. Read goes through it in order, in one goroutine. The other
// methods may be called from any, even while Read is blocked.
type Spool struct {
	pulling sync.Mutex // held while source is read; taken before mu
	source  io.Reader
	buffer  []byte

	mu      sync.Mutex
	record  *spill.File // the stream from its start
	stopped error       // why record no longer grows, or nil
	unsaved []byte      // what ReadAt has pulled but could not record; Read gives it after record
	offset  int64       // of Read
	end     error       // from source
}

// NewSpool returns a Spool of what r has yet to deliver. If the disk fails, only ReadAt and Size do.
func NewSpool(r io.Reader, o Options) *Spool {
	j := o.newJob(spoolMemory)
	return &Spool{source: r, record: spill.NewBufferedFile(j, j.Memory.Share(1))}
}

func (s *Spool) Read(p []byte) (int, error) {
	if n, err := s.readPulled(p); n > 0 || err != nil || len(p) == 0 {
		return n, err
	}
	s.pulling.Lock()
	defer s.pulling.Unlock()
	if n, err := s.readPulled(p); n > 0 || err != nil { // ReadAt may have come first
		return n, err
	}
	n, err := s.source.Read(p)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.save(p[:n], err)
	s.offset += int64(n)
	return n, err
}

// readPulled gives what has left the source already, or 0 and nil if the source has to be read.
func (s *Spool) readPulled(p []byte) (n int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch ahead := s.record.Size() - s.offset; {
	case ahead > 0:
		n, err = s.record.ReadAt(p[:min(int64(len(p)), ahead)], s.offset)
	case len(s.unsaved) > 0:
		n = copy(p, s.unsaved)
		s.unsaved = s.unsaved[n:]
	default:
		err = s.end
	}
	s.offset += int64(n)
	return n, err
}

// save takes the result of a read of the source, and reports whether data is now in the record.
func (s *Spool) save(data []byte, end error) bool {
	if s.end == nil {
		s.end = end
	}
	if s.stopped == nil {
		_, s.stopped = s.record.Write(data)
	}
	return s.stopped == nil
}

// ReadAt reads as much more of the stream as it needs.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 {
		return 0, fs.ErrInvalid
	}
	short := s.pullTo(offset + min(int64(len(p)), math.MaxInt64-offset))
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopped == errDiscarded || s.stopped == fs.ErrClosed {
		return 0, s.stopped
	}
	n, err := s.record.ReadAt(p, offset)
	if err == io.EOF && short != nil {
		err = short
	}
	return n, err
}

// Size reads the stream to its end, and returns its length.
func (s *Spool) Size() (int64, error) {
	if err := s.pullTo(math.MaxInt64); err != io.EOF {
		return 0, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.record.Size(), nil
}

// pullTo makes the record size bytes long, or returns why it cannot.
func (s *Spool) pullTo(size int64) error {
	if done, err := s.reaches(size); done {
		return err
	}
	for {
		if done, err := s.pullOnce(size); done {
			return err
		}
	}
}

// pullOnce is one step of pullTo. Read gets its turn between the steps.
func (s *Spool) pullOnce(size int64) (done bool, err error) {
	s.pulling.Lock()
	defer s.pulling.Unlock()
	if done, err := s.reaches(size); done {
		return true, err
	}
	if s.buffer == nil {
		s.buffer = make([]byte, bufferSize)
	}
	n, err := s.source.Read(s.buffer)
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.save(s.buffer[:n], err) {
		s.unsaved = s.buffer[:n]
	}
	return false, nil
}

// reaches reports whether the record is size bytes long, or, with the reason, never will be.
func (s *Spool) reaches(size int64) (done bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.record.Size() >= size:
		return true, nil
	case s.stopped != nil:
		return true, s.stopped
	}
	return s.end != nil, s.end
}

// Discard stops the recording. Read goes on, and ReadAt fails.
func (s *Spool) Discard() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopped != fs.ErrClosed {
		s.stopped = errDiscarded
	}
	if s.offset >= s.record.Size() {
		_ = s.record.Close() // nothing in it is needed
	}
}

// Close releases the temporary file, and leaves the stream open.
func (s *Spool) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopped, s.end, s.unsaved = fs.ErrClosed, fs.ErrClosed, nil
	return s.record.Close()
}
