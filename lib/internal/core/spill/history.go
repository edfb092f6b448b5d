package spill

import (
	"io"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// History keeps the bytes of a stream from some offset on, so that they can be read again. The latest are in a
// ring in memory. Older ones go to a temporary file, unless they have been released by then. If the stream is a
// stored file, History keeps nothing and reads that file.
//
// One goroutine at a time may read the stream, while another reads again or releases what has come.
type History struct {
	source io.Reader   // nil if the bytes come through Write
	stored io.ReaderAt // the same bytes as source, or nil

	mu        sync.Mutex
	ring      []byte // the byte at offset n is ring[n%room]
	room      int
	end       int64 // how many bytes have come
	released  int64
	older     *File
	olderFrom int64 // the offset of its first byte
	sourceErr error
	err       error // of older
}

// NewHistory returns a History of source that keeps up to room bytes in memory. If another goroutine reads the
// stream, no other stage may use the job, since that goroutine counts in it.
func NewHistory(j *job.Job, source io.Reader, stored io.ReaderAt, room int) *History {
	return &History{source: source, stored: stored, room: room, older: NewBufferedFile(j, budget.Share{})}
}

// IsStored reports whether h reads a stored file, and so keeps nothing.
func (h *History) IsStored() bool { return h.stored != nil }

// Len returns how many bytes h has been given, by its source or by Write.
func (h *History) Len() int64 {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.end
}

// From returns a reader of the stream from an offset that has not been released. It gives the bytes that have
// come, and then waits for more.
func (h *History) From(offset int64) *HistoryReader { return &HistoryReader{h, offset} }

// HistoryReader reads the stream of a History.
type HistoryReader struct {
	history *History
	offset  int64
}

// Buffered reports whether Read has bytes to give without asking the source.
func (r *HistoryReader) Buffered() bool { return r.offset < r.history.Len() }

func (r *HistoryReader) Read(p []byte) (int, error) {
	h := r.history
	n, err := h.ReadAt(p, r.offset)
	switch {
	case n > 0 && err == io.EOF:
		err = nil
	case err == io.EOF && h.stored == nil && h.source != nil:
		n, err = h.pull(p)
	}
	r.offset += int64(n)
	return n, err
}

// pull holds no lock while it waits for the source.
func (h *History) pull(p []byte) (n int, err error) {
	if h.sourceErr == nil {
		n, h.sourceErr = h.source.Read(p)
	}
	if _, err := h.Write(p[:n]); err != nil {
		h.sourceErr = err
		return 0, err
	}
	return n, h.sourceErr
}

// Write adds bytes to the stream.
func (h *History) Write(p []byte) (int, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for rest := p; len(rest) > 0 && h.err == nil; {
		at := int(h.end % int64(h.room))
		n := min(len(rest), h.room-at)
		if missing := at + n - len(h.ring); missing > 0 {
			h.ring = Grow(h.ring, missing, h.room)[:at+n]
		}
		h.keepOlder(h.ring[at:at+n], h.end-int64(h.room))
		copy(h.ring[at:], rest[:n])
		rest, h.end = rest[n:], h.end+int64(n)
	}
	return len(p), h.err
}

// keepOlder moves to the file whatever is still wanted of some bytes that the ring is about to lose.
func (h *History) keepOlder(data []byte, offset int64) {
	if skip := h.released - offset; skip > 0 {
		data, offset = data[min(skip, int64(len(data))):], h.released
	}
	if len(data) == 0 {
		return
	}
	if h.older.Size() == 0 {
		h.olderFrom = offset
	}
	_, h.err = h.older.Write(data)
}

// ReadAt reads bytes that have come and have not been released. It returns io.EOF if p reaches past them.
func (h *History) ReadAt(p []byte, offset int64) (n int, err error) {
	if h.stored != nil {
		return h.stored.ReadAt(p, offset)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.err != nil {
		return 0, h.err
	}
	if beforeRing := h.end - int64(h.room) - offset; beforeRing > 0 {
		if n, err = h.older.ReadAt(p[:min(int64(len(p)), beforeRing)], offset-h.olderFrom); err != nil {
			return n, err
		}
	}
	for at := offset + int64(n); n < len(p); at = offset + int64(n) {
		if at >= h.end {
			return n, io.EOF
		}
		rest := h.ring[at%int64(h.room):]
		n += copy(p[n:], rest[:min(int64(len(rest)), h.end-at)])
	}
	return n, nil
}

// Release promises that no byte before offset will be read again.
func (h *History) Release(offset int64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.released = max(h.released, offset)
	if size := h.older.Size(); size > 0 && h.released >= h.olderFrom+size && h.err == nil {
		h.err = h.older.Reset()
	}
}

// Close releases the temporary file.
func (h *History) Close() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.older.Close()
}
