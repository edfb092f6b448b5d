//go:build unix

package terminal

import (
	"os"

	"golang.org/x/sys/unix"

	"github.com/fcnstools/fcnstools/internal/cli/system"
)

// Is reports whether f is a terminal.
func Is(f *os.File) (is bool) {
	system.Control(f, func(fd int) {
		_, err := unix.IoctlGetTermios(fd, getTermios)
		is = err == nil
	})
	return is
}

func terminalWidth(f *os.File) int {
	width := usualWidth
	system.Control(f, func(fd int) {
		if size, err := unix.IoctlGetWinsize(fd, unix.TIOCGWINSZ); err == nil && size.Col > 0 {
			width = int(size.Col)
		}
	})
	return width
}

// inBackground reports whether the shell has given the terminal to another job.
func inBackground(f *os.File) (is bool) {
	system.Control(f, func(fd int) {
		group, err := unix.IoctlGetInt(fd, unix.TIOCGPGRP)
		is = err == nil && int(int32(group)) != unix.Getpgrp()
	})
	return is
}

// claimTerminal chooses the one process of a pipeline that draws the bar. Its stages share a process group, so each asks for
// a lock on the byte of the terminal that has that number, and the winner keeps it until it exits.
// Where terminals cannot be locked, the answer is fallback.
func claimTerminal(f *os.File, fallback bool) bool {
	var err error
	system.Control(f, func(fd int) {
		err = unix.FcntlFlock(uintptr(fd), unix.F_SETLK, &unix.Flock_t{Type: unix.F_WRLCK, Start: int64(unix.Getpgrp()), Len: 1})
	})
	return err == nil || err != unix.EAGAIN && err != unix.EACCES && fallback
}
