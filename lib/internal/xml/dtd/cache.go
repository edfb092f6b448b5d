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
	// mostEvicted is how many evicted entries a cache recognises when they come back.
	mostEvicted = 8
)

// cached is what a cache needs to know about its values.
type cached interface {
	*subset | *parsed
	// room is the bytes that a cache of such values starts with.
	room() int64
	// grown is the bytes that it has gained since it was put in.
	grown() int64
	// identity is the same for a value that is made again, or 0 if none ever is.
	identity() uint64
}

// cache is a short list that goroutines may share.
//
// It starts small, so that a run over ever new DTDs stays in flat memory. An entry that comes back
// soon after its eviction shows that the run is alternating among more DTDs than fit, and adds its
// size to the room. One that is new takes its size off again.
type cache[V cached] struct {
	mu      sync.Mutex
	entries []entry[V] // the least recently used first
	evicted []uint64   // identities, the oldest first
	extra   int64      // bytes of room that returning entries have added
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
		c.extra = min(c.extra+bytes, cacheBytes-value.room())
	} else {
		c.extra = max(c.extra-bytes, 0)
	}
	c.entries = append(c.entries, entry[V]{value, bytes})
	oldest := len(c.entries) - 1
	for ; oldest > 0 && len(c.entries)-oldest < cacheEntries; oldest-- {
		if bytes += c.entries[oldest-1].bytes + c.entries[oldest-1].value.grown(); bytes > value.room()+c.extra {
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
	c.evicted = slices.Delete(c.evicted, 0, max(len(c.evicted)-mostEvicted, 0))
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

// take is find for a value that is needed only once.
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

// room holds two or three DTDs of the size of JATS or DocBook. The garbage collector needs as much again.
func (*subset) room() int64 { return 5 << 20 }

// identity covers the file and the parameter entities that the internal subset has set for it.
func (s *subset) identity() uint64 {
	sum := maphash.String(hashSeed, s.file.Path)
	for name, en := range s.referred {
		if en != nil {
			sum += maphash.Comparable(hashSeed, [...]uint64{maphash.String(hashSeed, name), maphash.Bytes(hashSeed, en.Text)})
			if en.IsFile {
				sum += maphash.Comparable(hashSeed, *en.file)
			}
		}
	}
	return sum
}

// room is small, as a DOCTYPE waits only for the validator that stands right behind its parser.
func (*parsed) room() int64 { return 1 << 20 }

func (*parsed) identity() uint64 { return 0 }

// grown is 0, as a validator takes a DOCTYPE out before it builds any model.
func (*parsed) grown() int64 { return 0 }
