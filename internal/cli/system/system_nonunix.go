//go:build !unix

package system

import (
	"io/fs"
	"os"
	"syscall"
)

const NoWait = 0

func OpenBlocking(name string, flags int, mode uint32) (*os.File, error) {
	return os.OpenFile(name, flags, fs.FileMode(mode))
}

func CheckReadable(name string) error { return tryOpening(name, os.O_RDONLY) }

func CheckWritable(name string) error { return tryOpening(name, os.O_WRONLY) }

func tryOpening(name string, flags int) error {
	f, err := os.OpenFile(name, flags, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

// dieOf exits with the status that a Unix shell reports for the signal.
func dieOf(s syscall.Signal) { os.Exit(SignalStatus + int(s)) }
