package archive

import (
	"io"
	"math"
)

// sizeOf returns the length of the data in r. A Size method is not enough: a section that stands for
// the rest of a file claims to be endless.
func sizeOf(r io.ReaderAt) (int64, error) {
	if spool, ok := r.(*Spool); ok {
		return spool.Size()
	}
	var probe [1]byte
	// The size is at least low and less than high. Double low until it is too large, and then bisect.
	low, high := int64(0), int64(math.MaxInt64)
	for high-low > 1 {
		guess := low + min(low+bufferSize, (high-low)/2)
		switch n, err := r.ReadAt(probe[:], guess-1); {
		case n == 1:
			low = guess
		case err == io.EOF:
			high = guess
		default:
			return 0, err
		}
	}
	return low, nil
}

// from returns what r holds from offset on.
func from(r io.ReaderAt, offset int64) *io.SectionReader {
	return io.NewSectionReader(r, offset, math.MaxInt64-offset)
}

// readFull fills p from offset.
func readFull(r io.ReaderAt, p []byte, offset int64) error {
	if n, err := r.ReadAt(p, offset); n < len(p) {
		return err
	}
	return nil
}

// section is the content of a member that lies in a file as it is.
type section struct{ *io.SectionReader }

func newSection(file io.ReaderAt, offset, size int64) section {
	return section{io.NewSectionReader(mustHold{file}, offset, size)}
}

func (section) Close() error { return nil }

// mustHold is a file that is read only where a header has promised data, so that its end is an error.
type mustHold struct{ file io.ReaderAt }

func (m mustHold) ReadAt(p []byte, offset int64) (int, error) {
	if n, err := m.file.ReadAt(p, offset); n < len(p) {
		return n, memberError(err)
	}
	return len(p), nil
}
