package ids

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// Group g has its definitions in bucket 2g and its references in the next.
const (
	definitions = iota
	references
	perGroup
)

const (
	maxGroups    = 512     // more would make the distribution into buckets slow
	bucketMemory = 4 << 10 // less would make the reads too small
	// maxUngrouped is how many bytes of records are kept as one group. Making and visiting all groups
	// would take a tenth of the time for a small document.
	maxUngrouped = 48 << 10
)

// table collects the IDs and references of one document at a time.
//
// They go through an external bucket sort, by a hash of the ID. That splits them into groups small
// enough to be matched in memory, where IDs are compared byte for byte. The hash is seeded afresh in
// each process, so no document can make many IDs collide. The faulty uses then go through the
// external merge sort, by the offset of their site, which follows the order of the document. So their order
// depends on neither the seed nor the memory.
type table struct {
	job  *job.Job
	uses *spill.Buckets // ungrouped or grouped; nil while there is no use

	ungrouped, grouped *spill.Buckets // nil until they are needed
	room               int            // the bytes that ungrouped may still take

	spare    []*spill.Buckets // empty ones, for groups that have to be split
	defined  definitionSet
	faults   *spill.Sorter
	long     *spill.File // the text of IDs too long for a record
	sites    siteLog
	hashMask uint64 // tests narrow it to force collisions
	hashes   []uint64
	fault    []byte
	texts    [2][]byte
}

// These divide the memory of a sort. What they leave is for a second level of split groups.
const (
	usesMemory    = budget.Sort / 2
	definedMemory = budget.Sort / 8 * 3
	faultsMemory  = budget.Sort / 16
	splitMemory   = budget.Sort / 32 // for each level, and before that for the ungrouped uses
)

// newTable returns an empty table, which takes no memory until it has an ID or a reference.
func newTable(j *job.Job) *table {
	return &table{
		job:      j,
		defined:  definitionSet{memory: j.Memory.Share(definedMemory)},
		faults:   spill.NewSorter(j, faultsMemory),
		long:     spill.NewFile(j),
		sites:    siteLog{file: spill.NewBufferedFile(j, j.StackShare())},
		hashMask: ^uint64(0),
	}
}

// add records a use of an ID, whose kind is definitions or references.
func (t *table) add(id []byte, at *Site, kind int) error {
	if t.uses == nil {
		t.startUngrouped()
	}
	siteOffset, err := t.sites.add(at)
	if err != nil {
		return err
	}
	hash := t.hash(id)
	size, err := t.putRecord(t.uses.NextItem(), id, hash, siteOffset)
	if err != nil {
		return err
	}
	if err := t.uses.Add(t.bucket(hash, kind), size); err != nil || t.uses == t.grouped {
		return err
	}
	if t.room -= size; t.room < 0 {
		return t.splitIntoGroups()
	}
	return nil
}

func (t *table) bucket(hash uint64, kind int) int {
	return int(hash>>32*uint64(t.uses.Count()/perGroup)>>32)*perGroup + kind
}

// startUngrouped prepares for the first uses, and leaves them only so much room that they stay in memory.
func (t *table) startUngrouped() {
	if t.ungrouped == nil {
		t.ungrouped = spill.NewBuckets(t.job, perGroup, splitMemory)
	}
	memory := t.job.Memory.Share(splitMemory)
	t.uses, t.room = t.ungrouped, min(memory.Available()/4, maxUngrouped)
}

// splitIntoGroups moves the uses from their one group to as many as the memory allows.
func (t *table) splitIntoGroups() error {
	if t.grouped == nil {
		memory := t.job.Memory.Share(usesMemory)
		groups := min(max(memory.Available()/bucketMemory/perGroup, 1), maxGroups)
		t.grouped = spill.NewBuckets(t.job, groups*perGroup, usesMemory)
	}
	t.uses = t.grouped
	err := t.ungrouped.Flush()
	for kind := 0; kind < perGroup && err == nil; kind++ {
		err = t.ungrouped.Each(kind, func(records []byte) (err error) {
			for len(records) > 0 && err == nil {
				var r record
				r, records = firstRecord(records)
				err = t.uses.Add(t.bucket(t.hashOf(r), kind), copy(t.uses.NextItem()[:], r))
			}
			return err
		})
	}
	return cmp.Or(err, t.ungrouped.Close())
}

// finish reports, in the order of the calls that recorded them, each definition of an ID but the
// first and each reference with no ID, until a callback returns false. The id lasts for that call.
// The table is empty afterwards.
func (t *table) finish(duplicate func(id []byte, again, first loggedSite) bool, dangling func(id []byte, at loggedSite) bool) error {
	if t.sites.used == 0 {
		return nil
	}
	t.defined.takeMemory()
	err := t.matchGroups(t.uses, 0)
	if err == nil {
		err = t.report(duplicate, dangling)
	}
	return cmp.Or(err, t.close())
}

// close drops what was recorded and releases the files. The table may be used or closed again.
func (t *table) close() error {
	if t.uses == nil {
		return nil
	}
	t.defined.memory.Release()
	uses := t.uses
	t.uses = nil
	return cmp.Or(uses.Close(), t.faults.Close(), t.long.Close(), t.sites.close())
}

// addFault records a faulty use and, for a duplicate, the offset of the first definition's site.
func (t *table) addFault(r, first record) error {
	if t.fault = append(t.fault[:0], r...); first != nil {
		t.fault = le.AppendUint64(t.fault, uint64(first.siteOffset()))
	}
	return t.faults.Add(uint64(r.siteOffset()), t.fault)
}

func (t *table) report(duplicate func(id []byte, again, first loggedSite) bool, dangling func(id []byte, at loggedSite) bool) error {
	faults, err := t.faults.Sort()
	if err != nil {
		return err
	}
	sites, firstSites := siteReader{log: &t.sites}, siteReader{log: &t.sites}
	for more := true; more && faults.Next(); {
		r, firstOffset := firstRecord(faults.Payload())
		id, idErr := t.idOf(r)
		at, err := sites.site(r.siteOffset())
		if err := cmp.Or(idErr, err); err != nil {
			return err
		}
		if len(firstOffset) == 0 {
			more = dangling(id, at)
			continue
		}
		first, err := firstSites.site(int64(le.Uint64(firstOffset)))
		if err != nil {
			return err
		}
		more = duplicate(id, at, first)
	}
	return faults.Err()
}
