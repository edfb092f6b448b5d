package system

import (
	"os"

	"golang.org/x/sys/unix"
)

// AdviseSequential tells the kernel that the regular file f will be read in order.
func AdviseSequential(f *os.File) {
	Control(f, func(fd int) { _ = unix.Fadvise(fd, 0, 0, unix.FADV_SEQUENTIAL) })
}

// EnlargePipe lets a pipe hold size bytes, unless it holds more already. The kernel is free to refuse.
//
// Only the writer of a pipe may do this. A program that writes with vmsplice shares its buffers with
// the pipe, and fills them again once a pipeful has followed. If the reader enlarged the pipe, or
// spliced its pages elsewhere, they would change before they were read.
// So an input pipe is left as it is, although piped input is up to 40% slower for that.
func EnlargePipe(f *os.File, size int) {
	Control(f, func(fd int) {
		if now, err := unix.FcntlInt(uintptr(fd), unix.F_GETPIPE_SZ, 0); err == nil && now < size {
			_, _ = unix.FcntlInt(uintptr(fd), unix.F_SETPIPE_SZ, size)
		}
	})
}
