package cli

import (
	"io/fs"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

const getTermios = unix.TCGETS

const pipeSize = 1 << 20 // the most that an ordinary user may ask for

// prepare tells the kernel that much data will pass through f in order. It is free to refuse.
func prepare(f *os.File, mode fs.FileMode) {
	control(f, func(fd int) {
		if mode&fs.ModeNamedPipe != 0 {
			_, _ = unix.FcntlInt(uintptr(fd), unix.F_SETPIPE_SZ, pipeSize)
		} else if mode.IsRegular() {
			_ = unix.Fadvise(fd, 0, 0, unix.FADV_SEQUENTIAL)
		}
	})
}

// createNameless makes a file in folder that nameFile can name later.
func createNameless(folder string) (*os.File, error) {
	f, err := openBlocking(folder, unix.O_WRONLY|unix.O_TMPFILE, 0o666)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(descriptorPath(f)); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func nameFile(f *os.File, name string) error {
	return unix.Linkat(unix.AT_FDCWD, descriptorPath(f), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
}

func descriptorPath(f *os.File) string { return "/proc/self/fd/" + strconv.Itoa(int(f.Fd())) }
