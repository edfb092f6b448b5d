package ids

import (
	"bytes"
	"cmp"
	"math/bits"

	"github.com/fcnstools/fcnstools/lib/internal/spill"
)

// A group whose definitions do not fit in memory is matched as far as they do. What that leaves
// undecided is parted into smaller groups by the next bits of the hash, from the top.
const (
	partBits = 4
	parts    = 1 << partBits
)

// matchGroups finds the faults in groups that have been parted level times.
func (t *Table) matchGroups(uses *spill.Buckets, groups, level int) error {
	if err := uses.Deal(); err != nil {
		return err
	}
	for bucket := 0; bucket < groups*perGroup; bucket += perGroup {
		m := matching{Table: t, level: level}
		t.defined.reset(uses.Len(bucket + definitions))
		err := uses.Each(bucket+definitions, m.define)
		if err == nil {
			err = uses.Each(bucket+references, m.refer)
		}
		if m.undecided != nil {
			if err == nil {
				err = t.matchGroups(m.undecided, parts, level+1)
			}
			err = cmp.Or(err, m.undecided.Close())
			t.spare = append(t.spare, m.undecided)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// matching is the work on one group.
type matching struct {
	*Table
	level     int
	undecided *spill.Buckets // nil while all definitions fit
}

func (m *matching) define(records []byte) error {
	for len(records) > 0 {
		var r record
		r, records = firstRecord(records)
		slot, first, err := m.find(r)
		switch {
		case err != nil:
		case first != nil:
			err = m.addFault(r, first)
		case m.undecided != nil || !m.defined.add(slot, r):
			err = m.postpone(r, definitions)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *matching) refer(records []byte) error {
	for len(records) > 0 {
		var r record
		r, records = firstRecord(records)
		_, first, err := m.find(r)
		switch {
		case err != nil || first != nil:
		case m.undecided != nil:
			err = m.postpone(r, references)
		default:
			err = m.addFault(r, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *matching) postpone(r record, kind int) error {
	if last := len(m.spare) - 1; m.undecided == nil && last >= 0 {
		m.undecided, m.spare = m.spare[last], m.spare[:last]
	} else if m.undecided == nil {
		m.undecided = spill.NewBuckets(m.job, parts*perGroup, m.job.SortMemory()/24)
	}
	bucket := int(bits.RotateLeft32(r.hash(), (m.level+1)*partBits)%parts)*perGroup + kind
	return m.undecided.Add(bucket, copy(m.undecided.Room()[:], r))
}

// find returns the use that defines the ID of r, or else the empty slot where it belongs.
func (t *Table) find(r record) (slot int, first []byte, err error) {
	slots, hash := t.defined.slots, r.hash()
	for slot = int(hash); ; slot++ {
		slot &= len(slots) - 1
		s := slots[slot]
		if s.offset == 0 {
			return slot, nil, nil
		}
		if s.hash != hash {
			continue
		}
		name, _ := r.split()
		definition, _ := firstRecord(t.defined.records[s.offset-1:])
		other, use := definition.split()
		same := bytes.Equal(name, other)
		if !same && isLong(name) && isLong(other) {
			same, err = t.sameLong(name, other)
		}
		if same || err != nil {
			return slot, use, err
		}
	}
}

// definitionSet is a hash table of the first definitions of a group, with linear probing.
type definitionSet struct {
	memory  int
	slots   []slot
	left    int // of the slots that may be filled
	records []byte
}

// slot has the offset of its record counted from 1, or 0 if it is empty.
type slot struct{ hash, offset uint32 }

// reset empties the set and makes room for n definitions, as far as memory allows.
func (d *definitionSet) reset(n int64) {
	most := max(d.memory/2/spill.SizeOf[slot](), 2)
	size := 1 << (bits.Len64(uint64(min(4*n+1, int64(most)))) - 1)
	d.slots = spill.Grow(d.slots[:0], size, most)[:size]
	clear(d.slots)
	d.left, d.records = size/2, d.records[:0]
}

// add puts r in an empty slot, or reports that the set is full. There is always room for one.
func (d *definitionSet) add(at int, r record) bool {
	most := max(d.memory/2, spill.MaxItem)
	if d.left == 0 || len(d.records)+len(r) > most {
		return false
	}
	d.slots[at] = slot{r.hash(), uint32(len(d.records) + 1)}
	d.left, d.records = d.left-1, append(spill.Grow(d.records, len(r), most), r...)
	return true
}
