package archive

import (
	"io"
	"io/fs"
	"strings"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// tarCopy keeps the members of a compressed tar in a temporary file, where they can be read in any
// order. Each is a copyHeader, the target of a link or the lines of a fault, fragments, and data.
type tarCopy struct {
	limits limit.Set
	buffer []byte

	mu     sync.Mutex
	file   *spill.File
	closed bool
}

type copyHeader struct {
	kind             entryKind
	sparse, hasFault bool
	size, stored     int64
	text, fragments  int64 // how many bytes, and how many
}

func newTarCopy(o Options) *tarCopy {
	j := o.newJob(spoolMemory)
	return &tarCopy{limits: o.Limits, file: spill.NewBufferedFile(j, j.Memory.Share(1))}
}

// addNext copies the next member, and returns its entry with its position in the copy.
func (c *tarCopy) addNext(s *tarScanner) (*entry, error) {
	h, err := s.scan()
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	e := h.entry(nil)
	e.position = c.file.Size()
	if h.fault == nil && h.size > c.limits[limit.Document] {
		h.fault = c.limits.Refuse(limit.Document, "this member")
	}
	text := h.link
	if h.kind != regular {
		h.stored, h.fault = 0, nil
	} else if h.fault != nil {
		h.stored, text = 0, h.fault.Code+"\n"+h.fault.Message+"\n"+h.fault.Hint
	}
	header := []copyHeader{{h.kind, h.sparse, h.fault != nil, h.size, h.stored, int64(len(text)), int64(len(h.fragments))}}
	for _, part := range [...][]byte{spill.Bytes(header), []byte(text), spill.Bytes(h.fragments)} {
		if _, err := c.file.Write(part); err != nil {
			return nil, err
		}
	}
	if c.buffer == nil {
		c.buffer = make([]byte, bufferSize)
	}
	// A member that is cut short is the last in the copy, so reading it there fails in the same way.
	if _, err = io.CopyBuffer(c.file, h.inStream(s.in), c.buffer); isDamage(err) {
		err = nil
	}
	return e, err
}

func (c *tarCopy) at(position int64) (*entry, error) {
	var headers [1]copyHeader
	in := from(c, position)
	if _, err := io.ReadFull(in, spill.Bytes(headers[:])); err != nil {
		return nil, err
	}
	header := headers[0]
	text, fragments := make([]byte, header.text), make([]fragment, header.fragments)
	for _, part := range [...][]byte{text, spill.Bytes(fragments)} {
		if _, err := io.ReadFull(in, part); err != nil {
			return nil, err
		}
	}
	length, _ := in.Seek(0, io.SeekCurrent) // cannot fail
	h := &tarHeader{
		kind: header.kind, link: string(text), offset: position + length, stored: header.stored,
		size: header.size, sparse: header.sparse, fragments: fragments,
	}
	if header.hasFault {
		lines := strings.SplitN(string(text), "\n", 3)
		h.fault = diag.New(diag.Failed, lines[0], lines[1]).WithHint(lines[2])
	}
	return h.inFile(c), nil
}

func (c *tarCopy) ReadAt(p []byte, offset int64) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return 0, fs.ErrClosed
	}
	return c.file.ReadAt(p, offset)
}

func (c *tarCopy) close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed = true
	return c.file.Close()
}
