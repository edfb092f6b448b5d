package cli

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/fcnstools/fcnstools/internal/cli/findings"
	"github.com/fcnstools/fcnstools/internal/cli/system"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// inputs are the operands of one call.
type inputs struct {
	list  []fcns.Input
	files []*os.File
	fifos []*fifo
}

// openInputs opens the operands of one call, and makes a reader of each with wrap. It does not wait for
// a FIFO among several operands: one writer may feed two and open them in either order, and another
// operand may make the call fail.
func (inv *invocation) openInputs(names []string, wrap func(*os.File) io.Reader) (in inputs, first *fcns.Finding) {
	for _, name := range names {
		if len(names) > 1 && isFIFO(name) && checkInput(name, false) == nil {
			f := openFIFO(name, wrap)
			in.fifos, in.list = append(in.fifos, f), append(in.list, describe(name, f))
			continue
		}
		f, failure := openInput(name)
		var input fcns.Input
		switch {
		case failure == nil:
			in.files, input = append(in.files, f), describe(name, wrap(f))
		case errors.Is(failure, syscall.EISDIR) && name != standardStream && inv.command.readsFolders():
			input = fcns.Input{Name: name, Folder: name}
		default:
			first = cmp.Or(first, failure)
			continue
		}
		if name == standardStream {
			input.Name = cmp.Or(inv.flags.StdinName, input.Name)
		}
		in.list = append(in.list, input)
	}
	return in, first
}

func (c *Command) readsFolders() bool { return c.Shares&ReadsXML != 0 }

// openFound opens a file that the library has found in a folder.
func (inv *invocation) openFound(path string) (io.ReadCloser, error) {
	f, err := system.OpenBlocking(path, os.O_RDONLY, 0)
	if err != nil {
		return nil, err
	}
	return inv.bar.Watch(system.NewQuickFile(f)), nil
}

func (in inputs) close() {
	for _, f := range in.files {
		closeInput(f)
	}
	closeFIFOs(in.fifos)
}

func closeInput(f *os.File) {
	if f != os.Stdin {
		f.Close()
	}
}

func openInput(name string) (*os.File, *fcns.Finding) {
	f := os.Stdin
	if name != standardStream {
		var err error
		if f, err = system.OpenBlocking(name, os.O_RDONLY, 0); err != nil {
			return nil, unreadable(name, err)
		}
	}
	info, err := f.Stat()
	if err == nil && info.IsDir() {
		err = syscall.EISDIR
	}
	if err != nil {
		closeInput(f)
		return nil, unreadable(describe(name, f).Name, err)
	}
	if info.Mode().IsRegular() {
		system.AdviseSequential(f)
	}
	return f, nil
}

// checkInput finds out whether name can be read without opening it, which would disturb a FIFO.
func checkInput(name string, mayBeFolder bool) *fcns.Finding {
	if name == standardStream {
		return nil
	}
	err := system.CheckReadable(name)
	if !mayBeFolder && isFolder(name) {
		err = syscall.EISDIR
	}
	if err != nil {
		return unreadable(name, err)
	}
	return nil
}

func describe(name string, r io.Reader) fcns.Input {
	switch {
	case name == standardStream:
		return fcns.Input{Reader: r, Name: findings.StdinName}
	case namesDescriptor(name):
		return fcns.Input{Reader: r, Name: name} // like standard input, <(command) has no folder of its own
	}
	return fcns.Input{Reader: r, Name: name, Folder: system.FolderOf(name)}
}

func statInput(name string) (fs.FileInfo, error) {
	if name == standardStream {
		return os.Stdin.Stat()
	}
	return os.Stat(name)
}

func isFolder(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir() && name != standardStream
}

// isStream reports whether an input can be read only once.
func isStream(name string) bool {
	info, err := statInput(name)
	return name == standardStream || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// isNamedAsArchive serves only for guesses. It is the content that makes an operand an archive.
func isNamedAsArchive(name string) bool {
	name = strings.ToLower(filepath.Base(name))
	return strings.Contains(name, ".tar") || slices.Contains([]string{".zip", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst"}, filepath.Ext(name))
}

// inputSize returns the total size of the inputs, or 0 if it cannot be known.
func inputSize(names *operands) (total int64) {
	for name := range names.all() {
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
	switch archive, _, isMember := strings.Cut(name, "!"); {
	case errors.Is(err, syscall.EISDIR):
		failure.Hint = "name the files in it; only XML is sought in folders"
	case isMember && errors.Is(err, fs.ErrNotExist) && checkInput(archive, false) == nil:
		failure.Hint = "to read one member, name its archive and choose the member with --include"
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
