package cli

import "testing"

func TestHeapLimit(t *testing.T) {
	const mib, memory = 1 << 20, 16 << 20
	for live := int64(0); live <= 1024*mib; live += mib {
		for _, withPointers := range []int64{0, live / 2, live} {
			limit := heapLimit(memory, live, withPointers)
			if room := limit - headroom - live; room < 2*mib+withPointers {
				t.Errorf("%d live bytes, %d with pointers, leave %d for garbage", live, withPointers, room)
			}
			if live <= memory && withPointers == 0 && limit > 28*mib {
				t.Errorf("%d bytes of buffers raise the limit to %d", live, limit)
			}
		}
	}
}
