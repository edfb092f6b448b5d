package live

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const canPoll = true

// poll reports whether a read would return within the given time. On a failure it says no, which
// can only cost a little speed.
//
// It first waits a moment without telling the scheduler. The runtime assumes that an ordinary call is
// blocked after 20 µs, and the threads that it then wakes slow a busy pipeline down.
func poll(descriptor uintptr, timeout time.Duration) bool {
	file := []unix.PollFd{{Fd: int32(descriptor), Events: unix.POLLIN}}
	moment := unix.NsecToTimespec((2 * time.Millisecond).Nanoseconds())
	n, _, err := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&file[0])), 1, uintptr(unsafe.Pointer(&moment)), 0, 0, 0)
	if err == 0 && n > 0 {
		return true
	}
	ready, _ := unix.Poll(file, int(timeout.Milliseconds()))
	return ready > 0
}
