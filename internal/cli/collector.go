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
	debug.SetMemoryLimit(heapLimit(memory, 0))
	afterEachCollection(func() { debug.SetMemoryLimit(heapLimit(memory, liveHeap())) })
}

// heapLimit grows with whatever is live beyond the working memory, such as a large DTD or start tag.
// Under a fixed limit the collector would then run without pause.
func heapLimit(memory, live int64) int64 {
	return memory + headroom + 2*max(0, live-memory)
}

func liveHeap() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// afterEachCollection calls f whenever a collection finds a fresh object unreachable.
func afterEachCollection(f func()) {
	runtime.AddCleanup(new(*byte), func(f func()) {
		f()
		afterEachCollection(f)
	}, f)
}
