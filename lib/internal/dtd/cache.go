package dtd

import (
	"slices"
	"sync"
)

// A cache forgets its oldest entries beyond these bounds, but never the newest. They leave room for
// every version of a large DTD that one archive is likely to mix.
const (
	cacheEntries = 32
	cacheBytes   = 32 << 20
)

// cache is a small map that goroutines may share.
type cache[K comparable, V *load | parsed] struct {
	mu      sync.Mutex
	entries []entry[K, V] // the least recently used first
}

type entry[K comparable, V *load | parsed] struct {
	key   K
	value V
	bytes int64
}

// put adds or replaces an entry.
func (c *cache[K, V]) put(key K, value V, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(key)
	c.add(entry[K, V]{key, value, bytes})
}

// take removes an entry and returns its value.
func (c *cache[K, V]) take(key K) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, ok := c.remove(key)
	return e.value, ok
}

// share returns the value of key, which becomes fresh if there is none.
func (c *cache[K, V]) share(key K, fresh V) V {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, ok := c.remove(key)
	if !ok {
		e = entry[K, V]{key: key, value: fresh}
	}
	c.add(e)
	return e.value
}

func (c *cache[K, V]) remove(key K) (e entry[K, V], ok bool) {
	i := slices.IndexFunc(c.entries, func(e entry[K, V]) bool { return e.key == key })
	if i < 0 {
		return e, false
	}
	e = c.entries[i]
	c.entries = slices.Delete(c.entries, i, i+1)
	return e, true
}

func (c *cache[K, V]) add(e entry[K, V]) {
	oldest := len(c.entries)
	for bytes := e.bytes; oldest > 0 && len(c.entries)-oldest+1 < cacheEntries; oldest-- {
		if bytes += c.entries[oldest-1].bytes; bytes > cacheBytes {
			break
		}
	}
	c.entries = append(slices.Delete(c.entries, 0, oldest), e)
}
