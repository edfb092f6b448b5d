package main

import (
	"os"
	"strconv"
	"syscall"
)

func peak(state *os.ProcessState) int64 { return state.SysUsage().(*syscall.Rusage).Maxrss }

// prepare hides the report from the command. It limits the cores of Go programs alone: macOS cannot
// pin a process.
func prepare(cores int) error {
	syscall.CloseOnExec(reportDescriptor)
	if cores == 0 {
		return nil
	}
	return os.Setenv("GOMAXPROCS", strconv.Itoa(cores))
}
