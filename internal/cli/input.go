package cli

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// openInputs opens all names at once: one writer may feed two FIFOs and open them in either order.
func openInputs(names []string) ([]*os.File, *fcns.Finding) {
	files, failures := make([]*os.File, len(names)), make([]*fcns.Finding, len(names))
	var others sync.WaitGroup
	for i := 1; i < len(names); i++ {
		others.Go(func() { files[i], failures[i] = openInput(names[i]) })
	}
	files[0], failures[0] = openInput(names[0])
	others.Wait()
	return files, cmp.Or(failures...)
}

func closeInputs(files []*os.File) {
	for _, f := range files {
		if f != nil && f != os.Stdin {
			f.Close()
		}
	}
}

func openInput(name string) (*os.File, *fcns.Finding) {
	f := os.Stdin
	if name != standardStream {
		var err error
		if f, err = openBlocking(name, unix.O_RDONLY, 0); err != nil {
			return nil, unreadable(name, err)
		}
	}
	info, err := f.Stat()
	if err == nil && info.IsDir() {
		err = unix.EISDIR
	}
	if err != nil {
		return f, unreadable(describe(f).Name, err)
	}
	prepare(f, info.Mode())
	return f, nil
}

// checkInput finds out whether name can be read without opening it, which would disturb a FIFO.
func checkInput(name string) *fcns.Finding {
	if name == standardStream {
		return nil
	}
	err := unix.Access(name, unix.R_OK)
	if info, _ := os.Stat(name); info != nil && info.IsDir() {
		err = unix.EISDIR
	}
	if err != nil {
		return unreadable(name, err)
	}
	return nil
}

// openBlocking opens a file outside Go's poller, which would only add system calls to each read of a FIFO.
func openBlocking(name string, flags int, mode uint32) (*os.File, error) {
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

func describe(f *os.File) fcns.Input {
	if f == os.Stdin {
		return fcns.Input{Reader: f, Name: stdinName}
	}
	in := fcns.File(f)
	if namesDescriptor(f.Name()) {
		in.Folder = "" // as for standard input: <(command) has no folder of its own
	}
	return in
}

// stdinName is what findings call standard input.
const stdinName = "<stdin>"

func statInput(name string) (fs.FileInfo, error) {
	if name == standardStream {
		return os.Stdin.Stat()
	}
	return os.Stat(name)
}

func isAmong(file fs.FileInfo, inputs []string) bool {
	return slices.ContainsFunc(inputs, func(name string) bool {
		info, err := statInput(name)
		return err == nil && os.SameFile(info, file)
	})
}

// inputSize returns the total size of the inputs, or 0 if it cannot be known.
func inputSize(names []string) (total int64) {
	for _, name := range names {
		info, err := statInput(name)
		if err != nil {
			continue
		}
		if !info.Mode().IsRegular() {
			return 0
		}
		total += info.Size()
	}
	return total
}

func unreadable(name string, err error) *fcns.Finding {
	failure := fileFailure(name, "cannot read the file", err)
	switch {
	case errors.Is(err, unix.EISDIR):
		failure.Hint = "name the files in it; folders are not searched"
	case strings.Contains(name, "://"):
		failure.Hint = "give a path, or pipe the data in; the network is never used"
	}
	return failure
}

func fileFailure(name, problem string, err error) *fcns.Finding {
	if wrapped, ok := errors.AsType[*fs.PathError](err); ok {
		err = wrapped.Err
	} else if wrapped, ok := errors.AsType[*os.LinkError](err); ok {
		err = wrapped.Err
	}
	return &fcns.Finding{Status: fcns.Failed, Code: "io", File: name, Message: problem + ": " + err.Error(), Cause: err}
}
