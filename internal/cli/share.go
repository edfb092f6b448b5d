package cli

import (
	"cmp"
	"runtime"

	"github.com/fcnstools/fcnstools/internal/hook"
)

// largeArchive is the size from which an archive is taken to hold enough documents for all workers.
const largeArchive = 1 << 20

// share says how the memory and the workers are divided.
type share struct {
	calls   int // that run at once
	workers int // of each
	memory  int // of each: the size of its budget
	room    int // for the output and findings that a call holds until its turn
}

// divide shares -S and -j among the calls. They run side by side, unless they sort, which needs the whole
// memory, or one of the operands is better read alone.
func (c *Command) divide(memory, jobs int, operands *operands) share {
	jobs = cmp.Or(jobs, runtime.GOMAXPROCS(0))
	calls := min(operands.count, jobs, memory/hook.MinShare)
	alone := c.Operands != nil || c.Filter != nil || c.Sorts != nil && c.Sorts()
	if calls <= 1 || alone || operands.some(runsAlone) {
		return share{calls: 1, workers: jobs, memory: memory}
	}
	held := memory / 4
	return share{calls: calls, workers: jobs / calls, memory: (memory - held) / calls, room: held / (calls * callsAhead)}
}

// runsAlone holds for a stream, whose bytes two operands might share. It holds too for a folder or a large archive,
// whose call checks the documents in it side by side.
func runsAlone(name string) bool {
	info, err := statInput(name)
	if err != nil {
		return false // its call will say so
	}
	return name == standardStream || !info.Mode().IsRegular() || info.Size() >= largeArchive && isNamedAsArchive(name)
}
