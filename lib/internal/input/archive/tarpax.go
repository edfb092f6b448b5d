package archive

import (
	"bufio"
	"bytes"
	"io"
)

// maxValue bounds a long name, or another value of a pax header that is used.
const maxValue = 1 << 20

// extensions is what the headers of pax and GNU say about the member that follows them.
type extensions struct {
	pending                bool  // there has been such a header, so a member must follow
	position               int64 // of the first
	broken                 bool
	name, link, sparseName []byte
	size                   int64
	hasSize                bool
	sparse                 sparseMap
}

// read takes in the data of a header, if its type flag is that of an extension.
func (x *extensions) read(flag byte, in io.Reader, size int64) (isExtension bool, err error) {
	switch flag {
	case 'L':
		x.name, err = x.readValue(in, size)
		x.name = untilNUL(x.name)
	case 'K':
		x.link, err = x.readValue(in, size)
		x.link = untilNUL(x.link)
	case 'x', 'X':
		err = x.readRecords(bufio.NewReaderSize(io.LimitReader(in, size), blockSize), size)
	case 'g', 'A': // settings for the whole archive, such as git's commit, and the access lists of Solaris
		return true, nil
	default:
		return false, nil
	}
	x.pending = true
	return true, err
}

func (x *extensions) readValue(in io.Reader, size int64) ([]byte, error) {
	if size > maxValue {
		x.broken = true
		return nil, nil
	}
	value := make([]byte, size)
	_, err := io.ReadFull(in, value)
	return value, err
}

// readRecords reads records such as "14 path=a.xml\n", whose number is their own length. Others than
// those used are skipped unread, since the extended attributes of a file can be of any size.
// If the input fails, the next read of it says so.
func (x *extensions) readRecords(in *bufio.Reader, left int64) error {
	for left > 0 && !x.broken {
		start, _ := in.Peek(blockSize)
		if len(start) > 0 && start[0] == 0 {
			break // padding
		}
		digits, rest, _ := bytes.Cut(start, []byte(" "))
		keyword, _, _ := bytes.Cut(rest, []byte("="))
		length, ok := parseDecimal(digits)
		before := int64(len(digits) + len(" ") + len(keyword) + len("="))
		if !ok || length > left || length <= before {
			x.broken = true
			break
		}
		left -= length
		key := string(keyword)
		if key != "path" && key != "linkpath" && key != "size" && !bytes.HasPrefix(keyword, []byte("GNU.sparse.")) {
			if _, err := io.CopyN(io.Discard, in, length); err != nil {
				return err
			}
			continue
		}
		record, err := x.readValue(in, length)
		if err != nil || x.broken {
			return err
		}
		value, ok := bytes.CutSuffix(record[before:], []byte("\n"))
		x.broken = !ok || !x.set(key, value)
	}
	return nil
}

func (x *extensions) set(key string, value []byte) (ok bool) {
	switch key {
	case "path":
		x.name = untilNUL(value)
	case "linkpath":
		x.link = untilNUL(value)
	case "GNU.sparse.name":
		x.sparseName = untilNUL(value)
	case "size":
		x.size, x.hasSize = parseDecimal(value)
		return x.hasSize || len(value) == 0
	default:
		x.sparse.set(key, value)
	}
	return true
}
