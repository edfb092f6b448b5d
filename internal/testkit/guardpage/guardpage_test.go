package guardpage

import (
	"runtime/debug"
	"slices"
	"testing"
	"unsafe"
)

func faults(address unsafe.Pointer) (faulted bool) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { faulted = recover() != nil }()
	*(*byte)(address) = 1
	return false
}

func TestTheByteBesideASliceFaults(t *testing.T) {
	for side, offsets := range map[Side]struct{ inside, outside int }{Start: {0, -1}, End: {19, 20}} {
		want := []uint32{1, 2, 3}
		s := Place(New(t, 100, side), want, 5)
		if !slices.Equal(s, want) || cap(s) != 5 {
			t.Errorf("side %d: got %v with the capacity %d", side, s, cap(s))
		}
		if start := unsafe.Pointer(&s[0]); faults(unsafe.Add(start, offsets.inside)) || !faults(unsafe.Add(start, offsets.outside)) {
			t.Errorf("side %d: the guard page is not beside the slice", side)
		}
	}
}
