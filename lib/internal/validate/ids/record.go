package ids

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// A record is one use of an ID: the ID's length in one byte, its site's offset in the siteLog in six, and the ID.
// For a longer ID it is longMark, the site's offset, and the ID's hash, offset in table.long and length.
// A fault is the record of a use that has to be reported. For a duplicate ID, the offset of the first
// definition's site follows it; longestInline leaves room for that in a spill.Sorter's payload.
type record []byte

const (
	idOffset      = 1 + 6
	longestInline = spill.MaxPayload - idOffset - 8
	longMark      = 255
	longSize      = idOffset + 8 + 8 + 8
	comparedPiece = 32 << 10
)

var (
	le   = binary.LittleEndian
	seed = maphash.MakeSeed()
)

// putRecord writes a record, and returns its size.
func (t *table) putRecord(r *[spill.MaxItem]byte, id []byte, hash uint64, siteOffset int64) (int, error) {
	le.PutUint64(r[1:], uint64(siteOffset))
	if len(id) <= longestInline {
		r[0] = byte(len(id))
		return idOffset + copy(r[idOffset:], id), nil
	}
	r[0] = longMark
	le.PutUint64(r[idOffset:], hash)
	le.PutUint64(r[idOffset+8:], uint64(t.long.Size()))
	le.PutUint64(r[idOffset+16:], uint64(len(id)))
	_, err := t.long.Write(id)
	return longSize, err
}

func firstRecord(records []byte) (r record, rest []byte) {
	size := idOffset + int(records[0])
	if record(records).isLong() {
		size = longSize
	}
	return records[:size], records[size:]
}

func (r record) isLong() bool { return r[0] == longMark }

func (r record) siteOffset() int64 { return int64(le.Uint32(r[1:])) | int64(le.Uint16(r[5:]))<<32 }

func (r record) longExtent() (offset int64, length int) {
	return int64(le.Uint64(r[idOffset+8:])), int(le.Uint64(r[idOffset+16:]))
}

func (t *table) hash(id []byte) uint64 { return maphash.Bytes(seed, id) & t.hashMask }

func (t *table) hashOf(r record) uint64 {
	if r.isLong() {
		return le.Uint64(r[idOffset:])
	}
	return t.hash(r[idOffset:])
}

func (t *table) idOf(r record) ([]byte, error) {
	if !r.isLong() {
		return r[idOffset:], nil
	}
	offset, length := r.longExtent()
	return t.readLong(0, offset, length)
}

func (t *table) readLong(buffer int, offset int64, length int) ([]byte, error) {
	t.texts[buffer] = slices.Grow(t.texts[buffer][:0], length)[:length]
	_, err := t.long.ReadAt(t.texts[buffer], offset)
	return t.texts[buffer], err
}

// sameID compares the IDs of two records, long ones piece by piece.
func (t *table) sameID(a, b record) (bool, error) {
	if !a.isLong() || !b.isLong() {
		return a[0] == b[0] && bytes.Equal(a[idOffset:], b[idOffset:]), nil
	}
	offsetA, length := a.longExtent()
	offsetB, lengthB := b.longExtent()
	if length != lengthB || t.hashOf(a) != t.hashOf(b) {
		return false, nil
	}
	for done := 0; done < length; done += comparedPiece {
		n := min(length-done, comparedPiece)
		pieceA, err := t.readLong(0, offsetA+int64(done), n)
		if err != nil {
			return false, err
		}
		pieceB, err := t.readLong(1, offsetB+int64(done), n)
		if err != nil || !bytes.Equal(pieceA, pieceB) {
			return false, err
		}
	}
	return true, nil
}
