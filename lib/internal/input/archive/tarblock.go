package archive

import (
	"bytes"
	"strconv"
)

const blockSize = 512

// maxSize keeps sums of sizes and offsets from overflowing.
const maxSize = 1 << 60

// block is a header of a tar, in the format of POSIX (ustar), GNU or Unix V7.
type block [blockSize]byte

func (b *block) typeFlag() byte      { return b[156] }
func (b *block) linkName() []byte    { return untilNUL(b[157:257]) }
func (b *block) size() (int64, bool) { return parseNumber(b[124:136]) }
func (b *block) isZero() bool        { return *b == block{} }

func (b *block) name() []byte {
	name, prefix := untilNUL(b[:100]), b[345:500]
	if string(b[508:]) == "tar\x00" { // star keeps times at the end of the field
		prefix = prefix[:131]
	}
	if prefix = untilNUL(prefix); string(b[257:263]) != "ustar\x00" || len(prefix) == 0 {
		return bytes.Clone(name)
	}
	return bytes.Join([][]byte{prefix, name}, []byte("/"))
}

// isHeader checks the checksum, which some old tools take over signed bytes. Every header has a
// NUL, so no text passes by chance.
func (b *block) isHeader() bool {
	const start, end = 148, 156
	stored, ok := parseNumber(b[start:end])
	if !ok || stored == 0 || bytes.IndexByte(b[:], 0) < 0 {
		return false
	}
	var unsigned, signed int64
	for i, c := range b {
		if start <= i && i < end {
			c = ' '
		}
		unsigned, signed = unsigned+int64(c), signed+int64(int8(c))
	}
	_, ok = b.size()
	return ok && (stored == unsigned || stored == signed)
}

// parseNumber reads a field in octal or, if its first bit is set, in binary.
func parseNumber(field []byte) (n int64, ok bool) {
	if field[0] == 0x80 {
		for _, c := range field[1:] {
			if n >= maxSize>>8 {
				return 0, false
			}
			n = n<<8 | int64(c)
		}
		return n, true
	}
	for _, c := range bytes.TrimRight(untilNUL(bytes.TrimLeft(field, " \x00")), " ") {
		if c < '0' || c > '7' {
			return 0, false
		}
		n = n<<3 | int64(c-'0')
	}
	return n, true
}

func parseDecimal(text []byte) (int64, bool) {
	n, err := strconv.ParseUint(string(text), 10, 64)
	return int64(n), err == nil && n < maxSize
}

func untilNUL(field []byte) []byte {
	text, _, _ := bytes.Cut(field, []byte{0})
	return text
}

// padded rounds size up to whole blocks.
func padded(size int64) int64 { return (size + blockSize - 1) &^ (blockSize - 1) }
