package cli

import (
	"cmp"
	"runtime"
	"slices"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/sys/unix"
)

const (
	// leastShare keeps the fixed buffers of many calls from adding up to more than -S. It is what
	// one call takes for a document that is nearly all tags, or to undo ordinary compression.
	leastShare = 5 << 20
	// ordinaryWindow is how far back zstd data may refer and still be read within leastShare.
	ordinaryWindow = 2 << 20
)

// share says how the memory and the workers are divided.
type share struct {
	calls   int // that run at once
	workers int // of each
	memory  int // of each
	room    int // for what a call holds until its turn
}

// shareOut runs calls side by side unless one of them might fail for want of the whole memory:
// a verdict must not depend on the number of cores.
func (c *Command) shareOut(memory, jobs int, operands []string) share {
	jobs = cmp.Or(jobs, runtime.GOMAXPROCS(0))
	calls := min(len(operands), jobs, memory/leastShare)
	alone := c.Operands != nil || c.Sorts != nil && c.Sorts()
	if calls <= 1 || alone || slices.ContainsFunc(operands, mayNeedAllMemory) {
		return share{calls: 1, workers: jobs, memory: memory}
	}
	held := memory / 4
	return share{calls: calls, workers: jobs / calls, memory: (memory - held) / calls, room: held / (calls * lookahead)}
}

// mayNeedAllMemory reports whether an input is zstd data with a large window, or cannot be looked
// into beforehand.
func mayNeedAllMemory(name string) bool {
	info, err := statInput(name)
	if err != nil || info.IsDir() {
		return false // its call will say so
	}
	if name == standardStream || !info.Mode().IsRegular() {
		return true
	}
	f, err := openBlocking(name, unix.O_RDONLY, 0)
	if err != nil {
		return false
	}
	defer f.Close()
	var start [zstd.HeaderMaxSize]byte
	n, _ := f.ReadAt(start[:], 0)
	var frame zstd.Header
	if frame.Decode(start[:n]) != nil {
		return false
	}
	return frame.Skippable || frame.WindowSize > ordinaryWindow || frame.SingleSegment && frame.FrameContentSize > ordinaryWindow
}
