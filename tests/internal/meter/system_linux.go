package main

import (
	"runtime"

	"golang.org/x/sys/unix"
)

const maxrssUnit = 1024

// confine pins the calling thread, and so the commands that it starts, to the first allowed cores.
func confine(cores int) error {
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
