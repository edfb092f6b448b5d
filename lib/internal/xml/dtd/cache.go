package dtd

import (
	"hash/maphash"
	"slices"
	"sync"
)

// A cache forgets its least recently used entries beyond these bounds, but never the newest.
const (
	cacheEntries = 32
	cacheBytes   = 16 << 20
	// maxEvicted is how many evicted entries a cache remembers, to notice when one is put in again.
	maxEvicted = 8
)

// cached is what a cache needs to know about its values.
type cached interface {
	*subset | *cachedDoctype
	// baseCapacity is the bytes that a cache of such values may hold at first.
	baseCapacity() int64
	// grown is the bytes that the value has gained since it was put in.
	grown() int64
	// identity is a hash that is equal for a value that is parsed again, or 0 if that need not be noticed.
	identity() uint64
}

// cache is a short list with least-recently-used eviction. Goroutines may share it.
//
// Its capacity starts small, so that a run in which every document has a new DTD stays in flat memory. If an
// entry is put in again soon after its eviction, the run is alternating among more DTDs than fit, and the
// capacity grows by the size of that entry. An entry that is new shrinks the capacity by its size, down to the
// base.
type cache[V cached] struct {
	mu      sync.Mutex
	entries []entry[V] // the least recently used first
	evicted []uint64   // identities, the oldest first
	extra   int64      // bytes of capacity above the base
}

type entry[V cached] struct {
	value V
	bytes int64
}

func (c *cache[V]) put(value V, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.Index(c.evicted, value.identity()); i >= 0 {
		c.evicted = slices.Delete(c.evicted, i, i+1)
		c.extra = min(c.extra+bytes, cacheBytes-value.baseCapacity())
	} else {
		c.extra = max(c.extra-bytes, 0)
	}
	c.entries = append(c.entries, entry[V]{value, bytes})
	oldest := len(c.entries) - 1
	for ; oldest > 0 && len(c.entries)-oldest < cacheEntries; oldest-- {
		if bytes += c.entries[oldest-1].bytes + c.entries[oldest-1].value.grown(); bytes > value.baseCapacity()+c.extra {
			break
		}
	}
	c.evict(oldest)
}

// evict drops the first n entries.
func (c *cache[V]) evict(n int) {
	for _, e := range c.entries[:n] {
		if identity := e.value.identity(); identity != 0 {
			c.evicted = append(c.evicted, identity)
		}
	}
	c.evicted = slices.Delete(c.evicted, 0, max(len(c.evicted)-maxEvicted, 0))
	c.entries = slices.Delete(c.entries, 0, n)
}

// find returns the latest value that matches, or nil.
func (c *cache[V]) find(match func(V) bool) V {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.remove(match)
	if e.value != nil {
		c.entries = append(c.entries, e)
	}
	return e.value
}

// take is like find, but removes the value.
func (c *cache[V]) take(match func(V) bool) V {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.remove(match).value
}

func (c *cache[V]) remove(match func(V) bool) entry[V] {
	for i, e := range slices.Backward(c.entries) {
		if match(e.value) {
			c.entries = slices.Delete(c.entries, i, i+1)
			return e
		}
	}
	return entry[V]{}
}

// baseCapacity is enough for two or three DTDs of the size of JATS or DocBook. The garbage collector needs as
// much memory again.
func (*subset) baseCapacity() int64 { return 5 << 20 }

// identity covers the file and the parameter entities that the internal subset has set for it.
func (s *subset) identity() uint64 {
	sum := maphash.Comparable(hashSeed, s.file)
	for name, en := range s.referred {
		if en != nil {
			sum += maphash.Comparable(hashSeed,
				[...]uint64{maphash.String(hashSeed, name), maphash.Bytes(hashSeed, en.Text)})
			if en.IsFile {
				sum += maphash.Comparable(hashSeed, *en.file)
			}
		}
	}
	return sum
}

// baseCapacity is small, because a DOCTYPE is kept only from the parser's request until the validator's, which
// follows at once.
func (*cachedDoctype) baseCapacity() int64 { return 1 << 20 }

func (*cachedDoctype) identity() uint64 { return 0 }

// grown is 0, as a validator takes a DOCTYPE out before it builds any model.
func (*cachedDoctype) grown() int64 { return 0 }
