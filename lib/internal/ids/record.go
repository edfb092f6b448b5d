package ids

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/spill"
)

// A record is its size in one byte, 32 bits of the hash of its ID, a name and a use. A name is a
// length byte and the ID, or else longMark and the offset and length of the ID in Table.long.
// A use is its number and its Site, in narrow fields if they fit, or else with isFull and at full width.
// A fault is a name and one or two uses, for which longestInline leaves room in a payload.
type record []byte

const (
	nameOffset    = 1 + 4
	shortUseSize  = 16
	fullUseSize   = 40
	isFull        = 1
	longestInline = 150
	longMark      = 255
	longNameSize  = 1 + 8 + 8
	comparedPiece = 32 << 10
)

var le = binary.LittleEndian

func firstRecord(records []byte) (r record, rest []byte) {
	return records[:records[0]], records[records[0]:]
}

func (r record) hash() uint32 { return le.Uint32(r[1:]) }

func (r record) split() (name, use []byte) { return splitName(r[nameOffset:]) }

// putName writes the name for id into a record, and returns where it ends.
func (t *Table) putName(r *[spill.MaxItem]byte, id []byte) (end uint8, err error) {
	if len(id) <= longestInline {
		r[nameOffset] = byte(len(id))
		return uint8(nameOffset + 1 + copy(r[nameOffset+1:], id)), nil
	}
	r[nameOffset] = longMark
	le.PutUint64(r[nameOffset+1:], uint64(t.long.Size()))
	le.PutUint64(r[nameOffset+9:], uint64(len(id)))
	_, err = t.long.Write(id)
	return nameOffset + longNameSize, err
}

func isLong(name []byte) bool { return name[0] == longMark }

func splitName(record []byte) (name, use []byte) {
	size := 1 + int(record[0])
	if isLong(record) {
		size = longNameSize
	}
	return record[:size], record[size:]
}

func longExtent(name []byte) (offset int64, length int) {
	return int64(le.Uint64(name[1:])), int(le.Uint64(name[9:]))
}

// text returns the ID that a name stands for.
func (t *Table) text(name []byte) ([]byte, error) {
	if !isLong(name) {
		return name[1:], nil
	}
	offset, length := longExtent(name)
	return t.readLong(0, offset, length)
}

func (t *Table) readLong(buffer int, offset int64, length int) ([]byte, error) {
	t.texts[buffer] = slices.Grow(t.texts[buffer][:0], length)[:length]
	_, err := t.long.ReadAt(t.texts[buffer], offset)
	return t.texts[buffer], err
}

// sameLong compares two long IDs piece by piece.
func (t *Table) sameLong(a, b []byte) (bool, error) {
	offsetA, length := longExtent(a)
	offsetB, lengthB := longExtent(b)
	for done := 0; length == lengthB && done < length; done += comparedPiece {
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
	return length == lengthB, nil
}

// putUse writes a use into a record at start, and returns where it ends.
func putUse(r *[spill.MaxItem]byte, start uint8, number uint64, at *Site) uint8 {
	line, column, source := uint64(at.Line), uint64(at.Column), uint64(at.Source)
	element, attribute := uint64(at.Element), uint64(at.Attribute)
	if number>>31|(line|column)>>32|element>>16|(source|attribute)>>8 == 0 {
		le.PutUint64(r[start:], number<<1|line<<32)
		le.PutUint64(r[start+8:], column|element<<32|source<<48|attribute<<56)
		return start + shortUseSize
	}
	for _, n := range [...]uint64{number<<1 | isFull, line, column, source, element | attribute<<32} {
		le.PutUint64(r[start:], n)
		start += 8
	}
	return start
}

func readUse(use []byte) (number uint64, at Site, rest []byte) {
	first, second := le.Uint64(use), le.Uint64(use[8:])
	if first&isFull == 0 {
		at.Line, at.Column, at.Source = int64(first>>32), int64(uint32(second)), int64(uint8(second>>48))
		at.Element, at.Attribute = uint32(uint16(second>>32)), uint32(second>>56)
		return uint64(uint32(first) >> 1), at, use[shortUseSize:]
	}
	at.Line, at.Column, at.Source = int64(second), int64(le.Uint64(use[16:])), int64(le.Uint64(use[24:]))
	at.Element, at.Attribute = le.Uint32(use[32:]), le.Uint32(use[36:])
	return first >> 1, at, use[fullUseSize:]
}
