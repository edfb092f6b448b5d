package spill

import (
	"hash/maphash"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// Table is a hash table from strings to pairs of numbers. It belongs to one goroutine.
//
// It is a File of pages, whose number is a power of two. The low bits of a key's hash choose its page,
// and when one page is full all are split in two. A key is kept only as 127 bits of hash, with random
// seeds, so two keys are the same only by a chance too small to matter.
type Table struct {
	file  *File
	seeds [2]maphash.Seed
	pages uint64
	page  [pageSlots]slot // the one last read
	err   error           // of a write, which may have left the pages in disorder
}

// pageSlots is large enough that the pages are about half full when the first overflows.
const pageSlots = 64

// slot is empty if its hash is zero. The empty slots of a page come last.
type slot struct{ hash, value [2]uint64 }

// NewTable returns an empty table that stays in memory while it fits the given share.
func NewTable(j *job.Job, share budget.Share) *Table {
	return &Table{file: NewBufferedFile(j, share), seeds: [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}}
}

// Get returns the value that was last put under key.
func (t *Table) Get(key string) (value [2]uint64, found bool, err error) {
	hash := t.hash(key)
	i, err := t.find(hash)
	if err != nil || i == pageSlots || t.page[i].hash != hash {
		return value, false, err
	}
	return t.page[i].value, true, nil
}

// Put sets the value of key. Once it has failed, the table fails until it is closed.
func (t *Table) Put(key string, value [2]uint64) error {
	for hash := t.hash(key); ; t.err = t.grow() {
		i, err := t.find(hash)
		if err != nil {
			return err
		}
		if i < pageSlots {
			t.page[i] = slot{hash, value}
			t.err = t.write(t.page[i:i+1], hash[0]%t.pages, i)
			return t.err
		}
	}
}

// Close releases the file and the memory. The table is then empty, and may be used or closed again.
func (t *Table) Close() error {
	t.pages, t.err = 0, nil
	return t.file.Close()
}

func (t *Table) hash(key string) [2]uint64 {
	return [2]uint64{maphash.String(t.seeds[0], key), maphash.String(t.seeds[1], key) | 1}
}

// find reads the page of a hash, and returns the slot that has it or is free for it, or else pageSlots.
func (t *Table) find(hash [2]uint64) (int, error) {
	if t.err != nil || t.pages == 0 {
		return pageSlots, t.err
	}
	if err := t.read(hash[0] % t.pages); err != nil {
		return 0, err
	}
	for i := range t.page {
		if h := t.page[i].hash; h == hash || h[1] == 0 {
			return i, nil
		}
	}
	return pageSlots, nil
}

// grow doubles the pages. Page n shares its slots with the new page n+t.pages.
func (t *Table) grow() error {
	var halves [2][pageSlots]slot
	if t.pages == 0 {
		t.pages = 1
		return t.write(halves[0][:], 0, 0)
	}
	for n := range t.pages {
		if err := t.read(n); err != nil {
			return err
		}
		var used [2]int
		for _, s := range t.page {
			if half := s.hash[0] / t.pages % 2; s.hash[1] != 0 {
				halves[half][used[half]] = s
				used[half]++
			}
		}
		for half := range halves {
			clear(halves[half][used[half]:])
			if err := t.write(halves[half][:], n+uint64(half)*t.pages, 0); err != nil {
				return err
			}
		}
	}
	t.pages *= 2
	return nil
}

func (t *Table) read(page uint64) error {
	_, err := t.file.ReadAt(Bytes(t.page[:]), slotOffset(page, 0))
	return err
}

func (t *Table) write(slots []slot, page uint64, first int) error {
	_, err := t.file.WriteAt(Bytes(slots), slotOffset(page, first))
	return err
}

func slotOffset(page uint64, i int) int64 {
	return (int64(page)*pageSlots + int64(i)) * int64(SizeOf[slot]())
}
