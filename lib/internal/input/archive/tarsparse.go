package archive

import (
	"bytes"
	"fmt"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// maxFragments keeps the map of a sparse file within 1 MiB.
const maxFragments = 1 << 16

// fragment is a part of a sparse file that is stored. What lies between fragments is zeros.
type fragment struct{ offset, size int64 }

// sparseMap gathers the fragments of a file from any of the four forms that GNU tar has used.
type sparseMap struct {
	present   bool
	inData    bool // the map is at the start of the data (form 1.0)
	broken    bool
	size      int64 // of the whole file
	numbers   int64 // offsets and sizes so far
	fragments []fragment
}

// add takes an offset and a size by turns.
func (m *sparseMap) add(n int64, ok bool) {
	m.broken = m.broken || !ok
	switch m.numbers++; {
	case m.numbers > 2*maxFragments:
	case m.numbers%2 == 1:
		m.fragments = append(m.fragments, fragment{offset: n})
	default:
		m.fragments[len(m.fragments)-1].size = n
	}
}

// set takes a record of a pax header.
func (m *sparseMap) set(key string, value []byte) {
	m.present = true
	switch key {
	case "GNU.sparse.size", "GNU.sparse.realsize":
		m.setSize(parseDecimal(value))
	case "GNU.sparse.major":
		m.inData = string(value) == "1"
	case "GNU.sparse.offset", "GNU.sparse.numbytes", "GNU.sparse.map":
		for number := range bytes.SplitSeq(value, []byte(",")) {
			m.add(parseDecimal(number))
		}
	}
}

func (m *sparseMap) setSize(size int64, ok bool) {
	if m.broken = m.broken || !ok; ok {
		m.size = size
	}
}

// readGNU reads the map in a header of type S, and in the blocks that continue it.
func (m *sparseMap) readGNU(header *block, in io.Reader) error {
	const field = 12
	m.present = true
	m.setSize(parseNumber(header[483:495]))
	var next block
	for pairs, more := header[386:482], header[482]; ; pairs, more = next[:504], next[504] {
		for ; len(pairs) > 0 && pairs[0] != 0; pairs = pairs[2*field:] {
			m.add(parseNumber(pairs[:field]))
			m.add(parseNumber(pairs[field : 2*field]))
		}
		if more == 0 {
			return nil
		}
		if _, err := io.ReadFull(in, next[:]); err != nil {
			return err
		}
	}
}

// readFromData reads whole blocks of numbers, one a line: how many fragments there are, and then these.
func (m *sparseMap) readFromData(in *tarInput, end int64) error {
	var text []byte
	var next block
	for count := int64(-1); !m.broken && (count < 0 || m.numbers < 2*count); {
		line, rest, found := bytes.Cut(text, []byte("\n"))
		switch n, ok := parseDecimal(line); {
		case found && count < 0:
			count, text, m.broken = n, rest, !ok
		case found:
			m.add(n, ok)
			text = rest
		case len(text) > blockSize || in.offset+blockSize > end:
			m.broken = true
		default:
			if _, err := io.ReadFull(in, next[:]); err != nil {
				return err
			}
			text = append(text, next[:]...)
		}
	}
	return nil
}

// check returns why stored bytes of data cannot be read by this map, or nil.
func (m *sparseMap) check(stored int64, limits *limit.Set) *diag.Diagnostic {
	if limits.OverExpansion(m.size, stored) { // a few blocks can stand for exabytes
		return limits.Refuse(limit.Expansion, "this sparse member")
	}
	if m.numbers > 2*maxFragments {
		return unsupported(fmt.Sprintf("this member is a sparse file of over %d parts", maxFragments), "make the archive again without --sparse")
	}
	var end int64
	for _, f := range m.fragments {
		m.broken = m.broken || f.offset < end
		end, stored = f.offset+f.size, stored-f.size
	}
	if m.broken || m.numbers%2 != 0 || end > m.size || stored != 0 {
		return damaged("the map of the holes in this member is damaged")
	}
	return nil
}

// sparseReader puts the zeros back between the fragments.
type sparseReader struct {
	data         io.Reader
	fragments    []fragment
	offset, size int64
}

func (r *sparseReader) Read(p []byte) (n int, err error) {
	for len(r.fragments) > 0 && r.offset == r.fragments[0].offset+r.fragments[0].size {
		r.fragments = r.fragments[1:]
	}
	next := fragment{offset: r.size}
	if len(r.fragments) > 0 {
		next = r.fragments[0]
	}
	switch {
	case r.offset == r.size:
		return 0, io.EOF
	case r.offset < next.offset:
		n = int(min(int64(len(p)), next.offset-r.offset))
		clear(p[:n])
	default:
		n, err = r.data.Read(p[:min(int64(len(p)), next.offset+next.size-r.offset)])
	}
	r.offset += int64(n)
	return n, err
}
