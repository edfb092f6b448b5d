package parse

import (
	"bytes"
	"io"
	"unicode/utf8"
)

// cutter cuts text into chunks whose bounds do not depend on how reads are cut.
type cutter struct {
	text       io.Reader
	size, most int // a size below the most is doubled after each chunk
	carry      []byte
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
		if err == io.EOF {
			return buffer[:n], err
		}
		if err != nil {
			return buffer[:wholeChars(buffer[:n])], err
		}
	}
	end := cutPoint(buffer)
	c.carry = append(c.carry[:0], buffer[end:]...)
	return buffer[:end], nil
}

// cutPoint says where to end a chunk of text that goes on. It prefers to cut before a "<", which
// cannot be inside a tag.
func cutPoint(text []byte) int {
	const reach = 4 << 10
	from := max(len(text)/2, len(text)-reach)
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
