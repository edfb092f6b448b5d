//go:build unix && !linux

package live

import (
	"time"

	"golang.org/x/sys/unix"
)

const canPoll = true

// poll reports whether a read would return within the given time. On a failure it says no, which
// can only cost a little speed.
func poll(descriptor uintptr, timeout time.Duration) bool {
	n, _ := unix.Poll([]unix.PollFd{{Fd: int32(descriptor), Events: unix.POLLIN}}, int(timeout.Milliseconds()))
	return n > 0
}
