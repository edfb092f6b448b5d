package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/fcnstools/fcnstools/internal/hook"
)

// headroom is what the runtime and garbage may take on top of the working memory.
// With the program's own pages, the default of 16 MiB then peaks under 32 MiB.
const headroom = 7 << 20

// collector holds what the heap limit of the process is worked out from.
var collector struct {
	sync.Mutex
	memory             int64 // 0 if the user has tuned the collector
	window             int64 // a large zstd window
	live, withPointers int64 // at the last collection, without the window
}

// tuneGC makes the garbage collector run only when memory is short, so that most runs,
// and the loading of most DTDs, need no collection at all. A user's own settings are respected.
func tuneGC(memory int64) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetGCPercent(-1)
	updateHeapLimit(func() { collector.memory = max(memory, hook.MinShare) })
	afterEachCollection(func() {
		heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
		metrics.Read(heap)
		updateHeapLimit(func() {
			collector.live = max(int64(heap[0].Value.Uint64())-collector.window, 0)
			collector.withPointers = int64(heap[1].Value.Uint64())
		})
	})
}

// makeRoomForWindow gives the last large zstd window back to the system before the next is allocated.
// The new one then gets fresh pages, which take no memory until they are written. Reused ones would
// all be cleared at once.
func makeRoomForWindow(size int64) {
	updateHeapLimit(func() { collector.window = size })
	debug.FreeOSMemory()
}

// updateHeapLimit makes a change to collector, and applies it.
func updateHeapLimit(change func()) {
	collector.Lock()
	defer collector.Unlock()
	if change(); collector.memory > 0 {
		// The window counts towards the working memory here, so that garbage does not fill that as well.
		debug.SetMemoryLimit(collector.window + heapLimit(collector.memory-collector.window, collector.live, collector.withPointers))
	}
}

// heapLimit always leaves room for garbage. Otherwise the collector would run without pause once DTDs or a
// large start tag fill the working memory. A collection costs as much as the live data that holds
// pointers, which is mostly DTDs, so the room grows with that.
func heapLimit(memory, live, withPointers int64) int64 {
	const minGarbage = 2 << 20
	return headroom + max(memory, live+live/8+withPointers+minGarbage)
}

// afterEachCollection calls f whenever a collection finds a fresh object unreachable.
func afterEachCollection(f func()) {
	runtime.AddCleanup(new(*byte), func(f func()) {
		f()
		afterEachCollection(f)
	}, f)
}
