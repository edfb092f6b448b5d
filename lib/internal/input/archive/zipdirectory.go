package archive

import (
	"bufio"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// zipHeader is an entry of the directory of a zip.
type zipHeader struct {
	kind          entryKind
	name          string
	flags, method int
	crc           uint32
	stored, size  int64
	offset        int64 // of the local header
}

// directoryReader reads the directory in order, so that it is never in memory.
type directoryReader struct {
	in       *bufio.Reader
	position int64
	end      zipEnd
	variable []byte // the name, extra fields and comment of the latest entry
}

func newDirectoryReader(file io.ReaderAt, end zipEnd, position int64, buffer int) *directoryReader {
	rest := io.NewSectionReader(file, position, end.offset+end.size-position)
	return &directoryReader{in: bufio.NewReaderSize(rest, buffer), position: position, end: end}
}

func (d *directoryReader) next() (h zipHeader, err error) {
	const signatureMagic = "PK\x05\x05" // a digital signature may end the directory
	start, err := d.in.Peek(centralSize)
	switch magic := string(start[:min(len(start), 4)]); {
	case len(start) == 0 && err == io.EOF, magic == signatureMagic:
		return h, io.EOF
	case err != nil || magic != centralMagic:
		return h, d.failure(err)
	}
	fixed := [centralSize]byte(start)
	_, _ = d.in.Discard(centralSize) // cannot fail after Peek
	nameEnd := le16(fixed[28:])
	extraEnd := nameEnd + le16(fixed[30:])
	length := extraEnd + le16(fixed[32:])
	d.variable = slices.Grow(d.variable[:0], length)[:length]
	if _, err := io.ReadFull(d.in, d.variable); err != nil {
		return h, d.failure(err)
	}
	d.position += int64(centralSize + length)
	h = zipHeader{
		flags: le16(fixed[8:]), method: le16(fixed[10:]), crc: le32(fixed[16:]),
		stored: int64(le32(fixed[20:])), size: int64(le32(fixed[24:])), offset: int64(le32(fixed[42:])),
	}
	name := h.readExtra(d.variable[nameEnd:extraEnd], d.variable[:nameEnd])
	h.name = decodeZipName(name)
	h.offset += d.end.shift
	h.kind = h.kindOf(fixed[5], le32(fixed[38:]))
	return h, nil
}

func (d *directoryReader) failure(err error) error {
	if err != nil && !isEnd(err) {
		return err
	}
	return damaged(fmt.Sprintf("the directory of the zip archive is damaged, at byte %d", d.position))
}

func decodeZipName(name []byte) string {
	return strings.ReplaceAll(decodeName(name, charmap.CodePage437), "\\", "/")
}

// readExtra takes the numbers of zip64 from the extra fields, and returns the best form of the name.
func (h *zipHeader) readExtra(extra, name []byte) []byte {
	const zip64, unicodePath = 0x0001, 0x7075
	best := name
	for len(extra) >= 4 && 4+le16(extra[2:]) <= len(extra) {
		id, field := le16(extra), extra[4:4+le16(extra[2:])]
		extra = extra[4+len(field):]
		switch id {
		case zip64:
			for _, number := range [...]*int64{&h.size, &h.stored, &h.offset} {
				if *number == math.MaxUint32 && len(field) >= 8 {
					*number, field = le64(field), field[8:]
				}
			}
		case unicodePath: // it is out of date if a tool that does not know it has renamed the member
			if len(field) > 5 && field[0] == 1 && le32(field[1:]) == crc32.ChecksumIEEE(name) && utf8.Valid(field[5:]) {
				best = field[5:]
			}
		}
	}
	return best
}

// kindOf tells the type from the attributes, which mean what the system that made the entry has them mean.
// What has content is a file whatever they say: zip marks what it has read from a pipe as a FIFO.
func (h *zipHeader) kindOf(system byte, attributes uint32) entryKind {
	const (
		unix, macOS                                            = 3, 19
		dosFolder                                              = 0x10
		fifo, charDevice, directory, blockDevice, link, socket = 1, 2, 4, 6, 10, 12
	)
	var unixType uint32
	if system == unix || system == macOS {
		unixType = attributes >> 28
	}
	switch {
	case unixType == link:
		return symlink
	case h.size > 0:
		return regular
	case strings.HasSuffix(h.name, "/") || unixType == directory || unixType == 0 && attributes&dosFolder != 0:
		return folder
	case unixType == fifo || unixType == charDevice || unixType == blockDevice || unixType == socket:
		return special
	}
	return regular
}
