package unpack

// The xz format is specified at https://tukaani.org/xz/xz-file-format.txt. Its container is read here, and
// only LZMA2 by the library, whose own reader takes a file that is cut between blocks for a whole one,
// keeps a record of every block, and does not tell the size of a dictionary.

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"strings"
)

const xzMagic = "\xFD7zXZ\x00"

var (
	errXZHeader   = errors.New("xz: invalid header")
	errXZChecksum = errors.New("xz: invalid checksum")
	errXZIndex    = errors.New("xz: the index does not match the blocks")
)

// xzReader reads streams, each of which is a header, blocks, an index of their sizes, and a footer.
type xzReader struct {
	ctx     context.Context
	options Options
	in      *bufio.Reader

	inStream bool
	flags    [2]byte
	check    hash.Hash // of the content of a block; nil if the stream has none
	blocks   xzSizes
	block    *xzBlock // nil between blocks
}

// xzSizes sums up a list of blocks, so that it can be compared with the index without being kept.
type xzSizes struct {
	count uint64
	sum   uint32
}

func (s *xzSizes) add(stored, size uint64) {
	record := binary.AppendUvarint(binary.AppendUvarint(nil, stored), size)
	s.count, s.sum = s.count+1, crc32.Update(s.sum, crc32.IEEETable, record)
}

func openXZ(ctx context.Context, in *bufio.Reader, o Options) io.Reader {
	return &xzReader{ctx: ctx, options: o, in: in}
}

func (x *xzReader) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil {
		switch {
		case !x.inStream:
			err = x.startStream()
		case x.block == nil:
			err = noEOF(x.startBlockOrEndStream())
		case x.block.ended:
			err = noEOF(x.endBlock())
		default:
			n, err = x.readBlock(p)
		}
	}
	return n, err
}

// startStream returns io.EOF at the end of the input. Zeros may pad a stream, four at a time.
func (x *xzReader) startStream() error {
	zeros := 0
	for ; ; zeros++ {
		c, err := x.in.ReadByte()
		if err == io.EOF && zeros%4 != 0 {
			return errTrailing
		} else if err != nil {
			return err
		} else if c != 0 {
			break
		}
	}
	_ = x.in.UnreadByte() // cannot fail after ReadByte
	if start, _ := x.in.Peek(len(xzMagic)); zeros%4 != 0 || !strings.HasPrefix(xzMagic, string(start)) {
		return errTrailing
	}
	var header [12]byte
	if _, err := io.ReadFull(x.in, header[:]); err != nil {
		return err
	}
	x.inStream, x.flags, x.blocks = true, [2]byte(header[6:]), xzSizes{}
	if !hasCRC32(header[6:8], header[8:]) {
		return errXZHeader
	}
	var err error
	x.check, err = newXZCheck(x.flags)
	return err
}

func hasCRC32(data, sum []byte) bool {
	return crc32.ChecksumIEEE(data) == binary.LittleEndian.Uint32(sum)
}

func (x *xzReader) startBlockOrEndStream() error {
	first, err := x.in.Peek(1)
	if err != nil {
		return err
	}
	if first[0] != 0 {
		return x.startBlock((int(first[0]) + 1) * 4)
	}
	index := &summingReader{in: x.in}
	if err := x.checkIndex(index); err != nil {
		return err
	}
	var end [16]byte // the checksum of the index, and the footer
	if _, err := io.ReadFull(x.in, end[:]); err != nil {
		return err
	}
	footer := end[4:]
	if binary.LittleEndian.Uint32(end[:]) != index.sum || uint64(binary.LittleEndian.Uint32(footer[4:]))*4 != index.size {
		return errXZIndex
	}
	if !hasCRC32(footer[4:10], footer) || [2]byte(footer[8:]) != x.flags || string(footer[10:]) != "YZ" {
		return errXZHeader
	}
	x.inStream = false
	return nil
}

// checkIndex reads the index up to its checksum.
func (x *xzReader) checkIndex(index *summingReader) error {
	_, count := index.number(), index.number()
	var listed xzSizes
	for count == x.blocks.count && listed.count < count && index.err == nil {
		listed.add(index.number(), index.number())
	}
	matches := count == x.blocks.count && listed == x.blocks
	for matches && index.size%4 != 0 && index.err == nil {
		matches = index.number() == 0
	}
	if index.err == nil && !matches {
		return errXZIndex
	}
	return index.err
}

// summingReader reads the numbers of an index, and keeps its size, its checksum and the first error.
type summingReader struct {
	in   *bufio.Reader
	size uint64
	sum  uint32
	err  error
}

func (s *summingReader) ReadByte() (byte, error) {
	c, err := s.in.ReadByte()
	s.size, s.sum = s.size+1, crc32.Update(s.sum, crc32.IEEETable, []byte{c})
	return c, err
}

func (s *summingReader) number() (n uint64) {
	if s.err == nil {
		n, s.err = binary.ReadUvarint(s)
	}
	return n
}
