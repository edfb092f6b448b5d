package unpack

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"strings"

	"github.com/klauspost/compress/zstd"
)

// largestBlock bounds a zstd block, both as it is stored and decompressed.
const largestBlock = 128 << 10

// readFrameHeader skips skippable frames and reads the header of the next other frame (RFC 8878, 3.1).
// It asks for no byte beyond the header. At the end of the input it returns io.EOF.
func readFrameHeader(in *bufio.Reader) (h zstd.Header, err error) {
	for n := 1; ; n++ {
		start, err := in.Peek(n)
		switch {
		case len(start) == 0:
			return h, err
		case err != nil:
			return h, noEOF(err)
		case start[0] == 0:
			return h, skipZeros(in)
		case n <= len(zstdMagic) && !startsZstdFrame(start):
			return h, errTrailing
		}
		if err = h.Decode(start); err == io.ErrUnexpectedEOF {
			continue
		}
		_, _ = in.Discard(n) // cannot fail after Peek
		if err != nil || !h.Skippable {
			return h, err
		}
		if _, err := io.CopyN(io.Discard, in, int64(h.SkippableSize)); err != nil {
			return h, noEOF(err)
		}
		n = 0
	}
}

// startsZstdFrame reports whether start is some or all of a magic number of zstd.
func startsZstdFrame(start []byte) bool {
	magic := string(foldSkippable(start))
	return strings.HasPrefix(zstdMagic, magic) || strings.HasPrefix(skippableMagic, magic)
}

// neededWindow returns how far back a frame may refer: its window, or its content if that is known to be less.
func neededWindow(h zstd.Header) uint64 {
	if h.SingleSegment || h.HasFCS && h.FrameContentSize < h.WindowSize {
		return h.FrameContentSize
	}
	return h.WindowSize
}

// headerWithWindow writes h with another window, which it rounds up to the next that a header can give.
func headerWithWindow(h zstd.Header, window uint64) []byte {
	const hasChecksum, hasLongSize = 1 << 2, 3 << 6
	var flags, descriptor byte
	for describedWindow(descriptor) < window {
		descriptor++
	}
	if h.HasCheckSum {
		flags |= hasChecksum
	}
	if !h.HasFCS {
		return append([]byte(zstdMagic), flags, descriptor)
	}
	return binary.LittleEndian.AppendUint64(append([]byte(zstdMagic), flags|hasLongSize, descriptor), h.FrameContentSize)
}

// describedWindow reads a Window_Descriptor: five bits of exponent, and three that add eighths.
func describedWindow(descriptor byte) uint64 {
	return uint64(8+descriptor&7) << (7 + descriptor>>3)
}

// maxKept bounds the compressed bytes that are kept so that a frame can be decoded again.
const maxKept = 2 << 20

// errWindowTooSmall says that a frame cannot go on in the window in which it was started.
var errWindowTooSmall = errors.New("the frame outgrows its window")

// frameBlocks delivers the blocks and the checksum of one frame, and ends with them.
type frameBlocks struct {
	in       *bufio.Reader
	checksum bool   // the frame has one
	left     int    // bytes of the current block, with the checksum if it is the last
	last     bool   // the current block is the last
	content  uint64 // bytes that the decoder has made of the blocks so far

	// Unless room is 0, what is delivered is kept, and Read stops with errWindowTooSmall
	// before the content exceeds room, or once kept has reached maxKept.
	room uint64
	kept []byte
}

func (f *frameBlocks) Read(p []byte) (int, error) {
	if f.left == 0 {
		if err := f.nextBlock(); err != nil {
			return 0, err
		}
	}
	n, err := f.in.Read(p[:min(len(p), f.left)])
	f.left -= n
	if f.room > 0 {
		f.kept = append(f.kept, p[:n]...)
	}
	return n, noEOF(err)
}

func (f *frameBlocks) nextBlock() error {
	const headerSize, checksumSize, runLength = 3, 4, 1
	if f.last {
		return io.EOF
	}
	if f.room > 0 && (f.content+largestBlock > f.room || len(f.kept) >= maxKept) {
		return errWindowTooSmall
	}
	header, err := f.in.Peek(headerSize)
	if err != nil {
		return noEOF(err)
	}
	bits := int(header[0]) | int(header[1])<<8 | int(header[2])<<16
	kind, size := bits>>1&3, bits>>3
	if kind == runLength {
		size = 1
	}
	f.last, f.left = bits&1 != 0, headerSize+size
	if f.last && f.checksum {
		f.left += checksumSize
	}
	return nil
}
