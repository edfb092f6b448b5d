package parse

import (
	"bytes"
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/xml/boundary"
)

// splitter cuts text into chunks, at places that do not depend on the sizes of reads. A cut needs only the last
// 4 KiB of a chunk. So for a stored input, next reads just those, and leaves the rest to readRest, which
// workers can run in parallel.
type splitter struct {
	text          io.Reader
	size, maxSize int // of a chunk; size doubles after each chunk until it reaches maxSize
	carry         []byte
	afterTag      bool // cut after a ">", so that a chunk that has the end of the root holds all of it

	// When the input is idle, what has arrived is returned at once. With keepCuts set, that is only a preview
	// and makes no cut: the same bytes are returned again with the rest of their chunk, except for the first
	// takenEarly bytes, which the parser has already used.
	keepCuts   bool
	takenEarly int

	// A stored file is read into buffers, not mapped: on a Linux virtual machine, page faults made
	// mmap 3 to 4 times slower than reading.
	stored io.ReaderAt // if set, it has the same text and is read instead
	offset int64       // of the next chunk in stored
}

// unread is the start of a chunk, which next has left for readRest to read.
type unread struct {
	part   []byte
	offset int64
}

// next returns the next chunk, in buffer, and the part of it that readRest has still to read.
func (c *splitter) next(buffer []byte) ([]byte, unread, error) {
	if c.stored == nil {
		data, err := c.read(buffer)
		return data, unread{}, err
	}
	buffer = buffer[:c.size]
	rest := unread{buffer[:tailStart(buffer)], c.offset}
	tail := buffer[len(rest.part):]
	n, err := c.stored.ReadAt(tail, c.offset+int64(len(rest.part)))
	if n < len(tail) && err != io.EOF {
		return buffer[:0], unread{}, cmp.Or(err, io.ErrNoProgress)
	}
	if n < len(tail) {
		rest = unread{}
		if n, err = c.stored.ReadAt(buffer, c.offset); n < len(buffer) {
			return lastChunk(buffer[:n], err), rest, cmp.Or(err, io.ErrNoProgress)
		}
	}
	end := cutPoint(buffer)
	c.offset, c.size = c.offset+int64(end), min(2*c.size, c.maxSize)
	return buffer[:end], rest, nil
}

// readRest reads the part of a chunk that next left out. It may run concurrently with other calls.
func (c *splitter) readRest(u unread) error {
	if len(u.part) == 0 {
		return nil
	}
	n, err := c.stored.ReadAt(u.part, u.offset)
	switch {
	case n == len(u.part):
		return nil
	case err == nil || err == io.EOF:
		return io.ErrUnexpectedEOF // the file has shrunk
	}
	return err
}

// read fills buffer with the next chunk. An error, io.EOF too, comes with the text before it.
func (c *splitter) read(buffer []byte) ([]byte, error) {
	buffer = buffer[:c.size]
	n, err := c.readFull(buffer)
	end, taken := n, c.takenEarly
	switch {
	case err == nil:
		end = max(c.cutPoint(buffer), taken)
		c.size = min(2*c.size, c.maxSize)
	case err == charset.ErrIdle:
		if end = safeEnd(buffer[:n]); c.keepCuts {
			c.carry = append(c.carry[:0], buffer[:n]...)
			return buffer[taken:end], err
		}
	case err != boundary.ErrCandidate:
		return lastChunk(buffer[taken:n], err), err
	}
	c.carry, c.takenEarly = append(c.carry[:0], buffer[end:n]...), 0
	return buffer[taken:end], err
}

// readFull copies the bytes left over from the previous chunk into buffer, and reads until buffer is full or
// there is an error.
func (c *splitter) readFull(buffer []byte) (int, error) {
	carried := copy(buffer, c.carry)
	n, err := charset.Fill(c.text, buffer[carried:])
	return carried + n, err
}

// moreFollows reports whether more chunks follow the one that came with err.
func moreFollows(err error) bool {
	return err == nil || err == charset.ErrIdle || err == boundary.ErrCandidate
}

func (c *splitter) cutPoint(text []byte) int {
	if from := tailStart(text); c.afterTag {
		if i := bytes.LastIndexByte(text[from:], '>'); i >= 0 {
			return from + i + 1
		}
	}
	return cutPoint(text)
}

// lastChunk returns the text that came before err. After a failed read it drops an incomplete last character,
// so that the document is not blamed for it.
func lastChunk(text []byte, err error) []byte {
	if err == io.EOF {
		return text
	}
	return text[:wholeChars(text)]
}

// tailStart returns the offset before which cutPoint does not look.
func tailStart(text []byte) int {
	const maxTail = 4 << 10
	return max(len(text)/2, len(text)-maxTail)
}

// cutPoint says where to end a chunk of text that goes on. It prefers to cut before a "<", which
// cannot be inside a tag.
func cutPoint(text []byte) int {
	from := tailStart(text)
	if i := bytes.LastIndexByte(text[from:], '<'); i >= 0 {
		return from + i
	}
	return safeEnd(text)
}

// safeEnd returns the last place in text that can be neither inside a character nor inside a CR LF.
func safeEnd(text []byte) int {
	end := wholeChars(text)
	if end == len(text) && end > 0 && text[end-1] == '\r' {
		end--
	}
	return end
}

// wholeChars is charset.WholeChars, but also keeps the halves of a surrogate pair together, because the error
// message names both.
func wholeChars(text []byte) int {
	if n := charset.PartOfSurrogatePair(text); n > 0 {
		return len(text) - n
	}
	return charset.WholeChars(text)
}

// firstPiece returns text, or as much of it as a chunk of the given size takes.
func firstPiece(text []byte, size int) []byte {
	if len(text) <= size {
		return text
	}
	return text[:cutPoint(text[:size])]
}
