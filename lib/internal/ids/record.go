package ids

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// A record is a name and a use. A name is a length byte and the ID, or else longMark and the
// offset and length of the ID in Table.long. A use is six varints, so at most 50 bytes, and
// longestInline leaves room for two of them in a payload.
const (
	longestInline = 150
	longMark      = 255
	longNameSize  = 1 + 8 + 8
	comparedPiece = 32 << 10
)

func (t *Table) appendName(record, id []byte) ([]byte, error) {
	if len(id) <= longestInline {
		return append(append(record, byte(len(id))), id...), nil
	}
	record = binary.LittleEndian.AppendUint64(append(record, longMark), uint64(t.long.Size()))
	_, err := t.long.Write(id)
	return binary.LittleEndian.AppendUint64(record, uint64(len(id))), err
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
	return int64(binary.LittleEndian.Uint64(name[1:])), int(binary.LittleEndian.Uint64(name[9:]))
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

func appendUse(record []byte, number uint64, at Site) []byte {
	record = binary.AppendUvarint(record, number)
	record = binary.AppendUvarint(record, uint64(at.Line))
	record = binary.AppendUvarint(record, uint64(at.Column))
	record = binary.AppendUvarint(record, uint64(at.Source))
	record = binary.AppendUvarint(record, uint64(at.Element))
	return binary.AppendUvarint(record, uint64(at.Attribute))
}

func readUse(use []byte) (number uint64, at Site, rest []byte) {
	next := func() uint64 {
		value, size := binary.Uvarint(use)
		use = use[size:]
		return value
	}
	number = next()
	at.Line, at.Column, at.Source = int64(next()), int64(next()), int64(next())
	at.Element, at.Attribute = uint32(next()), uint32(next())
	return number, at, use
}
