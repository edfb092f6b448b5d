package unpack

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"strings"

	"github.com/klauspost/compress/flate"
)

var (
	errGzipHeader   = errors.New("gzip: invalid header")
	errGzipChecksum = errors.New("gzip: invalid checksum")
)

// gzipReader reads the members of a gzip file (RFC 1952). The gzip packages refuse a name or comment of
// 512 bytes, and cannot tell a member that is cut short from other data.
type gzipReader struct {
	in       *bufio.Reader
	inflater io.Reader
	inMember bool   // the inflater has more to give
	started  bool   // a member has begun, so a trailer comes before the next
	sum      uint32 // of the header so far, and then of the content
	size     uint32
}

func openGzip(_ context.Context, in *bufio.Reader, _ Options) io.Reader {
	return &gzipReader{in: in, inflater: flate.NewReader(in)}
}

func (g *gzipReader) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil {
		if !g.inMember {
			err = g.nextMember()
			continue
		}
		n, err = g.inflater.Read(p)
		g.sum, g.size = crc32.Update(g.sum, crc32.IEEETable, p[:n]), g.size+uint32(n)
		if err == io.EOF {
			g.inMember, err = false, nil
		}
	}
	return n, err
}

func (g *gzipReader) nextMember() error {
	if g.started {
		if err := g.checkTrailer(); err != nil {
			return err
		}
		if err := g.findMember(); err != nil {
			return err
		}
	}
	if err := g.skipHeader(); err != nil {
		return err
	}
	g.started, g.inMember, g.sum, g.size = true, true, 0, 0
	return g.inflater.(flate.Resetter).Reset(g.in, nil)
}

func (g *gzipReader) checkTrailer() error {
	sum := g.sum
	trailer, err := g.take(8)
	if err == nil && (binary.LittleEndian.Uint32(trailer) != sum || binary.LittleEndian.Uint32(trailer[4:]) != g.size) {
		return errGzipChecksum
	}
	return err
}

// findMember returns nil if another member starts here, and io.EOF if the input ends.
// Zeros may pad the file to a block, as the gzip command allows.
func (g *gzipReader) findMember() error {
	if start, _ := g.in.Peek(len(gzipMagic)); len(start) > 0 && strings.HasPrefix(gzipMagic, string(start)) {
		return nil
	}
	if skipZeros(g.in) == errZeros {
		return io.EOF
	}
	return errTrailing
}

func (g *gzipReader) skipHeader() error {
	const (
		deflate                               = 8
		hasSum, hasExtra, hasName, hasComment = 1 << 1, 1 << 2, 1 << 3, 1 << 4
		reserved                              = 7 << 5
	)
	g.sum = 0
	fixed, err := g.take(10)
	if err != nil {
		return err
	}
	method, flags := fixed[2], fixed[3]
	if method != deflate || flags&reserved != 0 {
		return errGzipHeader
	}
	if flags&hasExtra != 0 {
		err = g.skipExtra()
	}
	if err == nil && flags&hasName != 0 {
		err = g.skipString()
	}
	if err == nil && flags&hasComment != 0 {
		err = g.skipString()
	}
	if err == nil && flags&hasSum != 0 {
		err = g.checkHeaderSum()
	}
	return err
}

func (g *gzipReader) skipExtra() error {
	size, err := g.take(2)
	if err == nil {
		_, err = g.take(int(binary.LittleEndian.Uint16(size)))
	}
	return err
}

func (g *gzipReader) skipString() error {
	for {
		part, err := g.in.ReadSlice(0)
		g.sum = crc32.Update(g.sum, crc32.IEEETable, part)
		if err != bufio.ErrBufferFull {
			return noEOF(err)
		}
	}
}

func (g *gzipReader) checkHeaderSum() error {
	want := uint16(g.sum)
	stored, err := g.take(2)
	if err == nil && binary.LittleEndian.Uint16(stored) != want {
		return errGzipHeader
	}
	return err
}

// take reads n bytes, at most 64 KiB, and adds them to the sum. They are valid until the next read.
func (g *gzipReader) take(n int) ([]byte, error) {
	data, err := g.in.Peek(n)
	_, _ = g.in.Discard(len(data)) // cannot fail after Peek
	g.sum = crc32.Update(g.sum, crc32.IEEETable, data)
	return data, noEOF(err)
}
