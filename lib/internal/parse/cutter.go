package parse

import (
	"bytes"
	"cmp"
	"io"
	"unicode/utf8"
)

// cutter cuts text into chunks whose bounds do not depend on how reads are cut.
type cutter struct {
	text       io.Reader
	size, most int // a size below the most is doubled after each chunk
	carry      []byte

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

// read fills buffer with the next chunk. The error, io.EOF too, comes with the last chunk.
func (c *cutter) read(buffer []byte) ([]byte, error) {
	buffer = buffer[:c.size]
	c.size = min(2*c.size, c.most)
	n := copy(buffer, c.carry)
	for idle := 0; n < len(buffer); {
		got, err := c.text.Read(buffer[n:])
		if n += got; got > 0 {
			idle = 0
		} else if idle++; idle == 100 && err == nil {
			err = io.ErrNoProgress
		}
		if err != nil {
			return lastChunk(buffer[:n], err), err
		}
	}
	end := cutPoint(buffer)
	c.carry = append(c.carry[:0], buffer[end:]...)
	return buffer[:end], nil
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
	end := wholeChars(text)
	if end == len(text) && text[end-1] == '\r' {
		end--
	}
	return end
}

// wholeChars returns the length of text without a last character that is incomplete.
func wholeChars(text []byte) int {
	for i := len(text) - 1; i >= 0 && i > len(text)-utf8.UTFMax; i-- {
		if utf8.RuneStart(text[i]) {
			if !utf8.FullRune(text[i:]) {
				return i
			}
			break
		}
	}
	return len(text)
}

// firstPiece returns text, or as much of it as a chunk of the given size takes.
func firstPiece(text []byte, size int) []byte {
	if len(text) <= size {
		return text
	}
	return text[:cutPoint(text[:size])]
}
