package ids

import (
	"encoding/binary"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// Site is where an ID is defined or referred to. Numbers near those of the previous site take less room.
type Site struct {
	diag.Position
	Source    int64  // from a sourceTable
	Element   uint32 // a label
	Attribute uint32 // from Checker.NumberAttribute
}

// loggedSite is a Site with its record. That is no field of Site, which is fast only while it fits in registers.
type loggedSite struct {
	Site
	record int64 // the offset after its entry in byRecord.names, or 0
}

type siteFields [6]int64

const (
	recordField  = 5 // in siteFields
	siteBlock    = 512
	longestEntry = 1 + len(siteFields{})*binary.MaxVarintLen64
)

// siteLog keeps the sites in the order of the document. Only a message needs a site, so the records that are
// sorted hold just its offset in this log.
//
// An entry is a byte with a bit for each field that differs from the previous site's, and those
// differences. The first entry of a block is relative to a site of all zeros, so any block can be read alone.
type siteLog struct {
	file   *spill.File
	block  [siteBlock]byte // the one after those in file
	used   int
	last   siteFields
	record int64 // of the sites that are being added
}

// add returns the offset of the site's entry, which is greater than that of any earlier one.
func (l *siteLog) add(at *Site) (offset int64, err error) {
	if l.used > siteBlock-longestEntry {
		_, err = l.file.Write(l.block[:])
		l.used, l.last = 0, siteFields{}
	}
	offset = l.file.Size() + int64(l.used)
	entry, size := l.block[l.used:], 1
	entry[0] = 0
	for i, field := range &([...]int64{at.Line, at.Column, at.Source, int64(at.Element), int64(at.Attribute)}) {
		if field != l.last[i] {
			entry[0] |= 1 << i
			size += binary.PutVarint(entry[size:], field-l.last[i])
			l.last[i] = field
		}
	}
	if l.record != l.last[recordField] { // apart from the others, since it is 0 in most runs
		entry[0] |= 1 << recordField
		size += binary.PutVarint(entry[size:], l.record-l.last[recordField])
		l.last[recordField] = l.record
	}
	l.used += size
	return offset, err
}

func (l *siteLog) close() error {
	l.used, l.last, l.record = 0, siteFields{}, 0
	return l.file.Close()
}

// siteReader finds the sites of a log. It is quickest when asked for them in order.
type siteReader struct {
	log    *siteLog
	block  [siteBlock]byte
	next   int64 // the offset after the entry in fields; 0 before the first
	fields siteFields
}

func (r *siteReader) site(offset int64) (loggedSite, error) {
	if start := offset - offset%siteBlock; r.next <= start || r.next > offset {
		r.next, r.fields = start, siteFields{}
		if _, err := r.log.file.ReadAt(r.block[:], start); err == io.EOF {
			r.block = r.log.block
		} else if err != nil {
			return loggedSite{}, err
		}
	}
	f := &r.fields
	for r.next <= offset {
		entry, size := r.block[r.next%siteBlock:], 1
		for i := range f {
			if entry[0]>>i&1 != 0 {
				difference, n := binary.Varint(entry[size:])
				f[i], size = f[i]+difference, size+n
			}
		}
		r.next += int64(size)
	}
	return loggedSite{Site{diag.Position{Line: f[0], Column: f[1]}, f[2], uint32(f[3]), uint32(f[4])}, f[recordField]}, nil
}
