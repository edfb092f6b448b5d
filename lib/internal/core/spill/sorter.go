package spill

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// MaxPayload is the most bytes that a Sorter carries with a key.
const MaxPayload = 255

// A record is its key, the length of its payload in one byte, and the payload. A run on disk is
// its length in bytes and then its records, so memory holds no list of runs.
const (
	keySize       = 8
	recordHeader  = keySize + 1
	largestRecord = recordHeader + MaxPayload
	runHeader     = 8
)

// entry represents a record while its run is sorted. Offsets grow, and so break ties stably.
type entry struct {
	key    uint64
	offset uint32
	size   uint32
}

// Sorter is an external merge sort of short byte strings by a number. It is stable.
type Sorter struct {
	memory  budget.Share
	records []byte // the run being formed; later, the buffers of the merge
	entries []entry
	sorted  []entry
	counts  []uint32
	out     []byte
	tape    File // the finished runs
	spare   File
	runs    int
	merges  int
}

// NewSorter returns an empty sorter that asks for the given fraction of the job's memory.
func NewSorter(j *job.Job, memory budget.Fraction) *Sorter {
	return &Sorter{memory: j.Memory.Share(memory), tape: *NewFile(j), spare: *NewFile(j)}
}

// halfMemory takes the sorter's share and returns half of it, or less if an entry could not address that.
func (s *Sorter) halfMemory() int { return min(s.memory.Take(), math.MaxInt32) / 2 }

// Add copies a record in. The payload is at most MaxPayload bytes.
func (s *Sorter) Add(key uint64, payload []byte) error {
	size := recordHeader + len(payload)
	if len(s.records)+size > cap(s.records) || len(s.entries) == cap(s.entries) || len(s.entries) == 0 {
		if err := s.makeRoom(size); err != nil {
			return err
		}
	}
	s.entries = append(s.entries, entry{key, uint32(len(s.records)), uint32(size)})
	s.records = append(append(binary.LittleEndian.AppendUint64(s.records, key), byte(len(payload))), payload...)
	return nil
}

// makeRoom grows the buffers, in few steps so as to leave little garbage, or else ends the run.
// Half of the memory is for the records. The other half is for two copies of their entries, and the counts.
func (s *Sorter) makeRoom(size int) error {
	maxBytes, maxEntries := max(s.halfMemory(), largestRecord), max(s.halfMemory()/(2*SizeOf[entry]()+4), 1)
	if len(s.records)+size > maxBytes || len(s.entries) >= maxEntries {
		if err := s.writeRun(); err != nil {
			return err
		}
	}
	s.records = Grow(s.records, size, maxBytes)
	s.entries = Grow(s.entries, 1, maxEntries)
	return nil
}

// sortRun distributes the entries into about as many buckets as there are entries, by the leading bits
// in which their keys differ. For evenly spread keys, that leaves next to nothing to compare.
func (s *Sorter) sortRun() []entry {
	low, high := ^uint64(0), uint64(0)
	for _, e := range s.entries {
		low, high = min(low, e.key), max(high, e.key)
	}
	width := max(bits.Len(uint(len(s.entries)))-1, 0)
	shift := max(bits.Len64(high-low)-width, 0)
	s.counts = slices.Grow(s.counts[:0], 1<<width)[:1<<width]
	s.sorted = slices.Grow(s.sorted[:0], len(s.entries))[:len(s.entries)]
	counts, sorted := s.counts, s.sorted
	clear(counts)
	for _, e := range s.entries {
		counts[(e.key-low)>>shift]++
	}
	var sum, fullest uint32
	for i, n := range counts {
		counts[i], sum, fullest = sum, sum+n, max(fullest, n)
	}
	for _, e := range s.entries {
		next := &counts[(e.key-low)>>shift]
		sorted[*next] = e
		*next++
	}
	if fullest > smallBucket {
		sortLargeBuckets(sorted, counts)
	}
	insertionSort(sorted)
	return sorted
}

// smallBucket is the most entries that are left to the insertion sort.
const smallBucket = 32

func sortLargeBuckets(entries []entry, ends []uint32) {
	var start uint32
	for _, end := range ends {
		if end-start > smallBucket {
			slices.SortFunc(entries[start:end], func(a, b entry) int {
				return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.offset, b.offset))
			})
		}
		start = end
	}
}

func insertionSort(entries []entry) {
	for i := 1; i < len(entries); i++ {
		e, k := entries[i], i
		for ; k > 0 && entries[k-1].key > e.key; k-- {
			entries[k] = entries[k-1]
		}
		entries[k] = e
	}
}

func (s *Sorter) writeRun() error {
	s.out = binary.LittleEndian.AppendUint64(s.out[:0], uint64(len(s.records)))
	for _, e := range s.sortRun() {
		if err := s.emit(&s.tape, s.records[e.offset:e.offset+e.size]); err != nil {
			return err
		}
	}
	s.records, s.entries = s.records[:0], s.entries[:0]
	s.runs++
	return s.flush(&s.tape)
}

func (s *Sorter) emit(to *File, record []byte) error {
	if s.out = append(s.out, record...); len(s.out) < maxBuffer {
		return nil
	}
	return s.flush(to)
}

func (s *Sorter) flush(to *File) error {
	_, err := to.Write(s.out)
	s.out = s.out[:0]
	return err
}

// Sort ends the input and returns the records in order of key. Close the sorter before adding more.
func (s *Sorter) Sort() (*Sorted, error) {
	if s.runs == 0 {
		return &Sorted{records: s.records, entries: s.sortRun()}, nil
	}
	if err := s.writeRun(); err != nil {
		return nil, err
	}
	s.records = Grow(s.records, 2*largestRecord, max(s.halfMemory(), 2*largestRecord))
	for most := max(cap(s.records)/minBuffer, 2); s.runs > most; {
		if err := s.mergePass(most); err != nil {
			return nil, err
		}
	}
	s.merges++
	sorted, _, err := s.merge(0, s.runs)
	return sorted, err
}

// Held returns how many records wait in memory for their run to end.
func (s *Sorter) Held() int { return len(s.entries) }

// Merges returns how many times Sort has had to read all the records from disk.
func (s *Sorter) Merges() int { return s.merges }

// Close releases the files and the memory. The sorter is then empty, and may be used or closed again.
func (s *Sorter) Close() error {
	s.memory.Release()
	s.records, s.entries, s.runs, s.merges = s.records[:0], s.entries[:0], 0, 0
	return cmp.Or(s.tape.Close(), s.spare.Close())
}
