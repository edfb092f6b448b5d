//go:build unix

package system

import (
	"os"

	"golang.org/x/sys/unix"
)

// NoWait is the flag with which opening a FIFO does not wait for its other end.
const NoWait = unix.O_NONBLOCK

// Control runs use on the descriptor of f. Unlike f.Fd it leaves the blocking mode alone,
// which other processes share.
func Control(f *os.File, use func(fd int)) {
	if conn, err := f.SyscallConn(); err == nil {
		_ = conn.Control(func(fd uintptr) { use(int(fd)) })
	}
}

// OpenBlocking opens a file outside Go's poller, which would only add system calls to each read of a FIFO.
func OpenBlocking(name string, flags int, mode uint32) (*os.File, error) {
	for {
		fd, err := unix.Open(name, flags|unix.O_CLOEXEC, mode)
		if err == nil {
			return os.NewFile(uintptr(fd), name), nil
		}
		if err != unix.EINTR {
			return nil, err
		}
	}
}

// CheckReadable returns the error, if any, that opening a file for reading would give.
func CheckReadable(name string) error { return unix.Access(name, unix.R_OK) }

// CheckWritable is CheckReadable for writing.
func CheckWritable(name string) error { return unix.Access(name, unix.W_OK) }

// dieOf ends the process by a signal that is not being caught.
func dieOf(s unix.Signal) { _ = unix.Kill(os.Getpid(), s) }
