package printonce

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/fcnstools/fcnstools/internal/cli/system"
)

// Each name stands for a range of bytes far past the end of any file. A process locks the one byte
// of that range that has its own ID, so that holders do not exclude each other.
const processBits = 22

func (n lockName) ownByte(kind int16) *unix.Flock_t {
	return &unix.Flock_t{Type: kind, Start: int64(n)<<processBits + int64(os.Getpid()), Len: 1}
}

func lock(f *os.File, name lockName) {
	system.Control(f, func(fd int) {
		// The kind of lock must suit the way in which the file was opened.
		if unix.FcntlFlock(uintptr(fd), unix.F_SETLK, name.ownByte(unix.F_RDLCK)) != nil {
			_ = unix.FcntlFlock(uintptr(fd), unix.F_SETLK, name.ownByte(unix.F_WRLCK))
		}
	})
}

func unlock(f *os.File, name lockName) {
	system.Control(f, func(fd int) { _ = unix.FcntlFlock(uintptr(fd), unix.F_SETLK, name.ownByte(unix.F_UNLCK)) })
}

// isLocked reports whether another process holds the lock. One on the whole file, as a logger may
// take it, does not count.
func isLocked(f *os.File, name lockName) (is bool) {
	system.Control(f, func(fd int) {
		found := unix.Flock_t{Type: unix.F_WRLCK, Start: int64(name) << processBits, Len: 1 << processBits}
		is = unix.FcntlFlock(uintptr(fd), unix.F_GETLK, &found) == nil && found.Type != unix.F_UNLCK && found.Len == 1
	})
	return is
}

// hasUnreadBytes reports whether a pipe holds bytes and still has a reader.
func hasUnreadBytes(writeEnd *os.File) (has bool) {
	system.Control(writeEnd, func(fd int) {
		unread, err := unix.IoctlGetUint32(fd, unix.TIOCINQ)
		state := []unix.PollFd{{Fd: int32(fd)}}
		_, _ = unix.Poll(state, 0)
		has = err == nil && unread > 0 && state[0].Revents&unix.POLLERR == 0
	})
	return has
}

// feedsAnotherPipe reports whether a process reads pipe as its standard input and writes another, as
// tee does in the middle of a pipeline.
func feedsAnotherPipe(pipe *os.File) bool {
	ours, err := pipe.Stat()
	processes, _ := filepath.Glob("/proc/[0-9]*")
	return err == nil && slices.ContainsFunc(processes, func(process string) bool {
		// A link to a pipe reads "pipe:[number]". To follow any other could wait for a remote disk.
		if link, _ := os.Readlink(process + "/fd/0"); !strings.HasPrefix(link, "pipe:") {
			return false
		}
		in, err := os.Stat(process + "/fd/0")
		if err != nil || !os.SameFile(in, ours) {
			return false
		}
		out, err := os.Stat(process + "/fd/1")
		return err == nil && out.Mode()&fs.ModeNamedPipe != 0
	})
}
