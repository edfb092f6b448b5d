package cli

import (
	"cmp"
	"runtime"
	"slices"
)

// minShare is the least memory for a call that runs beside others. It keeps the fixed buffers of many
// calls from adding up to more than -S. One call needs that much for a document that is nearly all
// tags, or to undo ordinary compression.
const minShare = 5 << 20

// share says how the memory and the workers are divided.
type share struct {
	calls   int // that run at once
	workers int // of each
	memory  int // of each: the size of its budget
	room    int // for the output and findings that a call holds until its turn
}

// divide shares -S and -j among the calls. They run side by side, unless they sort, which needs the whole
// memory, or one of them reads a stream.
func (c *Command) divide(memory, jobs int, operands []string) share {
	jobs = cmp.Or(jobs, runtime.GOMAXPROCS(0))
	calls := min(len(operands), jobs, memory/minShare)
	alone := c.Operands != nil || c.Sorts != nil && c.Sorts()
	if calls <= 1 || alone || slices.ContainsFunc(operands, isStream) {
		return share{calls: 1, workers: jobs, memory: memory}
	}
	held := memory / 4
	return share{calls: calls, workers: jobs / calls, memory: (memory - held) / calls, room: held / (calls * callsAhead)}
}

// isStream reports whether an input can be read only once, so that two operands might share its bytes.
func isStream(name string) bool {
	info, err := statInput(name)
	if err != nil || info.IsDir() {
		return false // its call will say so
	}
	return name == standardStream || !info.Mode().IsRegular()
}
