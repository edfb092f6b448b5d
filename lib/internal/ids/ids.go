// Package ids checks that no ID is defined twice and that every IDREF has its ID, exactly and in
// flat memory.
//
// Definitions and references go through an external bucket sort, by a hash of their ID. That parts
// them into groups small enough to be matched in memory, where IDs are compared byte for byte. The
// hash is seeded afresh in each process, so no document can make many IDs collide. The faults go
// through the external merge sort, by their number in the document, and so come out in an order
// that depends on neither the seed nor the memory.
package ids

import (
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

// Group g has its definitions in bucket 2g and its references in the next.
const (
	definitions = iota
	references
	perGroup
)

const (
	mostGroups   = 256
	bucketMemory = 4 << 10 // less would make the writes too small
)

var seed = maphash.MakeSeed()

// Table collects the IDs and references of one document at a time.
type Table struct {
	job      *job.Job
	uses     *spill.Buckets // nil until there is one
	groups   int
	spare    []*spill.Buckets // empty ones, for groups that have to be parted
	defined  definitionSet
	faults   *spill.Sorter
	long     *spill.File // the text of IDs too long for a record
	count    uint64
	hashMask uint64 // tests narrow it to force collisions
	fault    []byte
	texts    [2][]byte
}

// New returns an empty table. Of SortMemory, it gives a half to the buckets, a quarter to the group
// being matched, an eighth to the faults, and the rest to groups that have to be parted further.
func New(j *job.Job) *Table {
	memory := j.SortMemory()
	return &Table{
		job:      j,
		groups:   min(max(memory/2/bucketMemory/perGroup, 1), mostGroups),
		defined:  definitionSet{memory: min(memory/4, 1<<31)},
		faults:   spill.NewSorter(j, memory/8),
		long:     spill.NewFile(j),
		hashMask: ^uint64(0),
	}
}

// Define records an ID attribute.
func (t *Table) Define(id []byte, at Site) error { return t.add(id, &at, definitions) }

// Refer records one name of an IDREF or IDREFS attribute.
func (t *Table) Refer(id []byte, at Site) error { return t.add(id, &at, references) }

func (t *Table) add(id []byte, at *Site, kind int) error {
	if t.uses == nil {
		t.uses = spill.NewBuckets(t.job, t.groups*perGroup, t.job.SortMemory()/2)
	}
	hash := maphash.Bytes(seed, id) & t.hashMask
	r := t.uses.Room()
	end, err := t.putName(r, id)
	if err != nil {
		return err
	}
	r[0] = putUse(r, end, t.count, at)
	le.PutUint32(r[1:], uint32(hash))
	t.count++
	return t.uses.Add(int(hash>>32*uint64(t.groups)>>32)*perGroup+kind, int(r[0]))
}

// Finish reports, in the order of the calls that recorded them, each definition of an ID but the
// first and each reference with no ID, until a callback returns false. The id is only lent.
// The table is empty afterwards.
func (t *Table) Finish(duplicate func(id []byte, again, first Site) bool, dangling func(id []byte, at Site) bool) error {
	if t.count == 0 {
		return nil
	}
	err := t.matchGroups(t.uses, t.groups, 0)
	if err == nil {
		err = t.report(duplicate, dangling)
	}
	return cmp.Or(err, t.Close())
}

// Close drops what was recorded and releases the files. The table may be used or closed again.
func (t *Table) Close() error {
	if t.uses == nil {
		return nil
	}
	t.count = 0
	return cmp.Or(t.uses.Close(), t.faults.Close(), t.long.Close())
}

// addFault records a faulty use and, for a duplicate, the first definition after it.
func (t *Table) addFault(r record, first []byte) error {
	_, use := r.split()
	number, _, _ := readUse(use)
	t.fault = append(append(t.fault[:0], r[nameOffset:]...), first...)
	return t.faults.Add(number, t.fault)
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
