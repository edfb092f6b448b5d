package dtd

import (
	"slices"
	"sync"
)

// A cache forgets its oldest entries beyond these bounds, but never the newest. They leave room for
// every version of a large DTD that one archive is likely to mix.
const (
	cacheEntries = 32
	cacheBytes   = 16 << 20
)

type cached interface{ *subset | *parsed }

// cache is a short list that goroutines may share.
type cache[V cached] struct {
	mu      sync.Mutex
	entries []entry[V] // the least recently used first
}

type entry[V cached] struct {
	value V
	bytes int64
}

func (c *cache[V]) put(value V, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries = append(c.entries, entry[V]{value, bytes})
	oldest := len(c.entries) - 1
	for ; oldest > 0 && len(c.entries)-oldest < cacheEntries; oldest-- {
		if bytes += c.entries[oldest-1].bytes; bytes > cacheBytes {
			break
		}
	}
	c.entries = slices.Delete(c.entries, 0, oldest)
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
