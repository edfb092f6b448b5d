package cli

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"syscall"

	"github.com/fcnstools/fcnstools/internal/cli/atomicfile"
	"github.com/fcnstools/fcnstools/internal/cli/printonce"
	"github.com/fcnstools/fcnstools/internal/cli/system"
	"github.com/fcnstools/fcnstools/internal/cli/terminal"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// A larger pipe saves switches between processes, but all pipes of a user share a quota of 64 MiB,
// past which new ones shrink to 8 KiB. So only a long stream gets one, of a modest size.
const (
	longStream = 4 << 20
	largePipe  = 256 << 10
)

// output is standard output or the file given with -o. It keeps its first error and writes nothing after it.
// It writes to a pipe with plain writes: vmsplice was no faster, and is unsafe if the next program
// splices the pages on.
type output struct {
	name       string
	file       *system.QuickFile // nil until open has succeeded
	atomic     *atomicfile.File  // set if file has yet to be given its name
	isTerminal bool
	written    int64
	announcer  printonce.Announcer
	err        error
	onFailure  func()
}

func (o *output) open(name string, product Product, quiet bool) *fcns.Finding {
	file := os.Stdout
	o.name = "<stdout>"
	if name != "" && name != standardStream {
		var err error
		o.name = name
		if file, err = o.create(name); err != nil {
			return fileFailure(name, "cannot create the file", err)
		}
	}
	o.isTerminal = terminal.Is(file)
	if o.isTerminal && product == Tape {
		return &fcns.Finding{
			Status: fcns.Failed, Code: "usage", Message: "a tape is binary and is not written to a terminal",
			Hint: "pipe it into the next stage, or into tapecat to read it, or give -o FILE",
		}
	}
	if product == Tape && !quiet && system.IsPipe(file) {
		o.announcer.Pipe = file
	}
	o.file = system.NewQuickFile(file)
	return nil
}

// create writes a regular file atomically. A FIFO, a device or an open descriptor is written in place.
func (o *output) create(name string) (*os.File, error) {
	older, err := os.Stat(name)
	switch {
	case err == nil && (!older.Mode().IsRegular() || namesDescriptor(name)):
		return system.OpenBlocking(name, os.O_WRONLY|os.O_APPEND, 0)
	case err == nil:
		err = system.CheckWritable(name)
	case errors.Is(err, fs.ErrNotExist):
		err = nil
	}
	if err != nil {
		return nil, err
	}
	if o.atomic, err = atomicfile.Create(name, older); err != nil {
		return nil, err
	}
	return o.atomic.File, nil
}

// writesInto reports whether the output goes straight into a regular file that is among the inputs.
func (o *output) writesInto(inputs *operands) bool {
	info, err := o.file.Stat()
	return err == nil && o.atomic == nil && info.Mode().IsRegular() && inputs.some(func(name string) bool { return isSameFile(name, info) })
}

func namesDescriptor(name string) bool {
	return strings.HasPrefix(name, "/dev/fd/") || strings.HasPrefix(name, "/dev/std") || strings.HasPrefix(name, "/proc/self/fd/")
}

func (o *output) Write(p []byte) (n int, err error) {
	if o.err != nil {
		return 0, o.err
	}
	o.announcer.Announce(p)
	n, o.err = o.file.Write(p)
	if o.written < longStream && o.written+int64(n) >= longStream {
		system.EnlargePipe(o.file.File, largePipe)
	}
	o.written += int64(n)
	if errors.Is(o.err, syscall.EPIPE) {
		// The runtime dies of SIGPIPE only for standard output, and only if the signal is not ignored.
		os.Exit(system.SignalStatus + int(syscall.SIGPIPE))
	}
	if o.err != nil && o.onFailure != nil {
		o.onFailure()
	}
	return n, o.err
}

// close gives an atomic file its name if it is complete, and returns the first failure of the output.
func (o *output) close(complete bool) *fcns.Finding {
	o.announcer.Finish()
	switch {
	case o.atomic != nil && complete && o.err == nil:
		o.err = o.atomic.Commit()
	case o.atomic != nil:
		o.atomic.Discard()
	case o.file != nil && o.err == nil:
		o.err = o.file.Close()
	}
	if o.err != nil {
		return fileFailure(o.name, "cannot write", o.err)
	}
	return nil
}
