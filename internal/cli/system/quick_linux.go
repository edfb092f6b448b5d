package system

import (
	"os"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// QuickFile reads and writes without telling the scheduler, where the kernel promises not to block.
// The runtime assumes that an ordinary call is blocked once it lasts 20 µs, as a large one does, and
// then keeps waking a thread to watch it. After any error the ordinary call is made, to report it.
type QuickFile struct {
	*os.File
	refused atomic.Bool // the kernel cannot make that promise for this file
}

// NewQuickFile wraps f.
func NewQuickFile(f *os.File) *QuickFile { return &QuickFile{File: f} }

const currentOffset = -1

func (q *QuickFile) Read(p []byte) (int, error) {
	if n := q.try(unix.SYS_PREADV2, unix.POLLIN, p, currentOffset); n > 0 {
		return n, nil
	}
	return q.File.Read(p)
}

func (q *QuickFile) ReadAt(p []byte, offset int64) (int, error) {
	n := 0
	if offset >= 0 {
		n = q.try(unix.SYS_PREADV2, unix.POLLIN, p, offset)
	}
	rest, err := q.File.ReadAt(p[n:], offset+int64(n))
	return n + rest, err
}

func (q *QuickFile) Write(p []byte) (done int, err error) {
	for done < len(p) && err == nil {
		n := q.try(unix.SYS_PWRITEV2, unix.POLLOUT, p[done:], currentOffset)
		if n == 0 {
			n, err = q.File.Write(p[done:])
		}
		done += n
	}
	return done, err
}

// try makes one of the two calls, and returns the number of bytes moved.
func (q *QuickFile) try(call uintptr, ready int16, p []byte, offset int64) int {
	if q.refused.Load() || len(p) == 0 {
		return 0
	}
	moved, err := q.attempt(ready, func(fd uintptr) (uintptr, unix.Errno) {
		vector := unix.Iovec{Base: &p[0]}
		vector.SetLen(len(p))
		n, _, err := unix.RawSyscall6(call, fd, uintptr(unsafe.Pointer(&vector)), 1, uintptr(offset), uintptr(offset>>32), unix.RWF_NOWAIT)
		return n, err
	})
	if err != 0 && err != unix.EAGAIN {
		q.refused.Store(true)
	}
	return moved
}

// attempt makes a call that does not block. If the file is not ready it waits, too briefly to hold up
// the runtime, and tries once more.
func (q *QuickFile) attempt(ready int16, call func(fd uintptr) (uintptr, unix.Errno)) (moved int, err unix.Errno) {
	const maxWait = 2 * time.Millisecond
	Control(q.File, func(fd int) {
		var n uintptr
		if n, err = call(uintptr(fd)); err == unix.EAGAIN {
			poll, timeout := unix.PollFd{Fd: int32(fd), Events: ready}, unix.NsecToTimespec(maxWait.Nanoseconds())
			_, _, _ = unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&poll)), 1, uintptr(unsafe.Pointer(&timeout)), 0, 0, 0)
			n, err = call(uintptr(fd))
		}
		if err == 0 {
			moved = int(n)
		}
	})
	return moved, err
}
