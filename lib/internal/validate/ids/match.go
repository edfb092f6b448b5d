package ids

import (
	"cmp"
	"math/bits"

	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// A group whose definitions do not fit in memory is matched as far as they do. What that leaves
// undecided is split into smaller groups. The top of the hash chooses the group and its lower half
// the slot, so each level takes the next bits from the middle up.
const (
	partBits = 3
	parts    = 1 << partBits
)

// matchGroups finds the faults in groups that have been split level times.
func (t *table) matchGroups(uses *spill.Buckets, level int) error {
	if err := uses.Flush(); err != nil {
		return err
	}
	for bucket := 0; bucket < uses.Count(); bucket += perGroup {
		m := matching{table: t, uses: uses, bucket: bucket, level: level}
		err := m.match()
		if m.undecided != nil {
			if err == nil {
				err = t.matchGroups(m.undecided, level+1)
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
	*table
	uses       *spill.Buckets
	bucket     int
	level      int
	duplicates bool           // whether an ID in the set has several definitions
	undecided  *spill.Buckets // nil while all definitions fit
}

// match reads a group that has duplicates twice, since a bucket is in no order and any definition
// may turn out to be the first.
func (m *matching) match() error {
	m.defined.reset(m.uses.Len(m.bucket + definitions))
	err := m.each(definitions, m.define)
	if err == nil && m.duplicates {
		err = m.each(definitions, m.findDuplicate)
	}
	if err == nil {
		err = m.each(references, m.refer)
	}
	return err
}

func (m *matching) each(kind int, visit func(r record, hash uint64) error) error {
	return m.uses.Each(m.bucket+kind, func(records []byte) error {
		var r record
		hashes := m.hashes[:0]
		for rest := records; len(rest) > 0; hashes = append(hashes, m.hashOf(r)) {
			r, rest = firstRecord(rest)
		}
		m.hashes = hashes
		m.defined.prefetch(hashes)
		for _, hash := range hashes {
			r, records = firstRecord(records)
			if err := visit(r, hash); err != nil {
				return err
			}
		}
		return nil
	})
}

// define keeps the earliest definition of an ID. Once the set has refused an ID it takes no more,
// so each ID is decided here or postponed whole.
func (m *matching) define(r record, hash uint64) error {
	kept, slot, err := m.find(r, hash)
	switch {
	case err != nil:
	case kept != nil:
		if m.duplicates = true; r.siteOffset() < kept.siteOffset() {
			copy(kept, r)
		}
	case m.undecided != nil || !m.defined.add(slot, r, hash):
		err = m.postpone(r, hash, definitions)
	}
	return err
}

func (m *matching) findDuplicate(r record, hash uint64) error {
	first, _, err := m.find(r, hash)
	if err != nil || first == nil || first.siteOffset() == r.siteOffset() {
		return err
	}
	return m.addFault(r, first)
}

func (m *matching) refer(r record, hash uint64) error {
	switch definition, _, err := m.find(r, hash); {
	case err != nil || definition != nil:
		return err
	case m.undecided != nil:
		return m.postpone(r, hash, references)
	}
	return m.addFault(r, nil)
}

func (m *matching) postpone(r record, hash uint64, kind int) error {
	if last := len(m.spare) - 1; m.undecided == nil && last >= 0 {
		m.undecided, m.spare = m.spare[last], m.spare[:last]
	} else if m.undecided == nil {
		m.undecided = spill.NewBuckets(m.job, parts*perGroup, splitMemory)
	}
	bucket := int(bits.RotateLeft64(hash, 32-m.level*partBits)%parts)*perGroup + kind
	return m.undecided.Add(bucket, copy(m.undecided.NextItem()[:], r))
}
