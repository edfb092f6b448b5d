package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// headroom is what the runtime and garbage may take on top of the working memory.
// With the program's own pages, the default of 16 MiB then peaks under 32 MiB.
const headroom = 8 << 20

// tuneCollector makes the garbage collector run only when memory is short, so that most runs,
// and the loading of most DTDs, need no collection at all. A user's own settings are respected.
func tuneCollector(memory int64) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	memory = max(memory, leastShare)
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(heapLimit(memory, 0, 0))
	afterEachCollection(func() {
		heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
		metrics.Read(heap)
		debug.SetMemoryLimit(heapLimit(memory, int64(heap[0].Value.Uint64()), int64(heap[1].Value.Uint64())))
	})
}

// heapLimit always leaves room for garbage, or the collector would run without pause once DTDs or a
// large start tag fill the working memory. A collection costs as much as the live data that holds
// pointers, which is mostly DTDs, so the room grows with that.
func heapLimit(memory, live, withPointers int64) int64 {
	const leastRoom = 2 << 20
	return headroom + max(memory, live+live/8+withPointers+leastRoom)
}

// afterEachCollection calls f whenever a collection finds a fresh object unreachable.
func afterEachCollection(f func()) {
	runtime.AddCleanup(new(*byte), func(f func()) {
		f()
		afterEachCollection(f)
	}, f)
}
