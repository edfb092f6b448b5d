package spill

import (
	"io"
	"iter"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

const (
	pageBytes = 16 << 10
	// cachedPages is enough to compare two places while appending at a third.
	cachedPages = 4
)

// Array is a slice that may outgrow memory. Its first records stay in its share of the budget. The others
// are in a temporary file, behind a few cached pages, so it suits work that moves through them in order.
//
// A pointer or slice that it returns lasts until it grows, or until three other pages have been used. A slice
// that is only read also outlasts growth. Once Err is set, records may read as zero.
type Array[T Record] struct {
	head   []T   // filled to its capacity before any record goes to a page
	paged  int64 // how many records follow head
	memory budget.Share
	pages  []*page[T] // the most recently used first
	file   *File
	err    error
}

type page[T Record] struct {
	number  int64
	records []T
	changed bool
}

// NewArray returns an empty array that may fill the given share.
func NewArray[T Record](j *job.Job, memory budget.Share) *Array[T] {
	return &Array[T]{memory: memory, file: NewBufferedFile(j, budget.Share{})}
}

// Len returns the number of records.
func (a *Array[T]) Len() int64 { return int64(len(a.head)) + a.paged }

// Err returns the first failure of the temporary file.
func (a *Array[T]) Err() error { return a.err }

// At returns record i, which the caller may change.
func (a *Array[T]) At(i int64) *T {
	if i < int64(len(a.head)) {
		return &a.head[i]
	}
	return a.pagedAt(i)
}

func (a *Array[T]) pagedAt(i int64) *T { return &a.restOfPage(i, true)[0] }

// Span returns the records at the start of a range, for reading. It returns at least one unless the range is empty.
func (a *Array[T]) Span(from, to int64) []T {
	if to <= int64(len(a.head)) {
		return a.head[from:to]
	}
	return a.pagedSpan(from, to)
}

func (a *Array[T]) pagedSpan(from, to int64) []T {
	if from < int64(len(a.head)) {
		return a.head[from:]
	}
	rest := a.restOfPage(from, false)
	return rest[:min(int64(len(rest)), to-from)]
}

// Spans yields a range of records in pieces.
func (a *Array[T]) Spans(from, to int64) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for from < to {
			span := a.Span(from, to)
			if from += int64(len(span)); !yield(span) {
				return
			}
		}
	}
}

// AppendTo appends a range of records to dst.
func (a *Array[T]) AppendTo(dst []T, from, to int64) []T {
	dst = slices.Grow(dst, int(to-from))
	for span := range a.Spans(from, to) {
		dst = append(dst, span...)
	}
	return dst
}

// Push appends a record.
func (a *Array[T]) Push(record T) {
	if len(a.head) < cap(a.head) {
		a.head = append(a.head, record)
		return
	}
	a.Append([]T{record})
}

// Append appends records.
func (a *Array[T]) Append(records []T) {
	if len(a.head)+len(records) > cap(a.head) && a.paged == 0 {
		a.memory.Fits((len(a.head) + len(records)) * SizeOf[T]())
		if most := a.memory.Size() / SizeOf[T](); most > cap(a.head) {
			a.head = Grow(a.head, min(len(records), most-len(a.head)), most)
		}
	}
	n := min(len(records), cap(a.head)-len(a.head))
	a.head = append(a.head, records[:n]...)
	for records = records[n:]; len(records) > 0; records = records[n:] {
		n = copy(a.restOfPage(a.Len(), true), records)
		a.paged += int64(n)
	}
}

// Truncate drops all records but the first n.
func (a *Array[T]) Truncate(n int64) {
	if n <= int64(len(a.head)) {
		a.head, a.paged = a.head[:n], 0
	} else {
		a.paged = n - int64(len(a.head))
	}
}

// restOfPage returns the records from i to the end of its page.
func (a *Array[T]) restOfPage(i int64, willChange bool) []T {
	size := int64(max(pageBytes/SizeOf[T](), 1))
	i -= int64(len(a.head))
	if len(a.pages) == 0 || a.pages[0].number != i/size {
		a.load(i/size, size)
	}
	p := a.pages[0]
	p.changed = p.changed || willChange
	return p.records[i%size:]
}

// load makes a page the first of the cache.
func (a *Array[T]) load(number, size int64) {
	i := slices.IndexFunc(a.pages, func(p *page[T]) bool { return p.number == number })
	if i < 0 {
		if len(a.pages) < cachedPages {
			a.pages = append(a.pages, &page[T]{records: make([]T, size)})
		}
		i = len(a.pages) - 1
		a.replace(a.pages[i], number)
	}
	p := a.pages[i]
	copy(a.pages[1:], a.pages[:i])
	a.pages[0] = p
}

func (a *Array[T]) replace(p *page[T], number int64) {
	data := Bytes(p.records)
	if p.changed && a.err == nil {
		_, a.err = a.file.WriteAt(data, p.number*int64(len(data)))
	}
	if p.number, p.changed = number, false; a.err == nil {
		if _, err := a.file.ReadAt(data, number*int64(len(data))); err != io.EOF { // a new page is past the end
			a.err = err
		}
	}
	if a.err != nil {
		clear(data)
	}
}

// Close releases the file and the memory. The array is then empty, and may be used or closed again.
func (a *Array[T]) Close() error {
	a.memory.Release()
	a.head, a.paged, a.pages = nil, 0, nil
	return a.file.Close()
}
