package archive

import (
	"bytes"
	"encoding/binary"
	"io"
)

// The records of a zip, from PKWARE's APPNOTE, section 4.3.
const (
	localMagic   = "PK\x03\x04"
	centralMagic = "PK\x01\x02"
	endMagic     = "PK\x05\x06"
	end64Magic   = "PK\x06\x06"
	locatorMagic = "PK\x06\x07"
	splitMagic   = "PK\x07\x08" // starts a split archive, which may have only one part
	unsplitMagic = "PK00"       // starts one that turned out to need only one

	localSize, centralSize, endSize, end64Size, locatorSize = 30, 46, 22, 56, 20
)

func le16(b []byte) int    { return int(binary.LittleEndian.Uint16(b)) }
func le32(b []byte) uint32 { return binary.LittleEndian.Uint32(b) }

// le64 gives maxSize for a number that no file can reach.
func le64(b []byte) int64 { return int64(min(binary.LittleEndian.Uint64(b), maxSize)) }

// zipEnd is what the end records say about the directory.
type zipEnd struct {
	offset, size, count int64
	shift               int64 // what the offsets in the archive leave out
	split               bool
	trailing            bool // more members follow the end record
}

// findEnd looks for the end record, which a comment and padding may follow. It takes only one whose
// offsets fit this file, for the last bytes of a truncated zip may be those of another that it holds.
func findEnd(file io.ReaderAt, size int64) (zipEnd, error) {
	split := false
	for _, length := range [...]int64{1 << 10, 128 << 10} {
		tail := make([]byte, min(length, size))
		start := size - int64(len(tail))
		if err := readFull(file, tail, start); err != nil {
			return zipEnd{}, err
		}
		for i := len(tail) - endSize + 1; i > 0; {
			if i = bytes.LastIndex(tail[:i-1+len(endMagic)], []byte(endMagic)); i < 0 {
				break
			}
			end, fits, err := readEnd(file, tail[i:], start+int64(i))
			if fits || err != nil {
				return end, err
			}
			split = split || end.split && i+endSize+le16(tail[i+20:]) == len(tail)
		}
	}
	if split || startsWith(file, splitMagic) {
		return zipEnd{}, unsupported("this is one part of a split zip archive", "join the parts first, as with zip -s 0 FILE --out WHOLE.zip")
	}
	return zipEnd{}, damaged("the zip archive has no directory at its end, so it is probably truncated")
}

// readEnd reads the end record that starts record, which is the rest of the file from position on.
func readEnd(file io.ReaderAt, record []byte, position int64) (end zipEnd, fits bool, err error) {
	end = zipEnd{count: int64(le16(record[10:])), size: int64(le32(record[12:])), offset: int64(le32(record[16:]))}
	end.split = le16(record[4:]) != 0
	after := record[min(endSize+le16(record[20:]), len(record)):]
	end.trailing = bytes.Contains(after, []byte(localMagic))

	var locator [locatorSize]byte
	if position >= locatorSize+end64Size {
		if err := readFull(file, locator[:], position-locatorSize); err != nil {
			return end, false, err
		}
	}
	if at := le64(locator[8:]); string(locator[:4]) == locatorMagic && at <= position-locatorSize-end64Size {
		var long [end64Size]byte
		if err := readFull(file, long[:], at); err != nil {
			return end, false, err
		}
		if string(long[:4]) == end64Magic && at+12+le64(long[4:]) == position-locatorSize {
			position, end.split = at, le32(long[16:]) != 0
			end.count, end.size, end.offset = le64(long[32:]), le64(long[40:]), le64(long[48:])
		}
	}
	end.shift = position - end.size - end.offset
	end.offset += end.shift
	marked := end.shift == int64(len(splitMagic)) && !startsWith(file, localMagic)
	return end, !end.split && (end.shift == 0 || marked), nil
}

func startsWith(file io.ReaderAt, magic string) bool {
	start := make([]byte, len(magic))
	return readFull(file, start, 0) == nil && string(start) == magic
}
