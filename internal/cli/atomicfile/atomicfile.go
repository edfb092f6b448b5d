// Package atomicfile writes a file that appears only once it is complete. It takes the file's name and
// its bytes. Until Commit, any older file of that name is untouched, and a failure leaves nothing behind.
package atomicfile

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"

	"github.com/fcnstools/fcnstools/internal/cli/system"
)

// File takes the place of its target in one step, once it is complete. Where the system
// allows, it has no name until then, so that not even SIGKILL leaves anything behind. Elsewhere it has
// a hidden name, which is removed on the signals that can be caught.
type File struct {
	*os.File
	target string
	hidden string // its name, if it has one
}

// Create starts a file that will have the permissions of older, if that is not nil.
func Create(name string, older fs.FileInfo) (*File, error) {
	f := &File{target: followLinks(name)}
	var err error
	if f.File, err = createNameless(system.FolderOf(f.target)); err != nil {
		err = f.createHidden()
	}
	if err == nil && older != nil {
		_ = f.Chmod(older.Mode().Perm()) // some file systems have no permissions
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) createHidden() (err error) {
	f.chooseHiddenName()
	f.File, err = os.OpenFile(f.hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	return err
}

func (f *File) chooseHiddenName() {
	f.hidden = system.FolderOf(f.target) + ".fcnstools-" + strconv.FormatUint(rand.Uint64(), 36)
	hidden := f.hidden
	system.OnSignal(func() { os.Remove(hidden) })
}

// Commit closes the file and gives it its name.
func (f *File) Commit() error {
	if f.hidden == "" {
		err := nameFile(f.File, f.target)
		if !errors.Is(err, fs.ErrExist) {
			return errors.Join(err, f.Close())
		}
		// A link cannot replace a file, and only a rename can.
		f.chooseHiddenName()
		if err := nameFile(f.File, f.hidden); err != nil {
			f.Discard()
			return err
		}
	}
	err := f.Close()
	if err == nil {
		err = os.Rename(f.hidden, f.target)
	}
	if err != nil {
		os.Remove(f.hidden)
	}
	return err
}

// Discard closes the file and removes it.
func (f *File) Discard() {
	f.Close()
	if f.hidden != "" {
		os.Remove(f.hidden)
	}
}

// followLinks returns the name that writing to name would affect, whether or not that exists.
func followLinks(name string) string {
	const maxLinks = 40
	for range maxLinks {
		next, err := os.Readlink(name)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			next = system.FolderOf(name) + next
		}
		name = next
	}
	return name
}
