package ids

// This file is for a document that is cut into records. The IDs and references of a record are held until it
// ends, since they count only if the record stays in the document.

import (
	"bufio"
	"cmp"
	"hash/maphash"
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// maxCompared is the most IDs of one record whose hashes are searched in memory for a repetition.
const maxCompared = 1 << 12

type byRecord struct {
	open    bool
	uses    *spill.File // of the open record: for each, a heldUse and then the ID
	reader  *bufio.Reader
	id      []byte
	hashes  []uint64 // of its IDs, up to maxCompared+1
	allowed []string // what it has added to Checker.allowed
	within  *table   // finds the IDs that one record has twice

	names  *spill.File // for each record that has a use: its key, and then a recordName
	lostBy string      // why the document may lack an ID that its text has, or ""

	repeatsIn int64           // the record that hasReported is at
	repeats   map[uint64]bool // hashes of the IDs that it shares with earlier records
}

type heldUse struct {
	site         Site
	kind, length int64
}

type recordName struct{ number, keyLength int64 }

func (b *byRecord) isOpen() bool { return b != nil && b.open }

// BeginRecord holds all uses until KeepRecord or DropRecord.
func (c *Checker) BeginRecord() {
	if j := c.report.Job; c.byRecord == nil {
		c.byRecord = &byRecord{uses: spill.NewFile(j), names: spill.NewFile(j), within: newTable(j), reader: bufio.NewReader(nil)}
	}
	c.byRecord.open = true
}

func (b *byRecord) hold(id []byte, at *Site, kind int) error {
	if kind == definitions && len(b.hashes) <= maxCompared {
		b.hashes = append(b.hashes, maphash.Bytes(seed, id))
	}
	if _, err := b.uses.Write(spill.Bytes([]heldUse{{*at, int64(kind), int64(len(id))}})); err != nil {
		return err
	}
	_, err := b.uses.Write(id)
	return err
}

// addTo adds the held uses to a table, as those of the record with the given name.
func (b *byRecord) addTo(t *table, name int64) error {
	var use [1]heldUse
	t.sites.record = name
	defer func() { t.sites.record = 0 }()
	for b.reader.Reset(io.NewSectionReader(b.uses, 0, b.uses.Size())); ; {
		if _, err := io.ReadFull(b.reader, spill.Bytes(use[:])); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		b.id = slices.Grow(b.id[:0], int(use[0].length))[:use[0].length]
		if _, err := io.ReadFull(b.reader, b.id); err != nil {
			return err
		}
		if err := t.add(b.id, &use[0].site, int(use[0].kind)); err != nil {
			return err
		}
	}
}

// CheckRecord reports the IDs that the open record defines twice, which are a fault of its own.
func (c *Checker) CheckRecord() {
	b := c.byRecord
	if len(b.hashes) < 2 {
		return
	}
	slices.Sort(b.hashes)
	if count := len(b.hashes); count <= maxCompared && len(slices.Compact(b.hashes)) == count {
		return
	}
	duplicate := func(id []byte, again, first loggedSite) bool {
		c.report.Report(c.duplicate(id, again, first))
		return true
	}
	c.report.Fail(b.addTo(b.within, 0))
	c.report.Fail(b.within.finish(duplicate, func([]byte, loggedSite) bool { return true }))
}

// hasReported reports whether CheckRecord has had a repeated ID. It takes them in the order of the document.
func (b *byRecord) hasReported(id []byte, again, first loggedSite) bool {
	if again.record == 0 || again.record == first.record {
		return again.record != 0
	}
	if again.record != b.repeatsIn || len(b.repeats) == maxCompared {
		b.repeatsIn, b.repeats = again.record, map[uint64]bool{}
	}
	hash := maphash.Bytes(seed, id)
	reported := b.repeats[hash]
	b.repeats[hash] = true
	return reported
}

// HasUses reports whether the open record has an ID or a reference.
func (c *Checker) HasUses() bool { return c.byRecord.uses.Size() > 0 }

// KeepRecord adds the uses of the open record to those of the document.
func (c *Checker) KeepRecord(number int64, key string) {
	b := c.byRecord
	if c.HasUses() {
		_, err := b.names.Write(append([]byte(key), spill.Bytes([]recordName{{number, int64(len(key))}})...))
		c.report.Fail(err)
		c.report.Fail(b.addTo(c.table, b.names.Size()))
	}
	c.report.Fail(b.end())
}

// DropRecord forgets the uses of the open record.
func (c *Checker) DropRecord() {
	for _, value := range c.byRecord.allowed {
		delete(c.allowed, value)
	}
	c.report.Fail(c.byRecord.end())
}

func (b *byRecord) end() error {
	b.open, b.hashes, b.allowed = false, b.hashes[:0], b.allowed[:0]
	return b.uses.Reset()
}

// NoteLostIDs has each reference to an unknown ID say that the ID may be in such a record as which describes.
func (c *Checker) NoteLostIDs(which string) { c.byRecord.lostBy = which }

func (b *byRecord) noteLostIDs(d *diag.Diagnostic) *diag.Diagnostic {
	if b == nil || b.lostBy == "" {
		return d
	}
	return d.Note("the ID may be in a record that " + b.lostBy)
}

// inRecord gives d the number and key of the record, if any, that a site is in.
func (c *Checker) inRecord(d *diag.Diagnostic, at loggedSite) *diag.Diagnostic {
	if at.record == 0 {
		return d
	}
	var name [1]recordName
	end := at.record - int64(spill.SizeOf[recordName]())
	_, nameErr := c.byRecord.names.ReadAt(spill.Bytes(name[:]), end)
	key := make([]byte, name[0].keyLength)
	_, keyErr := c.byRecord.names.ReadAt(key, end-name[0].keyLength)
	c.report.Fail(cmp.Or(nameErr, keyErr))
	d.Record, d.Key = name[0].number, string(key)
	return d
}

func (b *byRecord) close() error {
	if b == nil {
		return nil
	}
	b.lostBy, b.repeatsIn = "", 0
	return cmp.Or(b.end(), b.uses.Close(), b.names.Close(), b.within.close())
}
