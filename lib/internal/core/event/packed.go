package event

import (
	"encoding/binary"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

const (
	groupNames = 16      // names that share one recorded offset
	minRead    = 1 << 10 // bytes, which usually cover a group
)

// packedNames numbers names from 0. They stand one after another, each behind its length. The latest
// are in tail, and the others in a temporary file.
type packedNames struct {
	count  int
	starts []int64 // of each group

	file     *spill.File  // nil keeps all names in memory
	memory   budget.Share // for tail
	room     int          // of tail; 0 if no more may go to the file
	stored   int64        // bytes in file, which end with a whole name
	tail     []byte
	window   []byte // what was last read from file
	windowAt int64
	err      *diag.Diagnostic
}

// text returns a name, which lasts until the next call. It is empty if it cannot be read.
// It steps over the earlier names of the group, so a long one does not make its neighbours slow.
func (p *packedNames) text(number int) []byte {
	offset := p.starts[number/groupNames]
	for skip := number % groupNames; ; skip-- {
		length, width := binary.Uvarint(p.read(offset, binary.MaxVarintLen32))
		if width <= 0 {
			return nil
		}
		if offset += int64(width); skip == 0 {
			return p.read(offset, int64(length))
		}
		offset += int64(length)
	}
}

// read returns n bytes, or those up to the end of the file or the tail. It returns nil if it fails.
func (p *packedNames) read(offset, n int64) []byte {
	if offset >= p.stored {
		rest := p.tail[offset-p.stored:]
		return rest[:min(n, int64(len(rest)))]
	}
	n = min(n, p.stored-offset)
	if offset < p.windowAt || offset+n > p.windowAt+int64(len(p.window)) {
		size := int(min(max(n, minRead), p.stored-offset))
		p.window, p.windowAt = spill.Reserve(p.window[:0], size)[:size], offset
		if _, err := p.file.ReadAt(p.window, offset); err != nil {
			p.window, p.err = nil, diag.From(err)
			return nil
		}
	}
	return p.window[offset-p.windowAt:][:n]
}

// add appends a name.
func (p *packedNames) add(name []byte) {
	if p.count == 0 && p.file != nil {
		p.room = max(p.memory.Take(), 1)
	}
	size := binary.MaxVarintLen32 + len(name)
	if p.room > 0 && len(p.tail)+size > p.room {
		p.spillTail()
	}
	if p.room > 0 {
		p.tail = spill.Grow(p.tail, size, p.room)
	}
	if p.count%groupNames == 0 {
		p.starts = append(p.starts, p.stored+int64(len(p.tail)))
	}
	p.tail = append(binary.AppendUvarint(p.tail, uint64(len(name))), name...)
	p.count++
}

// spillTail moves the tail to the file. If that fails, as it does where there is no folder for
// temporary files, the names stay in memory, where the limit on them still holds.
func (p *packedNames) spillTail() {
	if _, err := p.file.Write(p.tail); err != nil {
		p.room = 0
		return
	}
	p.stored, p.tail = p.stored+int64(len(p.tail)), p.tail[:0]
}
