package unpack

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"hash/crc32"
	"hash/crc64"
	"io"
	"math"
	"slices"

	"github.com/ulikunitz/xz/lzma"
)

const (
	unknownSize = math.MaxUint64
	// largestChunk bounds how far the LZMA2 decoder runs ahead of what it has delivered.
	largestChunk = 2 << 20
)

// xzBlock is a block that is being read. Its dictionary grows with its content, up to window.
type xzBlock struct {
	xzBlockHeader
	window   uint64 // what the block is allowed, which may be less than it needs
	reserved uint64 // the part of window that Options.Reserve has granted
	data     countingReader
	content  io.Reader
	read     uint64 // bytes of content
	ended    bool
}

type xzBlockHeader struct {
	length       int
	stored, size uint64 // or unknownSize
	dictionary   uint64
	deltas       []deltaFilter
}

type countingReader struct {
	in   *bufio.Reader
	read uint64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.in.Read(p)
	c.read += uint64(n)
	return n, err
}

func newXZCheck(flags [2]byte) (hash.Hash, error) {
	switch flags {
	case [2]byte{0, 0}:
		return nil, nil
	case [2]byte{0, 1}:
		return crc32.NewIEEE(), nil
	case [2]byte{0, 4}:
		return crc64.New(crc64.MakeTable(crc64.ECMA)), nil
	case [2]byte{0, 10}:
		return sha256.New(), nil
	}
	return nil, unsupportedXZ("an unknown kind of checksum")
}

func unsupportedXZ(what string) error {
	return failure("compression-unsupported", "the xz data uses "+what+", which is not supported", nil).
		WithHint("unpack it first, and compress it again with the default settings of xz")
}

func (x *xzReader) startBlock(headerLength int) error {
	header := make([]byte, headerLength)
	if _, err := io.ReadFull(x.in, header); err != nil {
		return err
	}
	b := &xzBlock{reserved: smallWindow, data: countingReader{in: x.in}}
	err := b.parse(header)
	if err != nil {
		return err
	}
	if b.window, err = x.options.allowedWindow("xz dictionary", b.needed(), false); err != nil {
		return err
	}
	config := lzma.Reader2Config{DictCap: int(min(max(b.window, lzma.MinDictCap), math.MaxInt32-1))}
	if b.content, err = config.NewReader2(&b.data); err != nil {
		return err
	}
	if x.block = b; x.check != nil {
		x.check.Reset()
	}
	return nil
}

// needed returns how far back the block may refer.
func (h *xzBlockHeader) needed() uint64 { return min(h.dictionary, h.size) }

func (h *xzBlockHeader) parse(header []byte) error {
	const hasStored, hasSize, reserved, delta, lzma2 = 0x40, 0x80, 0x3C, 0x03, 0x21
	end, flags := len(header)-4, header[1]
	if !hasCRC32(header[:end], header[end:]) || flags&reserved != 0 {
		return errXZHeader
	}
	rest, whole := header[2:end], true
	number := func() uint64 {
		n, length := binary.Uvarint(rest)
		rest, whole = rest[max(length, 0):], whole && length > 0
		return n
	}
	h.length, h.stored, h.size = len(header), unknownSize, unknownSize
	if flags&hasStored != 0 {
		h.stored = number()
	}
	if flags&hasSize != 0 {
		h.size = number()
	}
	for left := int(flags & 3); left >= 0; left-- {
		switch filter, length := number(), number(); {
		case whole && filter != delta && filter != lzma2:
			return unsupportedXZ("a filter for machine code")
		case !whole || length != 1 || len(rest) == 0 || (filter == lzma2) != (left == 0):
			return errXZHeader
		case filter == delta:
			h.deltas = append(h.deltas, deltaFilter{distance: rest[0] + 1})
		default:
			size, err := lzma.DecodeDictCap(rest[0])
			h.dictionary, whole = uint64(size), err == nil
		}
		rest = rest[1:]
	}
	if !whole || !isZero(rest) {
		return errXZHeader
	}
	return nil
}

func isZero(data []byte) bool { return bytes.Count(data, []byte{0}) == len(data) }

func (x *xzReader) readBlock(p []byte) (n int, err error) {
	b := x.block
	if reserve := x.options.Reserve; reserve != nil && b.read > b.reserved && b.window > b.reserved {
		// The decoder has just doubled its dictionary, so the caller can now have the old one freed.
		b.reserved = min(2*b.reserved, b.window)
		if err := reserve(x.ctx, int64(b.reserved)); err != nil {
			return 0, err
		}
	}
	n, err = b.content.Read(p[:min(len(p), smallWindow)])
	for i := range slices.Backward(b.deltas) {
		b.deltas[i].decode(p[:n])
	}
	if b.read += uint64(n); x.check != nil {
		x.check.Write(p[:n])
	}
	switch {
	case err == io.EOF:
		b.ended, err = true, nil
	case err != nil && err != io.ErrUnexpectedEOF && b.window < b.needed() && b.read+largestChunk > b.window:
		err = x.options.refuseWindow("xz dictionary", b.needed()).Note(reachesTooFar)
	}
	return n, err
}

// endBlock reads the padding and the checksum.
func (x *xzReader) endBlock() error {
	b := x.block
	var sum []byte
	if x.check != nil {
		if sum = x.check.Sum(nil); len(sum) < sha256.Size {
			slices.Reverse(sum) // a CRC is stored with its lowest byte first
		}
	}
	want := append(make([]byte, -b.data.read%4), sum...)
	got := make([]byte, len(want))
	if _, err := io.ReadFull(x.in, got); err != nil {
		return err
	}
	if !bytes.Equal(got, want) {
		return errXZChecksum
	}
	if b.stored != unknownSize && b.stored != b.data.read || b.size != unknownSize && b.size != b.read {
		return errXZHeader
	}
	x.blocks.add(uint64(b.length+len(sum))+b.data.read, b.read)
	x.block = nil
	return nil
}

// deltaFilter adds to each byte the one that is distance before it, where 0 stands for 256.
type deltaFilter struct {
	distance, at byte
	history      [256]byte
}

func (d *deltaFilter) decode(data []byte) {
	for i := range data {
		data[i] += d.history[d.at-d.distance]
		d.history[d.at] = data[i]
		d.at++
	}
}
