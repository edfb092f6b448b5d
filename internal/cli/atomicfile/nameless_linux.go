package atomicfile

import (
	"os"
	"strconv"

	"golang.org/x/sys/unix"

	"github.com/fcnstools/fcnstools/internal/cli/system"
)

// createNameless makes a file in folder that nameFile can name later.
func createNameless(folder string) (*os.File, error) {
	f, err := system.OpenBlocking(folder, unix.O_WRONLY|unix.O_TMPFILE, 0o666)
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
