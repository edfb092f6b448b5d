package spill

import (
	"encoding/binary"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// MaxItem is the most bytes that go into a bucket at once.
const MaxItem = 256

// A bucket is the chunk being filled, and a chain of chunks in the file. Each chunk starts with a link,
// which is the offset and size of the one before, so memory holds no list of them and the file only grows.
type link [linkSize]byte

const linkSize = 8 + 4

// Buckets is an external bucket sort: items are put into numbered buckets, and each bucket gives
// its items back in no promised order. An item goes to disk at most once.
type Buckets struct {
	file      File
	buckets   []bucket
	memory    budget.Share // for the chunks
	chunkSize int
	read      []byte

	// The end of a bucket is seldom in the cache. So items are collected here, and then moved to
	// their buckets in one tight loop, in which the cache misses overlap.
	pendingBytes [4 << 10]byte
	pendingSize  int
	pending      []pendingItem
}

type pendingItem struct{ bucket, size uint32 }

type bucket struct {
	chunk []byte
	items int64
	last  link // to the latest chunk written; zero until there is one
}

// NewBuckets returns n empty buckets, which ask for the given fraction of the job's memory.
// They keep within their share if it has room for an item in each bucket.
func NewBuckets(j *job.Job, n int, memory budget.Fraction) *Buckets {
	return &Buckets{
		file:    *NewBufferedFile(j, j.Memory.Share(memory/16)),
		buckets: make([]bucket, n),
		memory:  j.Memory.Share(memory - memory/16),
	}
}

// NextItem returns the place for the next item.
func (b *Buckets) NextItem() *[MaxItem]byte { return (*[MaxItem]byte)(b.pendingBytes[b.pendingSize:]) }

// Add puts in bucket i the first size bytes of NextItem.
func (b *Buckets) Add(i, size int) error {
	b.pending = append(b.pending, pendingItem{uint32(i), uint32(size)})
	if b.pendingSize += size; b.pendingSize <= len(b.pendingBytes)-MaxItem {
		return nil
	}
	return b.Flush()
}

// Flush moves the pending items to their buckets. Call it before Len and Each.
func (b *Buckets) Flush() error {
	items, all := b.pendingBytes[:], b.pending
	b.pendingSize, b.pending = 0, all[:0]
	b.chunkSize = min(max(b.memory.Take()/(len(b.buckets)+1), linkSize+MaxItem), maxBuffer)
	for _, w := range all {
		k := &b.buckets[w.bucket]
		if len(k.chunk)+int(w.size) > cap(k.chunk) {
			if err := b.makeRoom(k, int(w.size)); err != nil {
				return err
			}
		}
		k.chunk, items = append(k.chunk, items[:w.size]...), items[w.size:]
		k.items++
	}
	return nil
}

// Count returns the number of buckets.
func (b *Buckets) Count() int { return len(b.buckets) }

// Len returns the number of items in bucket i.
func (b *Buckets) Len(i int) int64 { return b.buckets[i].items }

func (b *Buckets) makeRoom(k *bucket, size int) error {
	if used := max(len(k.chunk), linkSize); used+size <= b.chunkSize {
		k.chunk = Grow(k.chunk, used+size-len(k.chunk), b.chunkSize)[:used]
		return nil
	}
	copy(k.chunk, k.last[:])
	binary.LittleEndian.PutUint64(k.last[:], uint64(b.file.Size()))
	binary.LittleEndian.PutUint32(k.last[8:], uint32(len(k.chunk)))
	_, err := b.file.Write(k.chunk)
	k.chunk = Grow(k.chunk[:linkSize], size, b.chunkSize)
	return err
}

// Each hands visit the items of bucket i, many at a time and always whole. They are valid only during the call.
func (b *Buckets) Each(i int, visit func(items []byte) error) error {
	k := &b.buckets[i]
	for next := k.last; next != (link{}); next = link(b.read) {
		size := int(binary.LittleEndian.Uint32(next[8:]))
		b.read = Grow(b.read[:0], size, b.chunkSize)[:size]
		if _, err := b.file.ReadAt(b.read, int64(binary.LittleEndian.Uint64(next[:]))); err != nil {
			return err
		}
		if err := visit(b.read[linkSize:]); err != nil {
			return err
		}
	}
	if len(k.chunk) <= linkSize {
		return nil
	}
	return visit(k.chunk[linkSize:])
}

// Close releases the file and the memory. The buckets are then empty, and may be used or closed again.
func (b *Buckets) Close() error {
	b.memory.Release()
	for i := range b.buckets {
		k := &b.buckets[i]
		*k = bucket{chunk: k.chunk[:min(len(k.chunk), linkSize)]}
	}
	b.pendingSize, b.pending = 0, b.pending[:0]
	return b.file.Close()
}
