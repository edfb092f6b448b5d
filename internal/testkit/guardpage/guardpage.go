// Package guardpage lets tests place a slice right beside a page that faults when it is touched.
// A kernel that reads or writes outside the room that it was promised then crashes the test.
package guardpage

import (
	"os"
	"testing"
	"unsafe"
)

// Side says which end of a slice touches the guard page.
type Side int

const (
	Start Side = iota
	End        // of its capacity
)

// Sides lists both.
var Sides = []Side{Start, End}

// Region is memory between two guard pages. It holds one slice at a time.
type Region struct {
	memory []byte
	side   Side
}

// New returns a region of at least size bytes, which lasts until the test ends.
func New(t testing.TB, size int, side Side) *Region {
	page := os.Getpagesize()
	return &Region{mapBetweenGuards(t, (size+page-1)/page*page, page), side}
}

// Place returns a copy of s, with exactly the given capacity, beside the guard page. T must hold no
// pointers, since the garbage collector does not look into r.
func Place[T any](r *Region, s []T, capacity int) []T {
	if capacity == 0 {
		return nil
	}
	size := capacity * int(unsafe.Sizeof(s[0]))
	room := r.memory[:size]
	if r.side == End {
		room = r.memory[len(r.memory)-size:]
	}
	placed := unsafe.Slice((*T)(unsafe.Pointer(&room[0])), capacity)
	return placed[:copy(placed, s)]
}
