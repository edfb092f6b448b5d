// Package ids checks that no ID is defined twice and that every IDREF has its ID, exactly and in
// flat memory.
//
// Each definition and reference goes into an external sort under a hash of its ID, definitions
// first. That brings the uses of one ID together, where they are compared byte for byte; the hash
// is seeded afresh in each process, so no document can make many IDs collide. The faults go into
// a second sort, by their number in the document, and so come out in an order that depends on
// neither the seed nor the memory.
package ids

import (
	"bytes"
	"cmp"
	"hash/maphash"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/job"
	"github.com/fcnstools/fcnstools/lib/internal/spill"
)

// Site is where an ID is defined or referred to. The table hands it back unchanged, so what its
// numbers mean is up to the caller. Small ones take less room.
type Site struct {
	diag.Position
	Source    int64  // the entity
	Element   uint32 // a label
	Attribute uint32 // a label
}

// isReference is the lowest bit of a key.
const isReference = 1

var seed = maphash.MakeSeed()

// Table collects the IDs and references of one document at a time.
type Table struct {
	uses     *spill.Sorter
	faults   *spill.Sorter
	long     *spill.File // the text of IDs too long for a record
	count    uint64
	hashMask uint64 // tests narrow it to force collisions
	record   []byte
	texts    [2][]byte
}

// New returns an empty table.
func New(j *job.Job) *Table {
	quarter := j.SortMemory() / 4
	return &Table{
		uses:     spill.NewSorter(j, 3*quarter),
		faults:   spill.NewSorter(j, quarter),
		long:     spill.NewFile(j),
		hashMask: ^uint64(isReference),
	}
}

// Define records an ID attribute.
func (t *Table) Define(id []byte, at Site) error { return t.add(id, at, 0) }

// Refer records one name of an IDREF or IDREFS attribute.
func (t *Table) Refer(id []byte, at Site) error { return t.add(id, at, isReference) }

func (t *Table) add(id []byte, at Site, kind uint64) error {
	record, err := t.appendName(t.record[:0], id)
	if err != nil {
		return err
	}
	t.record = appendUse(record, t.count, at)
	t.count++
	return t.uses.Add(maphash.Bytes(seed, id)&t.hashMask|kind, t.record)
}

// Finish reports, in the order of the calls that recorded them, each definition of an ID but the
// first and each reference with no ID, until a callback returns false. The id is only lent.
// The table is empty afterwards.
func (t *Table) Finish(duplicate func(id []byte, again, first Site) bool, dangling func(id []byte, at Site) bool) error {
	if t.count == 0 {
		return nil
	}
	err := t.findFaults()
	if err == nil {
		err = t.report(duplicate, dangling)
	}
	return cmp.Or(err, t.Close())
}

// Close drops what was recorded and releases the files. The table may be used or closed again.
func (t *Table) Close() error {
	t.count = 0
	return cmp.Or(t.uses.Close(), t.faults.Close(), t.long.Close())
}

func (t *Table) findFaults() error {
	uses, err := t.uses.Sort()
	if err != nil {
		return err
	}
	var hash uint64
	var defined []byte // the first definition of each ID with this hash, each after its length
	for uses.Next() {
		key, record := uses.Key(), uses.Payload()
		if key&^isReference != hash {
			hash, defined = key&^isReference, defined[:0]
		}
		first, err := t.definition(defined, record)
		switch {
		case err != nil:
			return err
		case key&isReference == 0 && first == nil:
			defined = append(append(defined, byte(len(record))), record...)
		case key&isReference == 0 || first == nil:
			if err := t.addFault(record, first); err != nil {
				return err
			}
		}
	}
	return uses.Err()
}

// definition returns the use that follows the ID of record among defined, or nil.
func (t *Table) definition(defined, record []byte) ([]byte, error) {
	name, _ := splitName(record)
	for len(defined) > 0 {
		end := 1 + int(defined[0])
		other, use := splitName(defined[1:end])
		if bytes.Equal(name, other) {
			return use, nil
		}
		if isLong(name) && isLong(other) {
			if same, err := t.sameLong(name, other); same || err != nil {
				return use, err
			}
		}
		defined = defined[end:]
	}
	return nil, nil
}

// addFault records a faulty use and, for a duplicate, the first definition after it.
func (t *Table) addFault(record, first []byte) error {
	_, use := splitName(record)
	number, _, _ := readUse(use)
	t.record = append(append(t.record[:0], record...), first...)
	return t.faults.Add(number, t.record)
}

func (t *Table) report(duplicate func(id []byte, again, first Site) bool, dangling func(id []byte, at Site) bool) error {
	faults, err := t.faults.Sort()
	if err != nil {
		return err
	}
	for more := true; more && faults.Next(); {
		name, use := splitName(faults.Payload())
		id, err := t.text(name)
		if err != nil {
			return err
		}
		if _, at, rest := readUse(use); len(rest) == 0 {
			more = dangling(id, at)
		} else {
			_, first, _ := readUse(rest)
			more = duplicate(id, at, first)
		}
	}
	return faults.Err()
}
