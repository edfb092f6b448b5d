package spill

import (
	"slices"
	"unsafe"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// Record is a value that goes to disk as its bytes. It must hold no pointer, string or interface,
// which a constraint cannot express.
type Record interface{ comparable }

// Bytes returns the memory of records, for writing to a File or reading from one.
func Bytes[T Record](records []T) []byte { return As[byte](records) }

// As returns the memory of records as records of a type that needs no stricter alignment.
func As[To, From Record](records []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(records))), len(records)*SizeOf[From]()/SizeOf[To]())
}

// SizeOf returns the bytes that a record takes.
func SizeOf[T Record]() int {
	var record T
	return int(unsafe.Sizeof(record))
}

// minKept is how many records Spill leaves in memory however little there is of it.
const minKept = 4

// Stack is the lower part of a stack, which is on disk. Its user keeps the top in a slice, and pushes
// and pops there without calling this package. Records move half of the stack's memory at a time,
// so at least that many pushes or pops lie between two moves.
type Stack[T Record] struct {
	file   File
	len    int64
	memory budget.Share // for the user's slice
}

// NewStack returns an empty stack.
func NewStack[T Record](j *job.Job) *Stack[T] {
	return &Stack[T]{file: *NewFile(j), memory: j.StackShare()}
}

// block returns how many records move to or from the disk at once, for a top of n records.
// It takes the stack's share if n records need it.
func (s *Stack[T]) block(n int) int {
	s.memory.Fits((n + 1) * SizeOf[T]()) // one more, since two blocks hold an even number
	return max(s.memory.Size()/2/SizeOf[T](), minKept)
}

// Len returns the number of records beneath the top.
func (s *Stack[T]) Len() int64 { return s.len }

// Grow returns top with room for n more records, where no batch pushes more than most.
func (s *Stack[T]) Grow(top []T, n, most int) []T {
	if len(top)+n <= cap(top) {
		return top
	}
	return Grow(top, n, 2*s.block(len(top)+n)+most)
}

// Spill moves the lower part of top to disk if top has outgrown its share of memory, and returns the rest,
// which is at least four records. Call it once per batch.
func (s *Stack[T]) Spill(top []T) ([]T, error) {
	block := s.block(cap(top))
	if len(top) <= 2*block {
		return top, nil
	}
	moved := len(top) - block
	if _, err := s.file.WriteAt(Bytes(top[:moved]), s.len*int64(SizeOf[T]())); err != nil {
		return top, err
	}
	s.len += int64(moved)
	return top[:copy(top, top[moved:])], nil
}

// Reload puts the latest block of records back beneath top, which should be empty or nearly so.
// If Len is 0 it returns top as it is.
func (s *Stack[T]) Reload(top []T) ([]T, error) {
	n := int(min(s.len, int64(s.block(0))))
	if n == 0 {
		return top, nil
	}
	top = slices.Grow(top, n)[:len(top)+n]
	copy(top[n:], top)
	if err := s.Peek(top[:n], s.len-int64(n)); err != nil {
		return top[:copy(top, top[n:])], err
	}
	s.len -= int64(n)
	return top, nil
}

// Peek copies records into dst, starting with the one at index, counted from the bottom.
func (s *Stack[T]) Peek(dst []T, index int64) error {
	_, err := s.file.ReadAt(Bytes(dst), index*int64(SizeOf[T]()))
	return err
}

// Close releases the file and the memory. The stack is then empty, and may be used or closed again.
func (s *Stack[T]) Close() error {
	s.len = 0
	s.memory.Release()
	return s.file.Close()
}
