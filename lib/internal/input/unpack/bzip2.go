package unpack

import (
	"bufio"
	"compress/bzip2"
	"context"
	"encoding/binary"
	"io"
	"strings"
)

// bzip2Reader tells trailing data after a stream apart from damage, which compress/bzip2 does not.
type bzip2Reader struct {
	in      *recentBytes
	streams io.Reader
}

func openBzip2(_ context.Context, in *bufio.Reader, _ Options) io.Reader {
	recent := &recentBytes{Reader: in}
	return &bzip2Reader{in: recent, streams: bzip2.NewReader(recent)}
}

func (b *bzip2Reader) Read(p []byte) (int, error) {
	n, err := b.streams.Read(p)
	if err == nil || err == io.EOF {
		return n, err
	}
	switch other := afterBzip2Stream(b.in.last()); {
	case strings.HasPrefix(bzip2Magic, string(other)):
		return n, err
	case isZero(other):
		return n, skipZeros(b.in.Reader)
	}
	return n, errTrailing
}

// afterBzip2Stream returns what the decoder has read as a magic number after the end of a stream,
// or nil if it has stopped elsewhere.
func afterBzip2Stream(read []byte) []byte {
	for n := 1; n <= len(bzip2Magic); n++ {
		if end := len(read) - n; endsBzip2Stream(read[:end]) {
			return read[end:]
		}
	}
	return nil
}

// endsBzip2Stream looks for the end marker of 48 bits, a checksum of 32, and up to 7 that fill the last byte.
func endsBzip2Stream(read []byte) bool {
	const marker, mask = 0x177245385090, 1<<48 - 1
	beforeChecksum := binary.BigEndian.Uint64(read[len(read)-12:])
	for padding := range 8 {
		if beforeChecksum>>padding&mask == marker {
			return true
		}
	}
	return false
}

// recentBytes remembers the last 16 bytes that ReadByte has returned.
type recentBytes struct {
	*bufio.Reader
	older, newer uint64
}

func (r *recentBytes) ReadByte() (byte, error) {
	c, err := r.Reader.ReadByte()
	if err == nil {
		r.older, r.newer = r.older<<8|r.newer>>56, r.newer<<8|uint64(c)
	}
	return c, err
}

func (r *recentBytes) last() []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, r.older), r.newer)
}
