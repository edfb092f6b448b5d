package namespace

// This file numbers the prefixes of a document and holds their bindings. The first few are held in
// memory, and the rest in a table that spills.

import (
	"iter"
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// prefixID numbers the prefixes of a document.
type prefixID = uint32

const (
	noPrefix prefixID = iota
	xmlPrefix
	xmlnsPrefix

	// maxHeld and maxHeldLength bound the prefixes that stay in memory. The others are numbered from maxHeld.
	maxHeld       = 256
	maxHeldLength = 64
	laterMemory   = 128 << 10 // for the table of the others, before it spills
)

type prefixTable struct {
	ids   map[string]prefixID
	texts []string    // by prefixID
	bound []Namespace // by prefixID

	later      *spill.Table // maps a colon and each other prefix to its ID, and the bindingKey of that to its Namespace
	laterCount prefixID
}

// bindingKey has no colon, unlike the key of a prefix.
func bindingKey(id prefixID) string { return strconv.FormatUint(uint64(id), 10) }

func (t *prefixTable) reset() (err error) {
	if t.later != nil {
		err = t.later.Close()
	}
	clear(t.ids)
	t.texts, t.bound = append(t.texts[:0], "", "xml", "xmlns"), append(t.bound[:0], None, XML, XMLNS)
	t.later, t.laterCount = nil, 0
	return err
}

// held returns the binding of a prefix if that is in memory, and otherwise None.
func (t *prefixTable) held(id prefixID) Namespace {
	if int(id) < len(t.bound) {
		return t.bound[id]
	}
	return None
}

// findPrefix returns the ID of a prefix, if it has one.
func (b *Binder) findPrefix(prefix string) (prefixID, bool) {
	t := &b.prefixes
	switch prefix {
	case "":
		return noPrefix, true
	case "xml":
		return xmlPrefix, true
	case "xmlns":
		return xmlnsPrefix, true
	}
	if id, found := t.ids[prefix]; found || t.later == nil {
		return id, found
	}
	value, found, err := t.later.Get(":" + prefix)
	b.fail(err)
	return prefixID(value[0]), found
}

// prefixID returns the ID of a prefix, which it assigns if need be.
func (b *Binder) prefixID(prefix string) prefixID {
	t := &b.prefixes
	id, found := b.findPrefix(prefix)
	switch {
	case found:
	case len(t.texts) < maxHeld && len(prefix) <= maxHeldLength:
		id, prefix = prefixID(len(t.texts)), strings.Clone(prefix) // it may be part of a long name
		t.ids[prefix], t.texts, t.bound = id, append(t.texts, prefix), append(t.bound, None)
	default:
		if t.later == nil {
			t.later = spill.NewTable(b.job, b.job.Memory.Buffer(laterMemory))
		}
		id = maxHeld + t.laterCount
		t.laterCount++
		b.fail(t.later.Put(":"+prefix, [2]uint64{uint64(id)}))
	}
	return id
}

func (b *Binder) binding(id prefixID) Namespace {
	if id < maxHeld {
		return b.prefixes.bound[id]
	}
	value, _, err := b.prefixes.later.Get(bindingKey(id))
	b.fail(err)
	return Namespace(value[0])
}

func (b *Binder) bind(id prefixID, n Namespace) {
	if id < maxHeld {
		b.prefixes.bound[id] = n
	} else {
		b.fail(b.prefixes.later.Put(bindingKey(id), [2]uint64{uint64(n)}))
	}
}

// Lookup returns what a prefix other than xml and xmlns is bound to, or None. The empty prefix gives the
// default namespace.
func (b *Binder) Lookup(prefix []byte) Namespace {
	if id, found := b.findPrefix(string(prefix)); found && id != xmlPrefix && id != xmlnsPrefix {
		return b.binding(id)
	}
	return None
}

// InScope yields prefixes that are bound, for a message: all that are held in memory but xml and xmlns,
// in order of first use. The default namespace comes first, with the prefix "", unless it is None.
func (b *Binder) InScope() iter.Seq2[string, Namespace] {
	return func(yield func(string, Namespace) bool) {
		for i, n := range b.prefixes.bound {
			if id := prefixID(i); n != None && id != xmlPrefix && id != xmlnsPrefix && !yield(b.prefixes.texts[id], n) {
				return
			}
		}
	}
}
