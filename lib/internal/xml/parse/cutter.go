package parse

import (
	"bytes"
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/xml/boundary"
)

// cutter cuts text into chunks whose bounds do not depend on how reads are cut.
type cutter struct {
	text       io.Reader
	size, most int // a size below the most is doubled after each chunk
	carry      []byte
	afterTag   bool // cut after a ">", so that a chunk that has the end of the root holds all of it

	// When the text goes idle, what has come is handed out at once. With fixed set that is only a
	// preview: it stays part of its chunk, of which the parser may take the first bytes early.
	fixed bool
	taken int

	stored io.ReaderAt // if set, it has the same text and is read instead
	offset int64       // of the next chunk in stored
}

// unread is the start of a chunk, which may be read while later chunks are being cut.
type unread struct {
	part   []byte
	offset int64
}

// cut makes the next chunk in buffer, and leaves some of it to fill.
func (c *cutter) cut(buffer []byte) ([]byte, unread, error) {
	if c.stored == nil {
		data, err := c.read(buffer)
		return data, unread{}, err
	}
	buffer = buffer[:c.size]
	left := unread{buffer[:tailStart(buffer)], c.offset}
	tail := buffer[len(left.part):]
	n, err := c.stored.ReadAt(tail, c.offset+int64(len(left.part)))
	if n < len(tail) && err != io.EOF {
		return buffer[:0], unread{}, cmp.Or(err, io.ErrNoProgress)
	}
	if n < len(tail) {
		left = unread{}
		if n, err = c.stored.ReadAt(buffer, c.offset); n < len(buffer) {
			return lastChunk(buffer[:n], err), left, cmp.Or(err, io.ErrNoProgress)
		}
	}
	end := cutPoint(buffer)
	c.offset += int64(end)
	return buffer[:end], left, nil
}

// fill may run beside other calls.
func (c *cutter) fill(u unread) error {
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
func (c *cutter) read(buffer []byte) ([]byte, error) {
	buffer = buffer[:c.size]
	n, err := c.fillUp(buffer)
	end, taken := n, c.taken
	switch {
	case err == nil:
		end = max(c.cutPoint(buffer), taken)
		c.size = min(2*c.size, c.most)
	case err == charset.ErrIdle:
		if end = safeEnd(buffer[:n]); c.fixed {
			c.carry = append(c.carry[:0], buffer[:n]...)
			return buffer[taken:end], err
		}
	case err != boundary.ErrCandidate:
		return lastChunk(buffer[taken:n], err), err
	}
	c.carry, c.taken = append(c.carry[:0], buffer[end:n]...), 0
	return buffer[taken:end], err
}

// fillUp puts the carry in buffer, and reads until that is full or there is an error.
func (c *cutter) fillUp(buffer []byte) (n int, err error) {
	const mostEmptyReads = 100
	n = copy(buffer, c.carry)
	for empty := 0; n < len(buffer) && err == nil; {
		var got int
		got, err = c.text.Read(buffer[n:])
		if n += got; got > 0 {
			empty = 0
		} else if empty++; empty == mostEmptyReads && err == nil {
			err = io.ErrNoProgress
		}
	}
	return n, err
}

// goesOn reports whether more chunks follow the one that came with err.
func goesOn(err error) bool {
	return err == nil || err == charset.ErrIdle || err == boundary.ErrCandidate
}

func (c *cutter) cutPoint(text []byte) int {
	if from := tailStart(text); c.afterTag {
		if i := bytes.LastIndexByte(text[from:], '>'); i >= 0 {
			return from + i + 1
		}
	}
	return cutPoint(text)
}

// lastChunk drops a character that a failed read has cut, which is not the text's fault.
func lastChunk(text []byte, err error) []byte {
	if err == io.EOF {
		return text
	}
	return text[:wholeChars(text)]
}

// tailStart returns the offset before which cutPoint does not look.
func tailStart(text []byte) int {
	const reach = 4 << 10
	return max(len(text)/2, len(text)-reach)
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

// wholeChars is charset.WholeChars, but also keeps together the halves of a surrogate pair, which
// one message names.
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
