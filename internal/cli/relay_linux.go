package cli

import (
	"os"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// relay is a pipe of the reader's own. The kernel locks a pipe while it copies from it, and wakes
// the writer after each read. To move all waiting pages to the relay at once takes no copy, and
// leaves the writer undisturbed while they are read from there.
type relay struct {
	from, exit *quickFile
	entry      *os.File
	held       int
}

// relayAfter spares small inputs the relay, since a user's pipes share a quota of memory.
const relayAfter = 4 * pipeSize

// newRelay returns nil if from is no pipe, or if the system has none as large to spare.
func newRelay(from *quickFile) *relay {
	var ends [2]int
	if info, err := from.Stat(); err != nil || info.Mode()&os.ModeNamedPipe == 0 || unix.Pipe2(ends[:], unix.O_CLOEXEC) != nil {
		return nil
	}
	r := &relay{from: from, exit: newQuickFile(os.NewFile(uintptr(ends[0]), from.Name())), entry: os.NewFile(uintptr(ends[1]), "")}
	if _, err := unix.FcntlInt(uintptr(ends[1]), unix.F_SETPIPE_SZ, pipeSize); err != nil {
		r.close()
		return nil
	}
	return r
}

// Read leaves it to the source itself to block, to end or to fail.
func (r *relay) Read(p []byte) (int, error) {
	if r.held == 0 {
		control(r.entry, func(to int) {
			r.held, _ = r.from.attempt(unix.POLLIN, func(fd uintptr) (uintptr, unix.Errno) {
				n, _, err := unix.RawSyscall6(unix.SYS_SPLICE, fd, 0, uintptr(to), 0, pipeSize, unix.SPLICE_F_NONBLOCK)
				return n, err
			})
		})
	}
	if r.held == 0 {
		return r.from.File.Read(p)
	}
	n, err := r.exit.Read(p)
	r.held -= n
	return n, err
}

func (r *relay) close() {
	r.entry.Close()
	r.exit.Close()
}

// inputFile is a quickFile that takes to a relay once much has come through a pipe.
type inputFile struct {
	*quickFile
	read  int64
	relay atomic.Pointer[relay] // a failed merge may leave a Read under way
}

func newInputFile(f *os.File) *inputFile { return &inputFile{quickFile: newQuickFile(f)} }

func (f *inputFile) Read(p []byte) (int, error) {
	if r := f.relay.Load(); r != nil {
		return r.Read(p)
	}
	n, err := f.quickFile.Read(p)
	if f.read < relayAfter && f.read+int64(n) >= relayAfter {
		f.relay.Store(newRelay(f.quickFile))
	}
	f.read += int64(n)
	return n, err
}

// release leaves the file itself open.
func (f *inputFile) release() {
	if r := f.relay.Load(); r != nil {
		r.close()
	}
}
