package main

import (
	"os"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"
)

func peak(state *os.ProcessState) int64 {
	return int64(state.SysUsage().(*syscall.Rusage).Maxrss) << 10
}

// prepare hides the report from the command. It pins the calling thread, and so the commands that it
// starts, to the first allowed cores.
func prepare(cores int) error {
	syscall.CloseOnExec(reportDescriptor)
	if cores == 0 {
		return nil
	}
	runtime.LockOSThread()
	var allowed, chosen unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return err
	}
	for cpu := 0; chosen.Count() < min(cores, allowed.Count()); cpu++ {
		if allowed.IsSet(cpu) {
			chosen.Set(cpu)
		}
	}
	return unix.SchedSetaffinity(0, &chosen)
}
